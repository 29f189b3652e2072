from dataclasses import astuple, replace
from datetime import UTC, date, datetime, time

import pytest

from lvlt.formats.readings import (
    READING_COLUMNS,
    ReadingRecord,
    check_reading,
    read_readings,
    readings_csv,
    readings_template_csv,
)
from lvlt.formats.tables.spreadsheet import write_xlsx
from tests.formats.samples import as_csv, as_xlsx, grid, only_fault

READING = ReadingRecord(56.28, 24.36, datetime(2026, 7, 1, 12, 30, tzinfo=UTC), 3, 2315, 0.2, 47.5)
ROW = {
    "latitude": "56.28",
    "longitude": "24.36",
    "measured_at": "2026-07-01T12:30:00Z",
    "height_m": "3",
    "frequency_mhz": "2315",
    "bandwidth_mhz": "0.2",
    "field_dbuvm": "47.5",
}


def row(*without, **changes):
    return {name: value for name, value in ROW.items() if name not in without} | changes


def read(*rows, **options):
    return read_readings(as_csv(grid(*rows)), **options)


@pytest.mark.parametrize(
    ("replaced", "columns", "local"),
    [
        ("measured_at", {"Time": "01.07.2026 15:30"}, True),
        ("measured_at", {"Time (UTC)": "2026-07-01 12:30"}, False),
        ("measured_at", {"Datums": "01.07.2026", "Laiks": "15:30:00"}, True),
        ("measured_at", {"Date": "2026-07-01", "UTC time": "12:30"}, False),
        ("measured_at", {"Date (UTC)": "2026-07-01", "Time": "12:30"}, False),
        ("measured_at", {"Date": "2026-07-01 15:30"}, True),
        ("bandwidth_mhz", {"RBW (kHz)": "200"}, False),
        ("frequency_mhz", {"Frequency [Hz]": "2315000000"}, False),
        ("field_dbuvm", {"Level (dBµV/m)": "47,5", "Level (dBm)": "-90"}, False),
        ("field_dbuvm", {"Lauko stipris, dB(μV/m)": "47.5"}, False),
    ],
)
def test_other_ways_to_give_a_fact(replaced, columns, local):
    result = read(row(replaced, **columns))
    assert (result.faults, result.readings) == ([], [READING])
    assert result.readings[0].time_was_local is local
    assert any("local time" in remark for remark in result.remarks) is local


def test_a_workbook_with_typed_dates_and_times():
    data = as_xlsx(grid(row("measured_at", date=date(2026, 7, 1), time=time(15, 30))))
    assert read_readings(data).readings == [READING]


def test_a_workbook_date_is_not_taken_for_midnight():
    data = as_xlsx(grid(row(measured_at=date(2026, 7, 1))))
    assert "no time of day" in only_fault(read_readings(data)).cause


def test_an_exported_workbook_stays_in_utc():
    assert read_readings(write_xlsx(list(ROW), [astuple(READING)[:7]])).readings == [READING]


def test_defaults_fill_only_what_is_missing():
    bare = row("height_m", "bandwidth_mhz")
    assert only_fault(read(bare)).column == "height_m"
    defaults = {"height_m": 3, "frequency_mhz": 2350, "bandwidth_mhz": 0.2, "equipment": "R1"}
    assert read(bare, defaults=defaults).readings == [replace(READING, equipment="R1")]


def test_mapping():
    assert read(row("field_dbuvm", Mag="47.5"), mapping={"Mag": "field_dbuvm"}).readings == [
        READING
    ]


@pytest.mark.parametrize("header", ["Level (dBm)", "RSRP [dBm]", "Field strength (dBm)"])
def test_a_level_in_dbm_asks_for_the_antenna(header):
    fault = only_fault(read(row("field_dbuvm", **{header: "-90"})))
    assert (fault.column, "power at the receiver" in fault.cause) == (header, True)


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("field_dbuvm", "-90", "dBm"),
        ("measured_at", "2026-10-25 03:30", "came twice"),
        ("measured_at", "", "needed"),
        ("latitude", "0", "neither Latvia nor Lithuania"),
        ("frequency_mhz", "2.315e9", "possible range"),
    ],
)
def test_a_faulty_row_leaves_the_others(column, value, cause):
    result = read(row(), row(**{column: value}))
    fault = only_fault(result)
    assert (fault.row, fault.column, result.readings) == (3, column, [READING])
    assert cause in fault.cause


def test_a_repeated_row_is_pointed_out():
    result = read(row(), row())
    assert (len(result.readings), result.remarks[0].endswith("median. Rows: 3.")) == (2, True)


def test_export_and_template_import_again():
    full = replace(READING, polarization="+45", bearing_deg=1 / 3, pci=0, equipment="=Mērītājs")
    assert read_readings(readings_csv([READING, full])).readings == [READING, full]
    assert len(read_readings(readings_template_csv()).readings) == 1


def test_a_typed_reading_gets_the_same_checks():
    faults = check_reading(replace(READING, height_m=-1, bearing_deg=400))
    assert [fault.column for fault in faults] == ["height_m", "bearing_deg"]


@pytest.mark.parametrize("name", READING_COLUMNS)
def test_each_meaning_is_its_own_header(name):
    columns = read(row(**{name: ""})).columns
    assert {column.header: column.meaning for column in columns}[name] == name
