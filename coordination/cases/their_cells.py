"""The other Party's cells join the register as they were coordinated, and only then."""

from collections.abc import Iterable
from dataclasses import replace

from django.db.models import Q

from coordination.models import Case, Cell, Item, Outcome
from coordination.models.states import COORDINATING
from coordination.register import importing
from coordination.register.consequences import judge_pcis_again
from coordination.register.judging import rejudge
from coordination.register.power import held_to
from lvlt.formats.records import CellRecord


def bring_register_in_line(case: Case) -> None:
    """Also undoes what a deeming brought in, if that deeming is itself undone."""
    agreements = {item: _agreement(item) for item in case.current_items()}
    joining = {item: _as_agreed(agreed) for item, agreed in agreements.items() if agreed}
    cells = importing.store(importing.plan(joining.values()), {})
    for item, cell in zip(joining, cells, strict=True):
        item.cell = cell
        item.save()

    undone = [item.cell_id for item, agreed in agreements.items() if item.cell_id and not agreed]
    replaced = {item.replaces_reference for item in joining if item.outcome in COORDINATING} - {""}
    others = Cell.objects.theirs().in_use().exclude(pk__in=[cell.pk for cell in cells])
    leaving = list(others.filter(Q(pk__in=undone) | Q(notice_reference__in=replaced)))
    for cell in leaving:
        cell.retired = True
        cell.save()
    returning = _replaced_in_vain(agreements, [cell for cell in leaving if cell.pk in undone])
    for cell in returning:
        cell.retired = False
        cell.save()
    if touched := [cell.pk for cell in (*cells, *leaving, *returning)]:
        rejudge(Cell.objects.filter(pk__in=touched))
        judge_pcis_again(case)


def _replaced_in_vain(items: Iterable[Item], undone: list[Cell]) -> list[Cell]:
    """The cells that gave way to those whose agreement is now undone."""
    references = {item.replaces_reference for item in items if item.cell in undone} - {""}
    former = Cell.objects.theirs().filter(retired=True, items__outcome__in=COORDINATING)
    latest = (former.filter(notice_reference=name).order_by("items").last() for name in references)
    return list(filter(None, latest))


def _agreement(item: Item) -> Item | None:
    """The latest agreement on the item's cell, which may be the item itself."""
    if item.cell_id is None:
        return item if item.outcome in COORDINATING else None
    return Item.objects.filter(cell=item.cell_id, outcome__in=COORDINATING).last()


def _as_agreed(item: Item) -> CellRecord:
    limit_dbw = item.max_erp_dbw if item.outcome == Outcome.CONDITIONS else None
    return replace(held_to(item.shown.record, limit_dbw), reference=item.notice_reference)
