"""The `lvlt` command, which is also `manage.py`."""

import os
import secrets
import sys

from django.core.management import execute_from_command_line


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lvlt.settings")
    if sys.argv[1:2] == ["assess"]:
        # A quick check stores nothing, so it must not create a data directory for a key.
        os.environ.setdefault("LVLT_SECRET_KEY", secrets.token_urlsafe())
    execute_from_command_line(sys.argv)
