from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from coordination.management.files import (
    ProgressBar,
    add_file_arguments,
    content_of,
    refuse_faults,
    report_near_misses,
    report_remarks,
)
from coordination.models import Upload
from coordination.register import importing, uploads
from lvlt.audit import trail
from lvlt.formats.values.parsing import parse_name
from lvlt.mail.documents import File
from lvlt.office.refusals import Refused


class Command(BaseCommand):
    help = "Import our own cells from a CSV, xlsx or T12 file, and assess them: all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--operator", default="", help="for rows that name none")
        parser.add_argument("--dry-run", action="store_true", help="show what would change")

    def handle(self, *args: Any, **options: Any) -> None:
        file = File(options["file"].name, content_of(options["file"]))
        operator, mapping = parse_name(options["operator"])[:200], dict(options["column"])
        cell_list = uploads.read_our_list(file.content, mapping)
        report_remarks(self, cell_list)
        refuse_faults(self, cell_list)

        planned = importing.plan(cell_list.cells, operator)
        counts = importing.count(planned)
        if options["dry_run"]:
            for change in planned:
                for column, (before, after) in change.changes.items():
                    self.stdout.write(f"{change.cell}: {column} {before} -> {after}")
        elif counts["new"] or counts["changed"] or cell_list.withdrawals:
            try:
                with trail.writing():
                    upload = uploads.receive(file, operator, mapping)
                    uploads.confirm(upload, None, total=len(planned), claim=True)
            except Refused as refusal:
                raise CommandError(str(refusal)) from refusal
            upload = uploads.carry_out(upload, cell_list, ProgressBar(self))
            if upload.state != Upload.State.IMPORTED:
                raise CommandError(upload.error)
            counts = upload.counts
            report_near_misses(self)
        summary = "New: {new}. Changed: {changed}. Unchanged: {unchanged}.".format(**counts)
        self.stdout.write(summary + (" Nothing was stored." if options["dry_run"] else ""))
