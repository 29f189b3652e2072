"""The product's own settings, cut off from the developer's data, servers and environment."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("LVLT_")]:
    if not name.startswith("LVLT_TEST_"):
        del os.environ[name]
_data_dir = tempfile.mkdtemp(prefix="lvlt-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ.update(
    LVLT_PARTY="LVA",
    LVLT_DATA_DIR=_data_dir,
    DATABASE_URL=os.environ.get("LVLT_TEST_DATABASE_URL", ""),
    EMAIL_URL="",
    IMAP_URL="",
    LVLT_TERRAIN_URL="http://127.0.0.1:0",  # never the real source; no server can have this port
    OPENBLAS_NUM_THREADS="1",  # NumPy's other threads would spin on cores that tests need
)

from lvlt.settings import *  # noqa: E402, F403
from lvlt.settings import DATABASES  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, as in production: threads and locks behave differently in memory.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
    # It need not outlast a power cut, and a page has more statements than are kept by default.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 2000
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
SESSION_COOKIE_AGE = 50 * 365 * 24 * 3600  # tests move the calendar under signed-in users
