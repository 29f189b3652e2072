"""Operators are told, one buys a station, another is merged, and the Bureau gets its files."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils import timezone

from coordination.demo.network import OPERATORS, network
from coordination.models import Cell, Operator, Station
from coordination.register import editing, transfers
from coordination.steps import statements, submissions
from lvlt.mail import outbox
from lvlt.office.demo.player import Cast, story
from lvlt.office.models import our_party


def _at(*places: int) -> list[str]:
    return [network(our_party())[place][0].station for place in places]


def _cells_at(*places: int) -> QuerySet[Cell]:
    return Cell.objects.ours().filter(station__name__in=_at(*places))


@story
def telling_the_operators(cast: Cast) -> Iterator[int]:
    yield 180
    for number, name in enumerate(OPERATORS[our_party()], start=1):
        operator = Operator.objects.get(name=name)
        operator.emails = f"planning@operator{number}.example.com"
        editing.save_operator(operator)
    yield 130  # while some replies are still to come, so that Home later offers to tell again
    for draft in statements.draft_statements(_cells_at(0, 1, 2)):
        if letter := statements.release(draft, cast.approver).message:
            outbox.record_sent_by_hand(letter, timezone.localdate())
    yield 0
    statements.draft_statements(_cells_at(1, 9))


@story
def a_sale_and_a_merger(cast: Cast) -> Iterator[int]:
    yield 100
    first, second = (Operator.objects.get(name=name) for name in OPERATORS[our_party()])
    small = Operator.objects.create(name=f"{first.name} 2300")
    transfers.move_stations(Station.objects.filter(operator=first, name__in=_at(16)), small)
    yield 90
    transfers.merge(small, second)


@story
def notifying_the_bureau(cast: Cast) -> Iterator[int]:
    yield 100
    written = submissions.write_file(_cells_at(0, 1))
    yield 90
    submissions.record_submission(written, cast.officer, submitted_on=timezone.localdate())
    yield 0
    submissions.write_file(_cells_at(2, 4))
