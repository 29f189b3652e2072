"""Walks the chain from its first entry to its head. Takes no lock, so work goes on meanwhile."""

from collections import defaultdict
from dataclasses import dataclass, field

from django.db.models import Subquery
from django.utils.translation import gettext_noop

from lvlt.audit.faults import Fault
from lvlt.audit.models import GENESIS_HASH, Entry, Head

ALTERED = gettext_noop("Entry %(entry)s was altered: it does not match its hash.")
MISSING = gettext_noop("Entry %(entry)s is missing.")
MISSING_RUN = gettext_noop("Entry %(entry)s is missing, and so are all up to entry %(last)s.")
UNLINKED = gettext_noop(
    "Entry %(entry)s does not follow the entry before it: one of the two was replaced or moved."
)
UNREADABLE = gettext_noop("Entry %(entry)s cannot be read. Later entries were not checked.")
NOT_THE_HEAD = gettext_noop("Entry %(entry)s is not the one with which the trail last ended.")
PAST_THE_HEAD = gettext_noop("Entry %(entry)s lies past the recorded end of the trail.")


@dataclass(frozen=True)
class Voucher:
    """What an entry says of a document."""

    entry: int
    about: str
    name: str
    sha256: str


@dataclass
class Walk:
    head: Head
    faults: list[Fault] = field(default_factory=list)
    vouchers: dict[int, list[Voucher]] = field(default_factory=lambda: defaultdict(list))


def walk() -> Walk:
    head, last = _head_and_last_number()
    found = Walk(head)
    number, link = 0, GENESIS_HASH
    try:
        for entry in Entry.objects.filter(number__lte=last).iterator(2000):
            if entry.number > number + 1:
                found.faults.append(_missing(number + 1, entry.number - 1))
            is_intact = entry.is_intact
            if not is_intact:
                found.faults.append(Fault(ALTERED, entry.number))
            elif entry.number <= number + 1 and link and entry.previous_hash != link:
                found.faults.append(Fault(UNLINKED, entry.number))
            if is_intact and '"documents"' in entry.data:
                _note_documents(entry, found)
            # An altered entry has been named, and says nothing about the next.
            number, link = entry.number, entry.hash if is_intact else ""
    except (ValueError, TypeError, KeyError):  # SQLite lets any column hold anything
        found.faults.append(Fault(UNREADABLE, number + 1))
        return found
    if last < head.number:
        found.faults.append(_missing(last + 1, head.number))
    elif last > head.number:
        found.faults.append(Fault(PAST_THE_HEAD, head.number + 1))
    elif link and link != head.hash:
        found.faults.append(Fault(NOT_THE_HEAD, last))
    return found


def _head_and_last_number() -> tuple[Head, int]:
    """In one statement, or an entry written between two would look like one past the head."""
    numbers = Entry.objects.reverse().values_list("number", flat=True)
    without_head = numbers.first() or 0  # read first: the first writer makes head and entry at once
    head = Head.objects.annotate(last=Subquery(numbers[:1])).filter(pk=1).first()
    return (head, head.last or 0) if head else (Head(), without_head)


def _missing(first: int, last: int) -> Fault:
    return Fault(MISSING, first) if first == last else Fault(MISSING_RUN, first, {"last": last})


def _note_documents(entry: Entry, found: Walk) -> None:
    for document in entry.documents:
        voucher = Voucher(entry.number, entry.about, document["name"], document["sha256"])
        found.vouchers[document["id"]].append(voucher)
