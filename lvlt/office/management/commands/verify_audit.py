import re
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from django.core.management import BaseCommand, CommandError

from lvlt.audit.models import GENESIS_HASH, Entry
from lvlt.office.trail.verification import verify_and_keep


def quoted_hash(text: str) -> str:
    """Copied from a letter, it may have gained spaces or a line break."""
    digits = "".join(text.split()).lower()
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise ArgumentTypeError(f"a hash is 64 digits 0-9 and a-f, which {text!r} is not")
    return digits


class Command(BaseCommand):
    help = "Check the audit trail, its triggers, and every record, document and message."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--expect",
            action="append",
            default=[],
            type=quoted_hash,
            metavar="HASH",
            help="a hash quoted in a letter, which must still be in the chain; may be repeated",
        )

    def handle(self, *args: Any, expect: list[str], **options: Any) -> None:
        result = verify_and_keep()
        faults = [str(fault) for fault in result.faults]
        # Not part of the kept result: a mistyped hash must not alarm the whole office.
        for quoted in expect:
            if entry := Entry.objects.filter(hash=quoted).first():
                self.stdout.write(f"{quoted} is entry {entry.number}.")
            elif quoted != GENESIS_HASH:
                faults.append(f"No entry has the hash {quoted}.")
        if faults:
            raise CommandError("\n".join(["The audit trail failed its verification.", *faults]))
        self.stdout.write(
            f"The audit trail is intact. Entries: {result.head.number}. "
            f"Documents: {result.documents}.\nHead: {result.head.hash}"
        )
