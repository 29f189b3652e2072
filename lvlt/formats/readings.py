"""Field-strength readings (§3.4), as a drive test in CSV or a workbook."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from typing import Any

from lvlt.formats.faults import Fault, FormatError, listed
from lvlt.formats.records import Column
from lvlt.formats.tables import logs
from lvlt.formats.tables.positions import Positions, in_region, outside_fault
from lvlt.formats.tables.receivers import LEVELS, Receiver
from lvlt.formats.tables.rows import Facts, Remarks, RowReader, missing_columns
from lvlt.formats.tables.spreadsheet import write_csv
from lvlt.formats.tables.table import Table, read_table
from lvlt.formats.tables.vocabulary import READINGS
from lvlt.formats.values import levels
from lvlt.formats.values.dates import day_comes_first, is_time_alone, parse_date, read_moment
from lvlt.formats.values.numerals import format_number
from lvlt.formats.values.ranges import out_of_range, too_long
from lvlt.language import gettext as _

READING_COLUMNS = tuple(READINGS.meanings)

_REQUIRED = {
    "height_m": "height_m",
    "frequency_mhz": "frequency_mhz, earfcn, nr_arfcn",
}
_NEAR_ZERO_DB = 5
CONVERSION_COLUMNS = ("raw_value", "raw_unit", "conversion")
_NUMBERS = ("height_m", "frequency_mhz", "bandwidth_mhz", "field_dbuvm", "bearing_deg", "pci")
_TEXTS = ("polarization", "equipment", "raw_unit", "conversion")
_TIMES, _DATES = ("measured_at_utc", "measured_at"), ("date_utc", "date")
_SHORT_NAMES = {"height": "height_m", "frequency": "frequency_mhz", "bandwidth": "bandwidth_mhz"}


@dataclass(frozen=True)
class ReadingRecord:
    latitude: float
    longitude: float
    measured_at: datetime  # UTC
    height_m: float
    frequency_mhz: float
    bandwidth_mhz: float | None  # of the measurement, not of the emission
    field_dbuvm: float
    polarization: str = ""
    bearing_deg: float | None = None
    pci: int | None = None
    equipment: str = ""
    # Where the record came from, which is no part of the reading itself.
    time_was_local: bool = field(default=False, compare=False)
    row: int = field(default=0, compare=False)
    raw_value: float | None = field(default=None, compare=False)  # unless it was in dBµV/m
    raw_unit: str = field(default="", compare=False)
    conversion: str = field(default="", compare=False)  # in English, for the report

    @property
    def is_estimate(self) -> bool:
        return self.raw_unit == levels.RSRP


@dataclass
class ReadingList:
    readings: list[ReadingRecord] = field(default_factory=list)  # the faultless ones
    faults: list[Fault] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    cells: dict[str, int] = field(default_factory=dict)  # in a phone's log, with their counts
    needs_equipment: bool = False  # its levels are those at a receiver


_EXPORTED = [column.name for column in fields(ReadingRecord) if column.compare]


def read_readings(
    data: bytes,
    *,
    mapping: Mapping[str, str] | None = None,
    defaults: Mapping[str, object] | None = None,
) -> ReadingList:
    """Bad input gives faults, never an exception.

    `mapping`: from a header to one of READING_COLUMNS, or to "" to ignore it.
    `defaults`: by field of ReadingRecord, the value for rows that have none. Levels at a
    receiver need `antenna_factor_db` or `gain_dbi` too, and take `cable_loss_db`. `cell` picks
    one of `ReadingList.cells`.
    """
    try:
        table = read_table(data, READINGS, mapping, logs.implied_meanings)
    except FormatError as error:
        return ReadingList(faults=error.faults)
    typed = {
        _SHORT_NAMES.get(name, name): value
        for name, value in (defaults or {}).items()
        if value not in (None, "")
    }
    return _Reader(table, typed).read()


def check_reading(record: ReadingRecord) -> list[Fault]:
    """`Fault.column` is the name of the record's field."""
    faults = out_of_range(record, _NUMBERS) + too_long(record, _TEXTS)
    if not in_region(record.latitude, record.longitude):
        faults.append(outside_fault(record.latitude, record.longitude))
    return faults


def readings_csv(readings: Iterable[ReadingRecord]) -> bytes:
    records = list(readings)
    names = [*_EXPORTED, *(CONVERSION_COLUMNS if any(r.raw_unit for r in records) else ())]
    return write_csv(names, ([getattr(record, name) for name in names] for record in records))


def readings_template_csv() -> bytes:
    moment = datetime(2026, 6, 1, 9, 30, tzinfo=UTC)
    return readings_csv(
        [ReadingRecord(56.2851, 24.3629, moment, 3, 2320, 5, 47.5, "V", 185, 100, "Example")]
    )


def _cell_of(record: ReadingRecord) -> str:
    return (
        f"{format_number(record.frequency_mhz)} MHz PCI {'?' if record.pci is None else record.pci}"
    )


class _Reader:
    def __init__(self, table: Table, defaults: Mapping[str, Any]) -> None:
        self._table, self._defaults = table, defaults
        self._positions = Positions(table)
        self._remarks = Remarks()
        self._left_out: dict[str, list[int]] = {}
        self._receiver = Receiver(table)
        self._time_header = next(filter(None, map(table.header_of, _TIMES + _DATES)), "")
        self._day_first = day_comes_first(
            texts[position]
            for position, meaning in table.meanings.items()
            if meaning.fact in _TIMES + _DATES
            for _number, texts in table.rows
        )

    def read(self) -> ReadingList:
        table = self._table
        result = ReadingList([], self._column_faults(), table.columns, table.remarks)
        result.needs_equipment = self._receiver.needs_equipment
        if result.faults:
            return result
        logs.blank_placeholders(table)
        for facts in RowReader(table):
            facts.values = {**self._defaults, **facts.values}
            if facts.row in table.misshapen:
                result.faults.append(table.misshapen[facts.row])
            elif reason := self._reason_to_leave_out(facts):
                self._left_out.setdefault(reason, []).append(facts.row)
            elif record := self._record(facts):
                result.readings.append(record)
            else:
                result.faults += facts.faults
        if self._receiver.gives_rsrp:
            self._keep_one_cell(result)
        if not result.readings and not result.faults:
            result.faults.append(Fault(_("No row of the file holds a reading that can be used.")))
        self._doubt(result.readings)
        if table.faults:
            result.readings, result.faults = [], table.faults + result.faults
        result.remarks += self._remarks_on(result.readings)
        return result

    def _remarks_on(self, readings: list[ReadingRecord]) -> list[str]:
        seen: dict[ReadingRecord, int] = {}
        local = _("Times with no zone were taken as local time (Riga and Vilnius).")
        repeat = _("A row that repeats an earlier one counts again in the median.")
        for record in readings:
            if record.time_was_local:
                self._remarks.add(local, record.row)
            if seen.setdefault(record, record.row) != record.row:
                self._remarks.add(repeat, record.row)
        remarks = [
            _("%(remark)s Rows: %(rows)s.")
            % {"remark": reason % {"count": len(rows)}, "rows": listed(rows)}
            for reason, rows in self._left_out.items()
        ]
        if any(record.is_estimate for record in readings):
            remarks.append(
                _(
                    "RSRP is the power of one subcarrier. The field strength is an estimate for "
                    "a fully loaded block, and the report says so."
                )
            )
        corrections = filter(self._table.header_of, ("antenna_factor_db", "cable_loss_db"))
        if not self._receiver.needs_equipment and any(corrections):
            remarks.append(
                _("The field strength is taken to include the antenna factor and the cable loss.")
            )
        return remarks + self._positions.remarks() + self._remarks.sentences()

    def _column_faults(self) -> list[Fault]:
        table = self._table
        required = {fact: names for fact, names in _REQUIRED.items() if fact not in self._defaults}
        if not self._time_header:
            required["measured_at"] = "measured_at, date + time"
        if not self._receiver.facts and not table.unclear_facts.intersection(LEVELS):
            required["field_dbuvm"] = "field_dbuvm, field_vm, level_dbm, rsrp_dbm"
        if table.unclear_facts.intersection(_TIMES + _DATES):
            required.pop("measured_at", None)
        faults = table.faults + self._positions.missing_columns() + missing_columns(table, required)
        return faults + self._receiver.missing(set(self._defaults))

    def _reason_to_leave_out(self, facts: Facts) -> str:
        """A sentence with a place for the count, or nothing."""
        values = facts.values
        pairs = (("latitude", "longitude"), ("northing", "easting"))
        if all(
            any(map(facts.lacks, pair)) or values.get(pair[0]) == values.get(pair[1]) == 0
            for pair in pairs
        ):
            return _("Left out for want of a position: %(count)s.")
        if all(map(facts.lacks, self._receiver.facts)):
            return _("Left out for want of a level: %(count)s.")
        if math.isnan(values.get("frequency_mhz", 0)):
            return _("Left out as channels of another band: %(count)s.")
        if self._receiver.gives_rsrp and not logs.is_lte(values.get("technology", "LTE")):
            return _("Left out because only LTE's RSRP can be converted: %(count)s.")
        return ""

    def _keep_one_cell(self, result: ReadingList) -> None:
        """A median over several cells would describe none of them."""
        result.cells = dict(Counter(map(_cell_of, result.readings)).most_common())
        if len(result.cells) < 2:
            return
        if (chosen := self._defaults.get("cell")) not in result.cells:
            cause = _("The log holds several cells. Choose one: %(cells)s.")
            result.faults.append(Fault(cause % {"cells": listed(result.cells)}))
            return
        others = [record.row for record in result.readings if _cell_of(record) != chosen]
        self._left_out[_("Left out as readings of other cells: %(count)s.")] = others
        result.readings = [record for record in result.readings if _cell_of(record) == chosen]

    def _doubt(self, readings: list[ReadingRecord]) -> None:
        self._positions.doubt_whole_degrees({(r.latitude, r.longitude) for r in readings})
        if readings and all(
            abs(r.field_dbuvm) < _NEAR_ZERO_DB and not r.raw_unit for r in readings
        ):
            cause = _(
                "Every field lies near 0 dBµV/m, as values in V/m or mV/m would. "
                "Say which unit this column is in."
            )
            self._table.doubt("field_dbuvm", cause, ["field_vm", "field_mvm"])

    def _record(self, facts: Facts) -> ReadingRecord | None:
        values = facts.values
        for fact in _REQUIRED:
            if facts.lacks(fact):
                facts.refuse(fact, _("A value is needed."), self._table.header_of(fact))
        if not facts.faults:
            self._receiver.settle(facts)
        self._positions.settle(facts)
        moment = self._moment(facts)
        if facts.faults or moment is None:
            return None
        record = ReadingRecord(
            latitude=values["latitude"],
            longitude=values["longitude"],
            measured_at=moment[0],
            height_m=values["height_m"],
            frequency_mhz=values["frequency_mhz"],
            bandwidth_mhz=values.get("bandwidth_mhz"),
            field_dbuvm=values["field_dbuvm"],
            polarization=values.get("polarization", ""),
            bearing_deg=values.get("bearing_deg"),
            pci=values.get("pci"),
            equipment=values.get("equipment", ""),
            time_was_local=moment[1],
            row=facts.row,
            raw_value=values.get("raw_value"),
            raw_unit=values.get("raw_unit", ""),
            conversion=values.get("conversion", ""),
        )
        for fault in check_reading(record):
            facts.refuse(fault.column, fault.cause, self._positions.header_of(fault.column))
        return None if facts.faults else record

    def _moment(self, facts: Facts) -> tuple[datetime, bool] | None:
        try:
            return self._read_moment(facts.values)
        except ValueError as error:
            if not facts.faulty.intersection(_TIMES + _DATES):
                facts.refuse("measured_at", str(error), self._time_header)
            return None

    def _read_moment(self, values: Mapping[str, Any]) -> tuple[datetime, bool]:
        """A UTC column is preferred: it has no hour that comes twice."""
        text = values.get("measured_at_utc") or values.get("measured_at")
        day = values.get("date_utc") or values.get("date")
        in_utc = "measured_at_utc" in values or ("date_utc" in values and "date" not in values)
        if text and day and is_time_alone(text):
            own_day = values.get("date_utc" if in_utc else "date", day)
            text = f"{parse_date(own_day, self._day_first)} {text}"
        if not (text := text or day):
            raise ValueError(_("A value is needed."))
        return read_moment(text, in_utc=in_utc, day_first=self._day_first)
