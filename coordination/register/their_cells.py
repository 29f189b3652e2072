"""The other Party's cells are in the register as they were coordinated, and only then."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet, TextField
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from coordination.models import Act, Assessment, Case, Cell, Item
from coordination.register import importing
from coordination.register.consequences import judge_pcis_again
from coordination.register.judging import adopt, rejudge, unsaved
from coordination.register.power import held_to
from coordination.register.requests import Requests, last_agreed
from lvlt.arrangement.acts import Kind
from lvlt.audit.tracking import save_all
from lvlt.formats.records import CellRecord
from lvlt.office.models import Direction
from lvlt.radio.geodesy import distance_and_bearing

SAME_SITE_KM = 0.1  # T12 rounds a position by up to 20 m


def their_items() -> QuerySet[Any]:
    items = Item.objects.filter(case__direction=Direction.INCOMING)
    return items.annotate(
        station=Cast(KeyTextTransform("station", "assessment__inputs"), TextField())
    )


def bring_register_in_line(case: Case) -> None:
    """For every cell that the case names, by all the cases that name it."""
    if bring_in_line([case], {}):
        judge_pcis_again(case)


def bring_in_line(cases: Sequence[Case], predicted: Mapping[CellRecord, Assessment]) -> bool:
    """Says whether any cell came, went or changed."""
    suppressions = Act.objects.filter(case__in=cases, kind=Kind.SUPPRESSION)
    references = {name for cells in suppressions.values_list("cells", flat=True) for name in cells}
    references |= set(
        their_items().filter(case__in=cases).values_list("replaces_reference", flat=True)
    )
    named = their_items().filter(Q(case__in=cases) | Q(notice_reference__in=references - {""}))
    stations = set(named.values_list("station", flat=True))
    wanted = list(as_agreed(their_items().filter(station__in=stations)))
    changed = [planned for planned, _items in wanted if not planned.is_unchanged]
    new = importing.store_rows([planned for planned in changed if planned.cell is None])
    cells = iter(cell for cell, _planned in new)
    pairs = [(planned.cell or next(cells), planned, items) for planned, items in wanted]
    save_all(
        (item, {"cell_id": cell.pk})
        for cell, _planned, items in pairs
        for item in items
        if item.cell_id != cell.pk
    )
    spare = {p.record: unsaved(predicted[p.record]) for p in changed if p.record in predicted}
    adopt([(cell, planned.record) for cell, planned in new], spare)
    importing.store([planned for planned in changed if planned.cell], spare)
    for cell, planned, _items in pairs:
        if planned.record.reference not in ("", cell.notice_reference):
            cell.notice_reference = planned.record.reference
            cell.save()
    if unchanged := [cell.pk for cell, planned, _items in pairs if planned.is_unchanged]:
        rejudge(Cell.objects.filter(pk__in=unchanged))
    return bool(changed)


def as_agreed(items: QuerySet[Item]) -> Iterator[tuple[importing.Planned, list[Item]]]:
    """What the register should hold for each cell that was ever agreed, and the cell's items."""
    requests = Requests(items)
    stored = Cell.objects.filter(items__in=items.values("pk")).assessed().in_bulk()
    groups = [(last_agreed(group), group) for group in _by_cell(requests.on(requests.items))]
    records = [
        replace(record_agreed_in(agreed), out_of_use=requests.has_left(agreed))
        for agreed, _group in groups
        if agreed
    ]
    found = list(zip(importing.plan(records), [g for agreed, g in groups if agreed], strict=True))
    for planned, _group in found:
        stored.pop(planned.cell.pk if planned.cell else 0, None)
    for planned, group in found:
        moved = None if planned.cell else _take(stored, group)
        yield (importing.change_of(moved, planned.record) if moved else planned), group
    unagreed = [(_take(stored, group), group) for agreed, group in groups if not agreed]
    for cell, group in [*unagreed, *((cell, []) for cell in stored.values())]:
        if cell:
            yield importing.change_of(cell, replace(cell.assessed.record, out_of_use=True)), group


def record_agreed_in(item: Item) -> CellRecord:
    answer = item.decision.answer
    record = held_to(item.shown.record, answer.cap_dbw if answer else None)
    return replace(record, reference=item.notice_reference)


def _take(cells: dict[int, Cell], group: Iterable[Item]) -> Cell | None:
    return next((cells.pop(i.cell_id) for i in group if i.cell_id and i.cell_id in cells), None)


def _by_cell(items: Sequence[Item]) -> list[list[Item]]:
    """Each group keeps the order of `items`."""
    namesakes: defaultdict[tuple[str, ...], list[list[Item]]] = defaultdict(list)
    for item in reversed(items):
        record = item.shown.record
        groups = namesakes[record.operator, record.station, record.cell]
        own = [group for group in groups if any(_name_one_cell(item, other) for other in group)]
        groups[:] = [group for group in groups if group not in own]
        groups.append([item, *(other for group in own for other in group)])
    place = {item.pk: index for index, item in enumerate(items)}
    ordered = (sorted(g, key=lambda i: place[i.pk]) for gs in namesakes.values() for g in gs)
    return sorted(ordered, key=lambda group: min(item.pk for item in group))


def _name_one_cell(item: Item, other: Item) -> bool:
    """Of two with the same names. A name alone may also be that of a station somewhere else."""
    first, second = ({i.notice_reference, i.replaces_reference} - {""} for i in (item, other))
    if item.case_id == other.case_id or first & second:
        return True
    here, there = item.shown.record, other.shown.record
    km = distance_and_bearing(here.latitude, here.longitude, there.latitude, there.longitude)[0]
    return bool(km <= SAME_SITE_KM)
