"""Files in the forms that other people's programs write, each with its right result."""

import csv
from dataclasses import replace
from datetime import UTC, datetime
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from lvlt.formats.cell_lists import read_cells
from lvlt.formats.readings import read_readings
from tests.formats.samples import REPORTS, REQUEST, only_cell, only_fault

TYPED = {"height_m": 3, "frequency_mhz": 2320}


def cells(name, **options):
    return read_cells((REPORTS / name).read_bytes(), **options)


def readings(name, **typed):
    return read_readings((REPORTS / name).read_bytes(), defaults=TYPED | typed)


def assess(name, *options, errors=None):
    out = StringIO()
    call_command("assess", REPORTS / name, *options, stdout=out, stderr=errors or StringIO())
    rows = csv.DictReader(out.getvalue().splitlines())
    return [(float(row["border_dbuvm"]), row["verdict"]) for row in rows]


@pytest.mark.parametrize(
    "name",
    [
        "site.twin.csv",
        "split-dms.csv",
        "dms-as-decimal.csv",
        "technology-with-band.csv",
        "bandwidth-designator.csv",
        "backslash-parts.xlsx",
    ],
)
def test_one_site_in_many_spellings(name):
    assert assess(name) == [(62.54, "coordinate")]
    twin, cell = only_cell(cells("site.twin.csv")), only_cell(cells(name))
    assert replace(cell, latitude=twin.latitude, longitude=twin.longitude) == twin


def test_each_row_has_its_own_unit():
    assert assess("unit-column.csv") == assess("unit-column.twin.csv")


def test_power_gain_and_loss():
    with pytest.raises(CommandError):
        assess("power-gain-loss.csv", errors=(errors := StringIO()))
    assert "--column tx_power=tx_power_dbm" in errors.getvalue()
    result = cells("power-gain-loss.csv", mapping={"tx_power": "tx_power_dbm"})
    (given,) = only_cell(result).transmitters
    assert (given.erp_dbw, given.downtilt_deg, given.antenna_height_m) == (30, 4, 40)
    assert (given.azimuth_deg, given.beamwidth_deg, given.vertical_beamwidth_deg) == (0, 65, 7)
    assert "46 dBm + 17.15 dBi − 1 dB = 62.15 dBm e.i.r.p., or 30 dBW" in " ".join(result.remarks)


def test_a_planning_tool():
    cell = only_cell(cells("planning-tool.txt"))
    assert (cell.cell, cell.frequency_mhz, cell.pci) == ("Alfa_1", 2320, 100)
    assert (cell.transmitters[0].erp_dbw, cell.transmitters[0].downtilt_deg) == (30, 6)


@pytest.mark.parametrize(
    ("name", "field", "is_doubted"),
    [("pattern.twin.msi", 61.95, False), ("pattern-lobe-at-180.msi", 39.95, True)],
)
def test_a_lobe_that_points_backwards(name, field, is_doubted):
    errors = StringIO()
    [(found, _verdict)] = assess("pattern-cell.csv", "--pattern", REPORTS / name, errors=errors)
    assert found == pytest.approx(field, abs=0.5 if is_doubted else 0)
    assert ("points 180° away from the azimuth" in errors.getvalue()) is is_doubted


def test_a_target_named_by_frequency_and_position():
    result = cells("t12-modify-by-target.txt")
    cell = only_cell(result)
    assert (cell, cell.action) == (only_cell(cells("t12.twin.txt")), "MODIFY")
    assert list(result.targets) == [cell.target_reference] == ["2320 MHz 56°18′20″N 23°36′40″E"]


@pytest.mark.parametrize(("name", "withdrawn"), [("t12-withdraw.txt", ["OLD-1"]), ("t12.xml", [])])
def test_other_forms_of_t12(name, withdrawn):
    result = cells(name)
    assert (result.faults, result.cells) == ([], read_cells(REQUEST.encode()).cells)
    assert [withdrawal.target_reference for withdrawal in result.withdrawals] == withdrawn
    assert any("unverified" in remark for remark in result.remarks) is (name == "t12.xml")


def test_xml_on_one_line_in_utf_16_and_cut_short():
    text = (REPORTS / "t12.xml").read_text().replace("\n", "")
    assert len(read_cells(text.replace("UTF-8", "UTF-16").encode("utf-16")).cells) == 2
    assert "cut short" in only_fault(read_cells(text[:900].encode())).cause
    declared = text.replace("<ENOTICE>", '<!DOCTYPE a [<!ENTITY a "b">]><ENOTICE>')
    assert "document type" in only_fault(read_cells(declared.encode())).cause


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("readings.twin.csv", 2),
        ("field-unit-column.csv", 2),
        ("field-volts.csv", 1),
        ("gnettrack-time.txt", 2),
        ("gps-heading.csv", 1),
        ("no-gps-fix.csv", 2),
    ],
)
def test_readings_of_field_strength(name, count):
    result = readings(name)
    assert result.faults == []
    assert [r.field_dbuvm for r in result.readings] == pytest.approx([47, 48][:count], abs=0.011)
    first = result.readings[0]
    assert first.measured_at == datetime(2026, 7, 18, 11, 11, 8, tzinfo=UTC)
    assert (first.latitude, first.longitude, first.bearing_deg) == (56.366, 23.61, None)


@pytest.mark.parametrize(
    ("name", "typed"), [("gnettrack-dbm.txt", {"bandwidth_mhz": 20}), ("network-survey.csv", {})]
)
def test_rsrp(name, typed):
    assert "antenna's gain" in only_fault(readings(name, **typed)).cause
    first = readings(name, gain_dbi=0, **typed).readings[0]
    assert (round(first.field_dbuvm, 1), first.bandwidth_mhz, first.pci) == (78.3, 20, 100)
    assert (first.raw_value, first.is_estimate) == (-97, True)


def test_rows_without_a_position_are_counted():
    assert "Left out for want of a position: 2. Rows: 4, 5." in readings("no-gps-fix.csv").remarks
