"""The `lvlt` command, which is also `manage.py`."""

import gc
import os
import secrets
import sys
from importlib import import_module
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.core.management import BaseCommand, ManagementUtility

from lvlt import environment
from lvlt.stack import roomy


class Utility(ManagementUtility):
    def fetch_command(self, subcommand: str) -> BaseCommand:
        """Whichever app a command comes from, it starts only on a database that is fit for it."""
        command = super().fetch_command(subcommand)
        gc.freeze()  # all is imported by now, and need not be walked again, not even at the exit
        gc.set_threshold(50_000)  # a large import makes millions of objects, and hardly a cycle
        gc.enable()
        handle = command.handle

        def checked(*args: Any, **options: Any) -> Any:
            from lvlt.office.operations.database import checked_for

            with checked_for(subcommand):
                return handle(*args, **options)

        command.handle = checked  # type: ignore[method-assign]
        return command


@roomy
def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lvlt.settings")
    command, arguments = sys.argv[1:2], sys.argv[2:]
    try:
        if command == ["assess"]:
            # A quick check stores nothing, so it must not create a data directory for a key.
            os.environ["LVLT_SECRET_KEY"] = secrets.token_urlsafe(50)
        if command == ["serve"] and "--demo" in arguments:
            environment.isolate_demo()
        if not any(argument.startswith("--settings") for argument in arguments):
            import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    gc.disable()  # importing makes little garbage, and looking for it slows the start by a third
    try:
        Utility(sys.argv).execute()
    finally:
        gc.enable()
