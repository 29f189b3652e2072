"""Field-strength readings (§3.4), as a drive test in CSV or xlsx."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from typing import Any

from lvlt.formats.faults import Fault, FormatError
from lvlt.formats.records import Column
from lvlt.formats.tables.positions import Positions, in_region, outside_fault
from lvlt.formats.tables.rows import Facts, Remarks, RowReader, missing_columns
from lvlt.formats.tables.spreadsheet import write_csv
from lvlt.formats.tables.table import Table, read_table
from lvlt.formats.tables.vocabulary import READINGS
from lvlt.formats.values.dates import day_comes_first, is_time_alone, parse_date, read_moment
from lvlt.formats.values.ranges import out_of_range, too_long
from lvlt.language import gettext as _

READING_COLUMNS = tuple(READINGS.meanings)

_REQUIRED = {
    "height_m": "height_m",
    "frequency_mhz": "frequency_mhz, earfcn, nr_arfcn",
    "field_dbuvm": "field_dbuvm",
}
_NUMBERS = ("height_m", "frequency_mhz", "bandwidth_mhz", "field_dbuvm", "bearing_deg", "pci")
_TEXTS = ("polarization", "equipment")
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


@dataclass
class ReadingList:
    readings: list[ReadingRecord] = field(default_factory=list)  # the faultless ones
    faults: list[Fault] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


_EXPORTED = [column.name for column in fields(ReadingRecord) if column.compare]


def read_readings(
    data: bytes,
    *,
    mapping: Mapping[str, str] | None = None,
    defaults: Mapping[str, object] | None = None,
) -> ReadingList:
    """Bad input gives faults, never an exception.

    `mapping`: from a header to one of READING_COLUMNS, or to "" to ignore it.
    `defaults`: by field of ReadingRecord, the value for rows that have none.
    """
    try:
        table = read_table(data, READINGS, mapping)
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
    return write_csv(_EXPORTED, ([getattr(r, name) for name in _EXPORTED] for r in readings))


def readings_template_csv() -> bytes:
    moment = datetime(2026, 6, 1, 9, 30, tzinfo=UTC)
    return readings_csv(
        [ReadingRecord(56.2851, 24.3629, moment, 3, 2320, 5, 47.5, "V", 185, 100, "Example")]
    )


class _Reader:
    def __init__(self, table: Table, defaults: Mapping[str, Any]) -> None:
        self._table, self._defaults = table, defaults
        self._positions = Positions(table)
        self._remarks = Remarks()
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
        if result.faults:
            return result
        seen: dict[ReadingRecord, int] = {}
        local = _("Times with no zone were taken as local time (Riga and Vilnius).")
        repeat = _("A row that repeats an earlier one counts again in the median.")
        for facts in RowReader(table):
            if facts.row in table.misshapen:
                result.faults.append(table.misshapen[facts.row])
            elif record := self._record(facts):
                result.readings.append(record)
                if record.time_was_local:
                    self._remarks.add(local, record.row)
                if seen.setdefault(record, record.row) != record.row:
                    self._remarks.add(repeat, record.row)
            else:
                result.faults += facts.faults
        result.remarks += self._positions.remarks() + self._remarks.sentences()
        return result

    def _column_faults(self) -> list[Fault]:
        table = self._table
        required = {fact: names for fact, names in _REQUIRED.items() if fact not in self._defaults}
        if not self._time_header:
            required["measured_at"] = "measured_at, date + time"
        faults = table.faults + self._positions.missing_columns()
        levels = [c.header for c in table.columns if "dbm" in READINGS.candidates(c.header)[1]]
        if levels and not table.header_of("field_dbuvm"):
            required.pop("field_dbuvm", None)
            faults = [fault for fault in faults if fault.column != levels[0]]
            cause = _(
                "A level in dBm is the power at the receiver, and depends on its antenna and "
                "cable. §3.4 needs field strength: export the readings in dBµV/m."
            )
            faults.append(Fault(cause, column=levels[0]))
        return faults + missing_columns(table, required)

    def _record(self, facts: Facts) -> ReadingRecord | None:
        values = facts.values = {**self._defaults, **facts.values}
        for fact in _REQUIRED:
            if facts.lacks(fact):
                facts.refuse(fact, _("A value is needed."), self._table.header_of(fact))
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
