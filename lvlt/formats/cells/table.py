"""A cell list in CSV or xlsx: its rows gathered into cells, and its cells into stations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lvlt.arrangement.parties import Party
from lvlt.formats.cells.rows import CellRows, Setting, sector_name
from lvlt.formats.faults import Fault, shown
from lvlt.formats.records import CellList, CellRecord
from lvlt.formats.tables.positions import SAME_PLACE_M, apart_m
from lvlt.formats.tables.rows import Remarks, RowReader
from lvlt.formats.tables.table import Table, read_table
from lvlt.formats.tables.vocabulary import CELLS
from lvlt.formats.values.numerals import format_number
from lvlt.formats.values.parsing import parse_name
from lvlt.language import gettext as _

SAME_SITE_M = 2  # what rounding to five decimals or to whole grid metres can do
_TELLING_SECONDS = 16  # true decimals are all under 60 in one such list of 3,500
_OF_THE_CELL = ("frequency_mhz", "bandwidth_mhz", "technology", "pci", "synchronised", "out_of_use")
_ONCE_IS_ENOUGH = ("coverage_km", "in_service")

Key = tuple[int, str]  # the station's first row, and the cell's name


def read_cell_table(data: bytes, setting: Setting, mapping: Mapping[str, str] | None) -> CellList:
    table = read_table(data, CELLS, mapping)
    remarks = Remarks()
    rows = CellRows(table, setting, remarks)
    result = CellList([], table.faults + rows.missing_columns(), table.columns, table.remarks)
    for position in table.positions_of("operator"):
        result.operators |= set(map(parse_name, {texts[position] for _n, texts in table.rows}))
    if result.faults:
        return result

    places: set[tuple[float, float]] = set()
    gathered = Gathered(rows, remarks)
    spoiled: set[tuple[str, str]] = set()
    for facts in RowReader(table):
        record = gathered.named(rows.record(facts))
        if "latitude" in facts.values and "longitude" in facts.values:
            places.add((record.latitude, record.longitude))
        if facts.row in table.misshapen:
            faults = [table.misshapen[facts.row]]
        else:
            faults = facts.faults or gathered.add(record)
        if faults:
            result.faults += faults
            spoiled.add((record.station, record.cell))
    result.cells = [
        joined(records, remarks)
        for records in gathered.cells.values()
        if (records[0].station, records[0].cell) not in spoiled
        and records[0].station not in gathered.disputed_stations
    ]
    doubt_positions(rows, table, places)
    if table.faults:
        result.cells, result.faults = [], table.faults + result.faults
    result.remarks += rows.positions.remarks() + remarks.sentences()
    return result


def doubt_positions(rows: CellRows, table: Table, places: set[tuple[float, float]]) -> None:
    rows.positions.doubt_whole_degrees(places)
    if _look_like_dms(places):
        cause = _(
            "No position has 60 or more in its first or second pair of decimals, so they may be "
            "degrees, minutes and seconds (DD.MMSS). Say which notation this column has."
        )
        for axis in ("latitude", "longitude"):
            table.doubt(axis, cause, [f"{axis}_dms"])


def _look_like_dms(places: set[tuple[float, float]]) -> bool:
    decimals = {format_number(degrees).partition(".")[2] for place in places for degrees in place}
    pairs = [(digits[:2], digits[2:4]) for digits in decimals]
    seconds = {second for _minute, second in pairs if second}
    return len(seconds) >= _TELLING_SECONDS and all(max(pair) < "6" for pair in pairs)


class Gathered:
    def __init__(self, rows: CellRows, remarks: Remarks) -> None:
        self._rows, self._remarks = rows, remarks
        self._stations: dict[str, dict[tuple[str, Party], CellRecord]] = {}
        self._carriers: dict[tuple[str, str, float], CellRecord] = {}
        self._names: dict[tuple[str, float, int], str] = {}
        self._once: dict[tuple[Key, str], CellRecord] = {}
        self.cells: dict[Key, list[CellRecord]] = {}
        self.disputed_stations: set[str] = set()

    def named(self, record: CellRecord) -> CellRecord:
        """Unnamed rows are one cell if they share a carrier, and a PCI or else an azimuth."""
        if record.cell:
            return record
        name = sector_name(record.frequency_mhz, record.transmitters[0].azimuth_deg)
        if record.pci is not None:
            name = self._names.setdefault((record.station, record.frequency_mhz, record.pci), name)
        self._remarks.add(
            _("A cell with no name is named by its frequency and azimuth."), record.row
        )
        return replace(record, cell=name)

    def add(self, record: CellRecord) -> list[Fault]:
        namesakes = self._stations.setdefault(record.station, {})
        site = namesakes.setdefault((record.operator, record.country), record)
        if faults := self._position_faults(site, record) or self._operator_faults(record):
            self.disputed_stations.add(record.station)
            return faults
        if (record.latitude, record.longitude) != (site.latitude, site.longitude):
            record = replace(record, latitude=site.latitude, longitude=site.longitude)
        key = (site.row, record.cell)
        records = self.cells.setdefault(key, [])
        records.append(record)
        compared = [(name, records[0]) for name in _OF_THE_CELL] + [
            (name, self._once.setdefault((key, name), record))
            for name in _ONCE_IS_ENOUGH
            if getattr(record, name) is not None
        ]
        return self._differences(record, compared)

    def _position_faults(self, site: CellRecord, record: CellRecord) -> list[Fault]:
        if (off_m := _apart_m(site, record)) <= SAME_SITE_M:
            return []
        cause = _(
            "Row %(row)s puts the same station %(distance).0f m from here. "
            "Give it one position, or give each site its own name."
        ) % {"row": site.row, "distance": off_m}
        return [Fault(cause, record.row, self._rows.header_of("latitude"))]

    def _operator_faults(self, record: CellRecord) -> list[Fault]:
        """Two operators may use one name, but not for the same carrier at the same place."""
        first = self._carriers.setdefault(
            (record.station, record.cell, record.frequency_mhz), record
        )
        if first is not record and _apart_m(first, record) <= SAME_PLACE_M:
            faults = self._differences(record, [("operator", first), ("country", first)])
            if faults:
                return faults
        namesakes = self._stations[record.station]
        if len(namesakes) == 1:
            return []
        if ("", record.country) in namesakes:
            cause = _("Some rows of this station name an operator, and some do not.")
            return [Fault(cause, record.row, self._rows.header_of("operator"))]
        self._remarks.add(
            _("Stations with one name and different operators count as separate stations."),
            record.row,
        )
        return []

    def _differences(
        self, record: CellRecord, compared: Sequence[tuple[str, CellRecord]]
    ) -> list[Fault]:
        sentence = _(
            "“%(value)s” differs from “%(other)s” in row %(row)s. Rows with the same station "
            "and cell are transmitters of one cell, and must agree."
        )
        return [
            Fault(
                sentence
                % {"value": _said(record, name), "other": _said(first, name), "row": first.row},
                record.row,
                self._rows.header_of(name),
            )
            for name, first in compared
            if getattr(record, name) != getattr(first, name)
        ]


def _apart_m(first: CellRecord, second: CellRecord) -> float:
    return apart_m((first.latitude, first.longitude), (second.latitude, second.longitude))


def _said(record: CellRecord, name: str) -> str:
    value = getattr(record, name)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float):
        return format_number(value)
    return "" if value is None else shown(str(value))


def joined(records: list[CellRecord], remarks: Remarks) -> CellRecord:
    if len(records) == 1:
        return records[0]
    seen = set()
    for record in records:
        if record.transmitters in seen:
            remarks.add(
                _(
                    "A row that repeats an earlier one counts as another transmitter, "
                    "and their powers add (§2.3). Delete it if it is a copy."
                ),
                record.row,
            )
        seen.add(record.transmitters)
    return replace(
        records[0],
        transmitters=tuple(record.transmitters[0] for record in records),
        coverage_km=next((r.coverage_km for r in records if r.coverage_km is not None), None),
        in_service=next((r.in_service for r in records if r.in_service), None),
    )
