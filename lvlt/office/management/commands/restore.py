from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from lvlt.audit import trail
from lvlt.office.operations import database
from lvlt.office.operations.backup import restore


class Command(BaseCommand):
    help = "Fill an empty database, SQLite or PostgreSQL, from a file that `backup` wrote."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        manifest, head = restore(Path(options["file"])), trail.head()
        self.stdout.write(f"Restored {manifest.summary()} into {database.location()}.")
        self.stdout.write(f"The trail ends at entry {head.number}, hash {head.hash}.")
