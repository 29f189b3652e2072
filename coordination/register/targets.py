"""T12 notices that name an earlier assignment by frequency and position get its reference."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from coordination.models import Cell, Item
from lvlt.arrangement.parties import Party
from lvlt.formats.records import CellList, CellRecord, Target
from lvlt.formats.t12.notice import name_of
from lvlt.formats.tables.positions import SAME_PLACE_M, apart_m
from lvlt.language import gettext as _
from lvlt.office.models import Direction, our_party

_INPUTS = ("cell", "frequency_mhz", "latitude", "longitude")


@dataclass(frozen=True)
class _Assignment:
    reference: str
    cell: str
    frequency_mhz: float
    latitude: float
    longitude: float


def resolve(cell_list: CellList, country: Party) -> None:
    """A target that is not found keeps its description, which is no cell's reference."""
    if not cell_list.targets:
        return
    by_khz = defaultdict(list)
    for known in _assignments(country):
        by_khz[round(known.frequency_mhz, 3)].append(known)
    found = {
        name: [
            known
            for known in by_khz[round(target.frequency_mhz, 3)]
            if apart_m((known.latitude, known.longitude), (target.latitude, target.longitude))
            <= SAME_PLACE_M
        ]
        for name, target in cell_list.targets.items()
    }
    cell_list.withdrawals = [
        replace(withdrawal, target_reference=reference)
        for withdrawal in cell_list.withdrawals
        for reference in _references(found.get(withdrawal.target_reference, []))
        or [withdrawal.target_reference]
    ]
    cell_list.cells = [_replacing(c, found.get(c.target_reference, [])) for c in cell_list.cells]
    named = {cell.target_reference for cell in cell_list.cells}
    missed = named.union(w.target_reference for w in cell_list.withdrawals) & set(found)
    remark = _(
        "No single cell with a T12 reference is known at %(target)s, so that notice takes none "
        "out of use."
    )
    cell_list.remarks += [remark % {"target": name} for name in sorted(missed)]


def with_reference(record: CellRecord) -> CellRecord:
    """Acts name cells by reference, so a notice without one gets its frequency and position."""
    target = Target(record.frequency_mhz, record.latitude, record.longitude)
    return replace(record, reference=record.reference or f"{name_of(target)} {record.cell}"[:200])


def _replacing(record: CellRecord, there: list[_Assignment]) -> CellRecord:
    """Of several sectors, a notice replaces its own. In doubt, the old ones stay protected."""
    references = _references(k for k in there if k.cell == record.cell) or _references(there)
    if len(references) != 1:
        return record
    return replace(record, target_reference=references[0])


def _references(assignments: Iterable[_Assignment]) -> list[str]:
    return sorted({known.reference for known in assignments})


def _assignments(country: Party) -> set[_Assignment]:
    """Those in the register, and of the other Party's also those that were last asked for."""
    columns = ["notice_reference", *(f"assessment__inputs__{name}" for name in _INPUTS)]
    cells = Cell.objects.in_use().filter(station__country=country).exclude(assessment=None)
    rows = list(cells.exclude(notice_reference="").values_list(*columns))
    if country != our_party():
        items = Item.objects.filter(case__direction=Direction.INCOMING).exclude(assessment=None)
        asked = items.exclude(notice_reference="").order_by("pk").values_list(*columns)
        rows += {row[:2]: row for row in asked}.values()
    return {_Assignment(reference, str(cell), *rest) for reference, cell, *rest in rows}
