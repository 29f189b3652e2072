"""Brings cell records into the register: all or nothing, and nothing when repeated."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coordination.models import Assessment, Cell, Operator, Station, Transmitter
from coordination.models.assessments import inputs_of
from coordination.register.judging import BATCH, adopt, reassess
from coordination.register.names import under_present_names
from lvlt.audit import trail
from lvlt.audit.events import CHANGED, CREATED
from lvlt.audit.models import Entry
from lvlt.audit.tracking import Changes, changes_between, row_change
from lvlt.formats.records import CellRecord, TransmitterRecord
from lvlt.office.geography import current_border
from lvlt.office.models import our_party

UNNAMED_OPERATOR = "Unnamed operator"
CELL_FIELDS = [
    "frequency_mhz",
    "bandwidth_mhz",
    "technology",
    "pci",
    "synchronised",
    "coverage_km",
    "in_service",
]


@dataclass(frozen=True)
class Planned:
    record: CellRecord
    cell: Cell | None  # None: new
    changes: Changes
    from_history: bool = False
    listed_as: tuple[str, str] | None = None  # the operator and station, if by former names

    @property
    def is_unchanged(self) -> bool:
        return self.cell is not None and not self.changes


def _station_key(record: CellRecord) -> tuple[object, ...]:
    """Our stations may move. Theirs stay where they were agreed, so a namesake is another."""
    site = () if record.country == our_party() else (record.latitude, record.longitude)
    return record.country, record.operator, record.station, *site


def _key_of(station: Station) -> tuple[object, ...]:
    site = () if station.is_ours else (station.latitude, station.longitude)
    return station.country, station.operator.name, station.name, *site


def plan(records: Iterable[CellRecord], operator_name: str = "") -> list[Planned]:
    """What storing would do. A cell is known by its country, operator, station and name."""
    listed = with_operator(records, operator_name)
    records = under_present_names(listed)
    same_operators = Cell.objects.filter(station__operator__name__in={r.operator for r in records})
    known = {(_key_of(cell.station), cell.name): cell for cell in same_operators.assessed()}
    planned = (change_of(known.get((_station_key(r), r.cell)), r) for r in records)
    return [
        p if p.record == given else replace(p, listed_as=(given.operator, given.station))
        for p, given in zip(planned, listed, strict=True)
    ]


def with_operator(records: Iterable[CellRecord], operator_name: str) -> list[CellRecord]:
    name = operator_name or UNNAMED_OPERATOR
    return [r if r.operator else replace(r, operator=name) for r in records]


def change_of(cell: Cell | None, record: CellRecord) -> Planned:
    if cell is None or cell.assessment is None:
        return Planned(record, cell, {})
    before = _flat(cell.assessment.inputs) | {"retired": cell.retired}
    after = _flat(inputs_of(record)) | {"retired": record.out_of_use}
    listed = {"from_history": [True, False]} if cell.from_history else {}
    return Planned(record, cell, changes_between(before, after) | listed)


def count(planned: Sequence[Planned]) -> dict[str, int]:
    new, unchanged = sum(p.cell is None for p in planned), sum(p.is_unchanged for p in planned)
    return {"new": new, "changed": len(planned) - new - unchanged, "unchanged": unchanged}


def store(planned: Sequence[Planned], predicted: Mapping[CellRecord, Assessment]) -> list[Cell]:
    """Takes a plan made inside the same `trail.writing`, and returns its cells in order."""
    to_store = [p for p in planned if not p.is_unchanged]
    if not to_store:
        return [p.cell for p in planned if p.cell]
    pairs, moved = _store_rows(to_store)
    cells = [cell for cell, _planned in pairs]
    adopt([(cell, p.record) for cell, p in pairs], predicted)

    stored = {cell.pk for cell in cells}
    for station in moved:  # its other cells have moved with it
        if others := {cell.pk for cell in station.cells.all()} - stored:
            reassess(Cell.objects.filter(pk__in=others))
    new = iter(cell for cell, p in pairs if p.cell is None)
    return [p.cell or next(new) for p in planned]


def store_rows(new: Sequence[Planned]) -> list[tuple[Cell, Planned]]:
    """For new cells that move no station. The caller must have them adopt an assessment."""
    return _store_rows(new)[0]


def _store_rows(to_store: Sequence[Planned]) -> tuple[list[tuple[Cell, Planned]], list[Station]]:
    stations, moved = _stations_for([p.record for p in to_store])
    before = [p.cell.audited_values() if p.cell else {} for p in to_store]
    cells = [_filled(p, stations[_station_key(p.record)]) for p in to_store]
    Cell.objects.bulk_create([cell for cell in cells if cell.pk is None], BATCH)
    changed = [p.cell for p in to_store if p.cell]
    Cell.objects.bulk_create(
        changed,
        BATCH,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=[*CELL_FIELDS, "station", "retired", "from_history", "notice_reference"],
    )
    pairs = list(zip(cells, to_store, strict=True))
    transmitters = _replace_transmitters(pairs)
    trail.append(
        _entry(cell, p, [row_change(cell, values), *transmitters[cell.pk]])
        for (cell, p), values in zip(pairs, before, strict=True)
    )
    return pairs, moved


def _stations_for(records: Sequence[CellRecord]) -> tuple[dict[Any, Station], list[Station]]:
    names = sorted({record.operator for record in records})
    operators = {name: Operator.objects.get_or_create(name=name)[0] for name in names}
    stored = Station.objects.filter(operator__in=operators.values()).select_related("operator")
    stations = {_key_of(station): station for station in stored}
    new, moved, border = [], [], current_border()
    for record in records:
        station = stations.get(_station_key(record))
        if station is None:
            station = stations[_station_key(record)] = Station(
                name=record.station,
                operator=operators[record.operator],
                country=record.country,
                latitude=record.latitude,
                longitude=record.longitude,
                owner=trail.current_actor(),
            )
            station.derive(border)
            station.index_for_search()
            new.append(station)
        elif (station.latitude, station.longitude) != (record.latitude, record.longitude):
            station.latitude, station.longitude = record.latitude, record.longitude
            station.save()
            moved.append(station)
    Station.objects.bulk_create(new, BATCH)
    trail.append(s.entry(CREATED, changes_between({}, s.audited_values())) for s in new)
    return stations, moved


def _filled(planned: Planned, station: Station) -> Cell:
    record = planned.record
    cell = planned.cell or Cell(name=record.cell, owner=trail.current_actor())
    cell.station, cell.retired = station, record.out_of_use
    cell.from_history = planned.from_history
    cell.notice_reference = record.reference or cell.notice_reference
    for name in CELL_FIELDS:
        setattr(cell, name, getattr(record, name))
    return cell


def _replace_transmitters(pairs: Sequence[tuple[Cell, Planned]]) -> dict[int, list[Any]]:
    """Rows are reused, so that only a transmitter that is really gone is logged as deleted.

    Returns, by cell, what changed in each row.
    """
    rows = []
    before: dict[int, dict[str, Any]] = {}
    for cell, planned in pairs:
        stored = {t.pk: t.audited_values() for t in cell.transmitters.all()} if planned.cell else {}
        before |= stored
        pks = list(stored)
        wanted = planned.record.transmitters
        if surplus := pks[len(wanted) :]:
            Transmitter.objects.filter(pk__in=surplus).delete()
        for index, given in enumerate(wanted):
            values = dict(vars(given))
            values["antenna_pattern_id"] = values.pop("antenna_pattern") or None
            rows.append(
                Transmitter(pk=pks[index] if index < len(pks) else None, cell=cell, **values)
            )
    Transmitter.objects.bulk_create(
        rows,
        BATCH,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=list(TransmitterRecord.__dataclass_fields__),
    )
    changed = defaultdict(list)
    for row in rows:
        changed[row.cell_id].append(row_change(row, before.get(row.pk, {})))
    return changed


def _entry(cell: Cell, planned: Planned, rows: list[Any]) -> Entry:
    """Its changes are for a reader, and its `rows` for verification."""
    if planned.cell:
        return cell.entry(CHANGED, planned.changes, rows=rows)
    return cell.entry(CREATED, changes_between({}, _flat(inputs_of(planned.record))), rows=rows)


def _flat(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """By the columns of a cell list: `erp_dbw`, and for a second transmitter `erp_dbw (2)`."""
    flat = {name: value for name, value in inputs.items() if name != "transmitters"}
    for number, transmitter in enumerate(inputs["transmitters"], 1):
        suffix = "" if number == 1 else f" ({number})"
        flat |= {name + suffix: value for name, value in transmitter.items()}
    return flat
