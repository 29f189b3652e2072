"""What the Bureau has still to be told of our cells: an ADD, a MODIFY or a SUPPRESS."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from django.db.models import QuerySet

from coordination.models import Cell, Item, NotifiedCell, Standing, Submission
from coordination.models.states import COORDINATING
from coordination.register.close_calls import covering_request
from coordination.register.power import held_to, total_erp_dbw
from coordination.register.rules import Rules, cap_of, requests_of
from lvlt.formats.records import Action, CellRecord
from lvlt.formats.t12.writing import BureauNotice
from lvlt.office.models import our_party

# One above the agreed power is coordinated too, at that power.
NOTIFIABLE = [Standing.FREE, Standing.COORDINATED, Standing.CONDITIONAL, Standing.OVER_CONDITIONS]


@dataclass(frozen=True)
class Due:
    cell: Cell
    notice: BureauNotice


def submitted() -> QuerySet[NotifiedCell]:
    return NotifiedCell.objects.filter(submission__state=Submission.State.SUBMITTED)


def notices_due(cells: QuerySet[Cell]) -> Iterator[Due]:
    """By what was submitted: a file that only waits has notified nothing."""
    ours = Cell.objects.ours().filter(pk__in=cells.order_by().values("pk"), from_history=False)
    ours = ours.filter(standing__in=[*NOTIFIABLE, Standing.RETIRED])
    last = {line.cell_id: line for line in submitted().filter(cell__in=ours)}
    recorded = {pk: line.digest for pk, line in last.items() if line.action != Action.SUPPRESS}
    rules, requests = Rules.on(), requests_of(ours)
    for cell in ours.assessed().order_by("station__name", "name", "pk"):
        reference = f"{our_party()}-{cell.pk:08d}"  # as in our requests
        record = replace(cell.assessed.record, reference=reference)
        if cell.pk in recorded:
            action = Action.SUPPRESS if cell.retired else Action.MODIFY
            record = replace(record, action=action, target_reference=reference)
        if not cell.retired:
            notice = _as_agreed(cell, record, requests[cell.pk], rules)
            if notice and notice.digest != recorded.get(cell.pk):
                yield Due(cell, notice)
        elif cell.pk in recorded:
            yield Due(cell, BureauNotice(record))


def not_yet_notified(cells: QuerySet[Cell]) -> QuerySet[Cell]:
    return cells.filter(pk__in=[due.cell.pk for due in notices_due(cells)])


def _as_agreed(
    cell: Cell, record: CellRecord, items: list[Item], rules: Rules
) -> BureauNotice | None:
    ruling = rules.rule(cell, cell.assessed, items)
    if ruling.standing not in NOTIFIABLE:
        return None
    item = ruling.item or covering_request(cell, items)  # a free cell may have been agreed too
    if item is None or item.outcome not in COORDINATING:
        return BureauNotice(record)
    agreed = held_to(item.covered, cap_of(item))
    if ruling.item is None and total_erp_dbw(agreed) < total_erp_dbw(record):
        return BureauNotice(record)  # it is free at more than they agreed to
    return BureauNotice(replace(record, transmitters=agreed.transmitters), [our_party().other])
