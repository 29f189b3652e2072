from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from coordination.management.files import (
    ProgressBar,
    add_file_arguments,
    content_of,
    refuse_faults,
    remark,
    report_near_misses,
    report_remarks,
)
from coordination.models import Upload
from coordination.register import importing, lists, uploads
from coordination.register.foresight import Foresight, foresee_list
from lvlt.audit import trail
from lvlt.formats.faults import shown
from lvlt.formats.values.parsing import parse_name
from lvlt.mail.documents import File
from lvlt.office.refusals import Refused


class Command(BaseCommand):
    help = "Import our own cells from CSV, a workbook or T12, and assess them: all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--operator", default="", help="for rows that name none")
        parser.add_argument("--dry-run", action="store_true", help="show what would change")
        parser.add_argument(
            "--whole-network",
            action="store_true",
            help="take the operator's cells that the list lacks out of use; try --dry-run first",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        file = File(options["file"].name, content_of(options["file"]))
        operator, mapping = parse_name(options["operator"])[:200], dict(options["column"])
        cell_list = uploads.read_our_list(file.content, mapping)
        remembered = lists.remembered_mapping(cell_list, operator)
        if remembered := {h: meaning for h, meaning in remembered.items() if h not in mapping}:
            said = ", ".join(f"{shown(header)}={name}" for header, name in remembered.items())
            remark(self, f"Columns read as in this operator's earlier lists: {said}.")
            mapping |= remembered
            cell_list = uploads.read_our_list(file.content, mapping)
        lists.refuse_doubles(cell_list, operator)
        report_remarks(self, cell_list)
        refuse_faults(self, cell_list)

        planned = importing.plan(cell_list.cells, operator)
        counts = importing.count(planned)
        missing = lists.missing_from(planned) if options["whole_network"] else []
        for text in lists.former_names(planned):
            remark(self, text)
        for station, _place, metres in lists.moves(planned):
            remark(self, f"The station {station} moves by {metres:.0f} m.")
        for cell in missing:
            remark(self, f"{cell} is not in the list, and goes out of use.")
        if options["dry_run"]:
            self._foresee(foresee_list(planned, cell_list.withdrawals))
            for change in planned:
                for column, (before, after) in change.changes.items():
                    self.stdout.write(f"{change.cell}: {column} {before} -> {after}")
        elif counts["new"] or counts["changed"] or cell_list.withdrawals or missing:
            try:
                with trail.writing():
                    upload = uploads.receive(file, operator, mapping, options["whole_network"])
                    retiring = [cell.pk for cell in missing]
                    uploads.confirm(upload, None, total=len(planned), claim=True, retiring=retiring)
            except Refused as refusal:
                raise CommandError(str(refusal)) from refusal
            upload = uploads.carry_out(upload, cell_list, ProgressBar(self))
            if upload.state != Upload.State.IMPORTED:
                raise CommandError(upload.error)
            counts = upload.counts
            report_near_misses(self)
        summary = "New: {new}. Changed: {changed}. Unchanged: {unchanged}.".format(**counts)
        self.stdout.write(summary + (" Nothing was stored." if options["dry_run"] else ""))

    def _foresee(self, foresight: Foresight) -> None:
        for one in foresight.moved:
            before, after = (", ".join(str(b.label) for b in bs) for bs in (one.before, one.after))
            remark(self, f"{one.label} would change its standing: {before} -> {after}.")
        if count := len(foresight.unforeseen):
            remark(self, f"Changed cells that were not predicted, and may change too: {count}.")
