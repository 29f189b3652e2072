from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from lvlt.office.operations.backup import back_up


class Command(BaseCommand):
    help = "Write all records, documents, users and the trail to one file. lvlt may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="an earlier backup of this name is replaced")

    def handle(self, *args: Any, **options: Any) -> None:
        manifest = back_up(Path(options["file"]))
        self.stdout.write(f"Wrote {manifest.summary()} to {options['file']}.")
