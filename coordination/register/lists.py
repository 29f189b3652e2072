"""An operator's list beside the earlier ones: how they were read, and what it lacks or moves."""

import hashlib
import re
from collections.abc import Collection, Sequence

from coordination.models import Cell, Station, Upload
from coordination.register.importing import UNNAMED_OPERATOR, Planned
from lvlt.formats.records import CellList
from lvlt.formats.tables.positions import apart_m
from lvlt.formats.tables.vocabulary import CELLS
from lvlt.office.models import our_party

_BY_LETTER = re.compile(r"\[[A-Z]+\]$")  # a column without a header of its own


def remembered_mapping(cell_list: CellList, operator_name: str) -> dict[str, str]:
    """What the officer chose for the headers of this list, in earlier ones of its operator."""
    names: Collection[str] = cell_list.operators - {""} or {operator_name} - {""}
    if len(names) != 1 or UNNAMED_OPERATOR in names:
        return {}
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
    """Our cells in use, of the list's operators, that it does not name."""
    listed = {p.cell.pk for p in planned if p.cell}
    cells = Cell.objects.in_use().filter(
        station__country=our_party(),
        station__operator__name__in={p.record.operator for p in planned},
    )
    ordered = cells.select_related("station").order_by("station__name", "name", "pk")
    return [cell for cell in ordered if cell.pk not in listed]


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
