"""Readings in other units, and the habits of receivers and phones."""

from datetime import UTC, datetime

import pytest

from lvlt.formats.readings import read_readings, readings_csv
from lvlt.formats.values.parsing import parse_moment
from tests.formats.samples import as_csv, grid, only_fault
from tests.formats.test_readings import read, row


def level(**columns):
    return row("field_dbuvm", **{"frequency_mhz": "2320"} | columns)


def phone(**columns):
    logged = {"EARFCN": "38850", "PCI": "100", "NetworkTech": "4G", "RSRP": "-97"}
    return row("field_dbuvm", "frequency_mhz", bandwidth_mhz="20") | logged | columns


@pytest.mark.parametrize(
    ("columns", "typed", "field"),
    [
        ({"E (mV/m)": "0.224"}, {}, 47.0),
        ({"Lauka intensitāte, µV/m": "224"}, {}, 47.0),
        ({"Lauko stipris": "2,24E-4", "Vienetai": "V/m"}, {}, 47.0),
        ({"Field": "0.224 mV/m"}, {}, 47.0),
        ({"Level [dBmV/m]": "-13"}, {}, 47.0),
        ({"Level (dBm)": "-97"}, {"gain_dbi": 0}, 47.53),
        ({"Līmenis, dBm": "-97"}, {"gain_dbi": 5, "cable_loss_db": 2}, 44.53),
        ({"Level (dBm)": "-97"}, {"antenna_factor_db": 30, "cable_loss_db": 2}, 41.99),
        ({"Lygis, dBµV": "10"}, {"antenna_factor_db": 30, "cable_loss_db": 2}, 42.0),
        ({"Level (dBuV)": "10", "Antenna factor (dB/m)": "30", "Cable loss": "2"}, {}, 42.0),
    ],
)
def test_a_level_becomes_a_field(columns, typed, field):
    result = read(level(**columns), defaults=typed)
    (reading,) = result.readings
    assert (reading.field_dbuvm, reading.is_estimate) == (field, False)
    (again,) = read_readings(readings_csv([reading])).readings
    assert (again, again.raw_value, again.raw_unit) == (
        reading,
        reading.raw_value,
        reading.raw_unit,
    )
    assert again.conversion == reading.conversion != ""


def test_the_conversion_is_told_as_it_was_made():
    result = read(level(level_dbuv="10"), defaults={"gain_dbi": 3, "cable_loss_db": 1})
    assert result.readings[0].conversion == (
        "E = level in dBµV − 29.77 + 20·lg(f in MHz) − antenna gain 3 dBi + cable loss 1 dB"
    )


def test_each_row_in_its_own_unit():
    given = [("47", "dBµV/m"), ("0.224", "mV/m"), ("17", "dBµV"), ("47", "")]
    result = read(*(level(Level=v, Unit=u) for v, u in given), defaults={"antenna_factor_db": 30})
    assert ([r.field_dbuvm for r in result.readings], only_fault(result).row) == ([47] * 3, 5)


@pytest.mark.parametrize("title", [["Unit", "mV/m"], ["Mērvienība: mV/m"], ["Vienetai", "[mV/m]"]])
def test_a_unit_in_a_title_row(title):
    lines = [["RBW", "100", "kHz"], title, *grid(level(Field="0.224"))]
    assert read_readings(as_csv(lines, ";")).readings[0].field_dbuvm == 47


def test_a_title_row_may_put_the_times_in_utc():
    lines = [["Time zone", "UTC"], *grid(row(measured_at="2026-07-01 12:30"))]
    assert read_readings(as_csv(lines)).readings[0].measured_at.hour == 12
    lines[0][1] = "UTC+1"
    assert only_fault(read_readings(as_csv(lines))).column == "measured_at"


def test_fields_near_zero_are_doubted():
    rows = [row(field_dbuvm="0.224"), row(field_dbuvm="1.2")]
    assert "near 0" in only_fault(read(*rows)).cause
    assert read(*rows, mapping={"field_dbuvm": "field_mvm"}).readings[0].field_dbuvm == 47
    assert read(*rows, mapping={"field_dbuvm": "field_dbuvm"}).readings[0].field_dbuvm == 0.224


@pytest.mark.parametrize("columns", [{"Attenuator (dB)": "10"}, {"Time zone": "CET"}])
def test_a_column_that_may_qualify_a_reading_is_asked_about(columns):
    assert only_fault(read(row(**columns))).column in columns


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"RSRP": ""}, "want of a level: 1"),
        ({"RSRP": "-200"}, "want of a level: 1"),
        ({"RSRP": "2147483647"}, "want of a level: 1"),
        ({"latitude": "NaN", "longitude": "NaN"}, "want of a position: 1"),
        ({"EARFCN": "1300"}, "another band: 1"),
        ({"NetworkTech": "5G"}, "can be converted: 1"),
    ],
)
def test_rows_that_are_left_out(columns, reason):
    result = read(phone(), phone(**columns), defaults={"gain_dbi": 0})
    assert (result.faults, len(result.readings)) == ([], 1)
    assert f"{reason}. Rows: 3." in " ".join(result.remarks)
    assert "No row" in only_fault(read(phone(**columns), defaults={"gain_dbi": 0})).cause


def test_rsrp_needs_an_lte_bandwidth():
    fault = only_fault(read(phone(bandwidth_mhz="0.2"), defaults={"gain_dbi": 0}))
    assert "LTE cell's bandwidth" in fault.cause
    narrow = read(phone(bandwidth_mhz="5"), defaults={"gain_dbi": 0})
    assert narrow.readings[0].field_dbuvm == 72.3


def test_a_log_of_several_cells_is_split():
    rows = [phone(PCI="7"), phone(), phone(RSRP="-96"), phone(EARFCN="39050")]
    result = read(*rows, defaults={"gain_dbi": 0})
    assert "several cells" in only_fault(result).cause
    assert result.cells == {"2320 MHz PCI 100": 2, "2320 MHz PCI 7": 1, "2340 MHz PCI 100": 1}
    chosen = read(*rows, defaults={"gain_dbi": 0, "cell": "2320 MHz PCI 100"})
    assert (chosen.faults, [reading.row for reading in chosen.readings]) == ([], [3, 4])


def test_a_course_is_a_bearing_only_if_the_officer_says_so():
    moving = row(Bearing="87", Ātrums="14")
    assert read(moving).readings[0].bearing_deg is None
    assert read(moving, mapping={"Bearing": "bearing_deg"}).readings[0].bearing_deg == 87
    assert read(row(Bearing="87")).readings[0].bearing_deg == 87


@pytest.mark.parametrize(
    "text", ["2026.07.18_14.11.08", "20260718_141108", "2026-07-18 14-11-08", "20260718T111108Z"]
)
def test_times_without_colons(text):
    assert parse_moment(text) == datetime(2026, 7, 18, 11, 11, 8, tzinfo=UTC)
