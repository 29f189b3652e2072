import gc
import os
import sys
from contextlib import suppress
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.template.loader import get_template
from django.utils.module_loading import import_string

from lvlt.environment import ASSET_DIR

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lvlt.settings")
gc.disable()  # importing makes little garbage
application = get_wsgi_application()
application.request_class = import_string("lvlt.office.operations.requests.Utf8Request")

# Loaded before the server forks, so that no officer waits for it in each process.
import_module(settings.ROOT_URLCONF)
with suppress(OSError):  # without Pango, only letters fail
    import_module("weasyprint")
for path in (templates := ASSET_DIR / "templates").rglob("*.html"):
    get_template(path.relative_to(templates).as_posix())
# After each query a thread waits this long for one that computes. Python's 5 ms add up.
sys.setswitchinterval(0.0005)
gc.freeze()  # or each full collection walks all of that, in the middle of a request
gc.set_threshold(20_000)  # about what one page makes
gc.enable()
