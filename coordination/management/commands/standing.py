from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from coordination.management.files import print_rows
from coordination.models import Cell
from coordination.register.days import STANDING_COLUMNS, standings_on
from lvlt.formats.values.parsing import parse_date
from lvlt.office.refusals import Refused


def day_in(text: str) -> date:
    try:
        return parse_date(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


class Command(BaseCommand):
    help = "Print whether each cell of the register may be on air, today or on another day."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--on", type=day_in, metavar="DAY", help="such as 2026-03-03")
        parser.add_argument(
            "--as-known", action="store_true", help="only by what was on file on that day"
        )
        parser.add_argument("--format", choices=["csv", "json"], default="csv")

    def handle(self, *args: Any, **options: Any) -> None:
        cells = Cell.objects.exclude(from_history=True, retired=True).order_by(
            "station__name", "name", "pk"
        )
        try:
            found = standings_on(cells, options["on"] or timezone.localdate(), options["as_known"])
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        print_rows(self, [one.as_row() for one in found], options["format"], STANDING_COLUMNS)
