from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from coordination.management.files import ProgressBar
from coordination.models import Cell
from coordination.register.consequences import tell_officers
from coordination.register.judging import reassess
from lvlt.office.refusals import Refused

CELLS_AT_ONCE = 50


class Command(BaseCommand):
    help = "After adding terrain files: predict again the cells whose terrain had gaps."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--all", action="store_true", help="every cell that is in use")

    def handle(self, *args: Any, **options: Any) -> None:
        cells = Cell.objects.in_use().values_list("pk", "assessment__terrain_gaps")
        pks = [pk for pk, gaps in cells if gaps or options["all"]]
        progress, moved = ProgressBar(self), []
        try:
            for start in range(0, len(pks), CELLS_AT_ONCE):
                batch = pks[start : start + CELLS_AT_ONCE]
                moved += reassess(Cell.objects.filter(pk__in=batch), by_rules=True)
                progress(start + len(batch), len(pks))
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        finally:
            tell_officers(moved, None)
        self.stdout.write(f"Predicted again: {len(pks)}. Changed in standing: {len(moved)}.")
