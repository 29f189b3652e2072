import gc
import os
from contextlib import suppress
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lvlt.settings")
gc.disable()  # importing makes little garbage
application = get_wsgi_application()

# Loaded before the server forks, so that no officer waits for it in each process.
import_module(settings.ROOT_URLCONF)
with suppress(OSError):  # without Pango, only letters fail
    import_module("weasyprint")
gc.freeze()  # or each full collection walks all of that, in the middle of a request
gc.enable()
