from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.urls import reverse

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
        self.stdout.write(
            "Nothing is sent or deemed until an Approver confirms, at "
            f"{reverse('admin:restore')}, that the records were compared with the mail."
        )
