"""Walks the chain from its first entry to its head. Takes no lock, so work goes on meanwhile."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.db import DataError
from django.db.models import Subquery
from django.utils.translation import gettext_noop

from lvlt.audit.faults import Fault
from lvlt.audit.models import GENESIS_HASH, Entry, Head

BATCH = 2000
ALTERED = gettext_noop("Entry %(entry)s was altered: it does not match its hash.")
MISSING = gettext_noop("Entry %(entry)s is missing.")
MISSING_RUN = gettext_noop("Entry %(entry)s is missing, and so are all up to entry %(last)s.")
UNLINKED = gettext_noop(
    "Entry %(entry)s does not follow the entry before it: one of the two was replaced or moved."
)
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
    for next_number, entry in _entries(last):
        if next_number > number + 1:
            found.faults.append(_missing(number + 1, next_number - 1))
            link = ""
        number = next_number
        if entry is None or not entry.is_intact:
            found.faults.append(Fault(ALTERED, number))
            link = ""  # it says nothing about the next
            continue
        if link and entry.previous_hash != link:
            found.faults.append(Fault(UNLINKED, number))
        if '"documents"' in entry.data:
            _note_documents(entry, found)
        link = entry.hash
    if last < head.number:
        found.faults.append(_missing(last + 1, head.number))
    elif last > head.number:
        found.faults.append(Fault(PAST_THE_HEAD, head.number + 1))
    elif link and link != head.hash:
        found.faults.append(Fault(NOT_THE_HEAD, last))
    return found


def _entries(last: int) -> Iterator[tuple[int, Entry | None]]:
    """In batches. An entry is None if a column holds what Python cannot read, such as month 13."""
    all_numbers = Entry.objects.filter(number__lte=last).values_list("number", flat=True)
    numbers = list(all_numbers[:BATCH])
    while numbers:
        batch = _read(numbers[0], numbers[-1])
        for number in numbers:
            yield number, (batch or _read(number, number)).get(number)
        numbers = list(all_numbers.filter(number__gt=numbers[-1])[:BATCH])


def _read(first: int, last: int) -> dict[int, Entry]:
    try:
        return Entry.objects.filter(number__range=(first, last)).in_bulk()
    except (ValueError, DataError):
        return {}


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
