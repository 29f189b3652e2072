"""The product's own settings, for the processes that tests start."""

from lvlt.settings import *  # noqa: F403
from lvlt.settings import DATABASES

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # the real one takes a second
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):  # processes are killed, but never the power
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
