from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from coordination.history import reading, storing
from coordination.management.files import (
    ProgressBar,
    add_file_arguments,
    content_of,
    refuse_faults,
    remark,
    report_near_misses,
)
from coordination.models import History
from coordination.steps import history
from lvlt.formats.records import CellList
from lvlt.mail.documents import File
from lvlt.office.refusals import Refused


class Command(BaseCommand):
    help = (
        "Record earlier cases, or earlier notices, from a table: all or nothing. Nothing is sent."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser, "a history of cases or of notices, as CSV or a workbook")
        parser.add_argument("--dry-run", action="store_true", help="show what would be recorded")

    def handle(self, *args: Any, **options: Any) -> None:
        file = File(options["file"].name, content_of(options["file"]))
        mapping = dict(options["column"])
        found = reading.read(file.content, mapping)
        new = reading.against_the_records(found)
        for text in found.remarks:
            remark(self, text)
        refuse_faults(self, CellList(faults=new.found.faults, columns=found.columns))
        if options["dry_run"]:
            self._show(new)
        elif new.digests:
            stored = history.import_at_once(file, mapping, found, ProgressBar(self))
            if stored.state != History.State.IMPORTED:
                raise CommandError(stored.error)
            report_near_misses(self)
        summary = "Cases: {cases}. Cells: {cells}. Notices: {notices}. Unchanged: {unchanged}."
        ending = " Nothing was stored." if options["dry_run"] else ""
        self.stdout.write(summary.format(**new.counts) + ending)

    def _show(self, new: reading.Reading) -> None:
        try:
            predicted = storing.predict_cells(new.found, ProgressBar(self))
            preview = history.preview_of(new, predicted, most=None)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        for row in preview["cells"]:
            standing = next(iter(row["standing"]), "not in the register")
            line = "{reference} round {round}: {cell}: {outcome}".format(**row)
            self.stdout.write(f"{line}; standing today: {standing}")
        for notice in preview["notices"]:
            self.stdout.write(" ".join(notice).replace("\n", "; "))
        for past, cell, metres in preview["near_misses"]:
            remark(self, f"{past} may be the register's {cell}, {metres} m off.")
