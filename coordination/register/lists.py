"""An operator's list beside the earlier ones: how they were read, and what it lacks or moves."""

import hashlib
import re
from collections.abc import Collection, Sequence

from coordination.models import Cell, Operator, Station, Upload
from coordination.register.importing import UNNAMED_OPERATOR, Planned, with_operator
from coordination.register.names import under_present_names
from lvlt.formats.faults import Fault
from lvlt.formats.records import CellList
from lvlt.formats.tables.positions import apart_m
from lvlt.formats.tables.vocabulary import CELLS
from lvlt.language import gettext as _
from lvlt.office.models import our_party

_BY_LETTER = re.compile(r"\[[A-Z]+\]$")  # a column without a header of its own


def remembered_mapping(cell_list: CellList, operator_name: str) -> dict[str, str]:
    """What the officer chose for the headers of this list, in earlier ones of its operator."""
    names: Collection[str] = cell_list.operators - {""} or {operator_name} - {""}
    if len(names) != 1 or UNNAMED_OPERATOR in names:
        return {}
    names = {operator.present.name for operator in Operator.objects.filter(name__in=names)}
    theirs = Upload.cells.through.objects.filter(cell__station__operator__name__in=names)
    earlier = Upload.objects.filter(state=Upload.State.IMPORTED, pk__in=theirs.values("upload"))
    headers = {column.header for column in cell_list.columns}
    latest = {
        header: meaning
        for mapping in earlier.order_by("pk").values_list("mapping", flat=True)
        for header, meaning in mapping.items()
        if header in headers and not _BY_LETTER.search(header)
    }
    return {h: meaning for h, meaning in latest.items() if not _only_confirms(h, meaning)}


def _only_confirms(header: str, meaning: str) -> bool:
    """That one list's positions were right, though doubted, says nothing of the next."""
    candidates, units = CELLS.candidates(header)
    return meaning in ("latitude", "longitude") and bool(candidates) and units <= {"deg"}


def missing_from(planned: Sequence[Planned]) -> list[Cell]:
    """Our cells in use, of the list's operators, that it does not name.

    A list under a former name cannot be the whole network of the operator that has taken over.
    """
    operators = {
        p.record.operator for p in planned if not p.listed_as or p.listed_as[0] == p.record.operator
    }
    listed = {p.cell.pk for p in planned if p.cell}
    cells = Cell.objects.in_use().filter(
        station__country=our_party(),
        station__operator__name__in=operators,
    )
    ordered = cells.select_related("station").order_by("station__name", "name", "pk")
    return [cell for cell in ordered if cell.pk not in listed]


def former_names(planned: Sequence[Planned]) -> list[str]:
    """What the list calls otherwise than the register does now."""
    remarks: dict[str, None] = {}
    gone = set(Operator.objects.exclude(successor=None).values_list("name", flat=True))
    for p in planned:
        if p.listed_as:
            (operator, station), now = p.listed_as, p.record
            words = {"listed": operator, "operator": now.operator, "station": now.station}
            text = _("Cells listed under %(listed)s are taken as those of %(operator)s.")
            if station != now.station or operator not in gone:
                words["listed"] = station
                text = _("The station %(listed)s is taken as %(station)s of %(operator)s.")
            remarks[text % words] = None
    return list(remarks)


def refuse_doubles(cell_list: CellList, operator_name: str) -> None:
    """One cell, or one station at two places, under its former and its present names."""
    listed = with_operator(cell_list.cells, operator_name)
    kept, seen, sites = [], set(), dict[tuple[str, str], tuple[float, float]]()
    for given, now in zip(cell_list.cells, under_present_names(listed), strict=True):
        station, site = (now.operator, now.station), (now.latitude, now.longitude)
        if (station, now.cell) in seen or sites.setdefault(station, site) != site:
            cause = _("The station %(station)s is in the list under two names. Keep one of them.")
            cell_list.faults.append(Fault(cause % {"station": now.station}, given.row or None))
        else:
            seen.add((station, now.cell))
            kept.append(given)
    cell_list.cells = kept


def fingerprint(cells: Sequence[Cell]) -> str:
    return hashlib.sha256(repr(sorted(cell.pk for cell in cells)).encode()).hexdigest()[:16]


def moves(planned: Sequence[Planned]) -> list[tuple[Station, tuple[float, float], float]]:
    """Each known station that would move: where to, and by how many metres. The farthest first."""
    places = {p.cell.station: (p.record.latitude, p.record.longitude) for p in planned if p.cell}
    moved = [
        (station, place, apart_m((station.latitude, station.longitude), place))
        for station, place in places.items()
    ]
    return sorted((move for move in moved if move[2] >= 1), key=lambda move: -move[2])
