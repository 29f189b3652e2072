"""What cannot be read for certain is refused, with its row, column and cause."""

import math
from dataclasses import replace

import pytest

from lvlt.arrangement.bands import Band
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import TERMS_2014
from lvlt.formats.cell_lists import check_cell, read_cells
from lvlt.formats.records import TransmitterRecord
from lvlt.formats.tables.table import MAX_BYTES, MAX_ROWS
from lvlt.radio.border import Border
from tests.formats.samples import CLEAN, as_csv, grid, only_cell, only_fault, read, row


@pytest.mark.parametrize(
    ("changes", "column", "cause"),
    [
        ({"frequency_mhz": "2380.1"}, "frequency_mhz", "2370.1–2390.1 MHz reaches outside"),
        ({"frequency_mhz": "1800"}, "frequency_mhz", "outside the band"),
        ({"bandwidth_mhz": "0"}, "bandwidth_mhz", "possible sizes"),
        ({"pci": "504"}, "pci", "0–503"),
        ({"pci": "1008", "technology": "NR"}, "pci", "0–1007"),
        ({"pci": "10.5"}, "pci", "whole number"),
        ({"country": "LTU"}, "latitude", "inside LVA, not in LTU"),
        ({"country": "EST"}, "country", "neither LVA nor LTU"),
        ({"latitude": "24.19167", "longitude": "56.40694"}, "latitude", "swapped"),
        ({"latitude": "58.4", "longitude": "26.7"}, "latitude", "neither Latvia nor Lithuania"),
        ({"longitude": ""}, "longitude", "needed"),
        ({"station": ""}, "station", "needed"),
        ({"erp_dbw": "60"}, "erp_dbw", "another unit"),
        ({"erp_dbw": "43 dBm"}, "erp_dbw", "is in dBm"),
        ({"erp_dbw": "nan"}, "erp_dbw", "not a number"),
        ({"antenna_height_m": "-4"}, "antenna_height_m", "possible range"),
        ({"azimuth_deg": "361"}, "azimuth_deg", "possible range"),
        ({"beamwidth_deg": ""}, "beamwidth_deg", "needs a beamwidth"),
        ({"technology": "LTE FDD"}, "technology", "only TDD"),
        ({"synchronised": "partly"}, "synchronised", "neither yes nor no"),
        ({"antenna_pattern": "Panel"}, "antenna_pattern", "no antenna pattern named"),
        ({"operator": "x" * 201}, "operator", "longer than 200"),
        ({"eirp_dbw": "30"}, "eirp_dbw", "disagrees with “30” in column erp_dbw"),
        ({"earfcn": "38900"}, "earfcn", "disagrees"),
        ({"x": "252389", "y": "511828"}, "x", "m from the latitude"),
        ({"tilt": "3", "mtilt": "2", "etilt": "4"}, "tilt", "not the sum"),
    ],
)
def test_a_faulty_row(changes, column, cause):
    result = read(row(**changes))
    fault = only_fault(result)
    assert (fault.row, fault.column, result.cells) == (2, column, [])
    assert cause in fault.cause


def test_a_block_may_touch_the_edge_of_the_band_given():
    assert read(row(frequency_mhz="2380")).faults == []
    assert only_fault(read(row(), band=Band.between(2310, 2400))).column == "frequency_mhz"


def test_every_fault_is_listed_and_good_cells_are_kept():
    result = read(row(), row(erp_dbw="x", pci="504"), row(cell="2"))
    assert [(fault.row, fault.column) for fault in result.faults] == [(3, "erp_dbw"), (3, "pci")]
    assert [cell.cell for cell in result.cells] == ["2"]


def test_only_cells_of_the_country_asked_for():
    assert only_fault(read(row(), country=Party.LTU)).column == "country"
    assert "other country" in only_fault(read(row("country"), country=Party.LTU)).cause


def test_at_the_line_the_country_column_decides():
    longitude, latitude = (
        Border.bundled().geography.line.interpolate(0.5, normalized=True).coords[0]
    )
    place = {"latitude": f"{latitude + 0.0003:.6f}", "longitude": f"{longitude:.6f}"}
    for party in Party:
        assert only_cell(read(row(**place, country=party))).country is party
    assert "country must be given" in only_fault(read(row("country", **place))).cause


@pytest.mark.parametrize(
    ("replaced", "header", "cause"),
    [
        ("erp_dbw", "ERP", "no unit"),
        ("erp_dbw", "erp_dbw (dBm)", "more than one unit"),
        ("erp_dbw", "EIRP (dBm/MHz)", "more than one unit"),
        ("antenna_height_m", "Height (ft)", "cannot be in ft"),
        ("azimuth_deg", "Azimuth (rad)", "cannot be in rad"),
    ],
)
def test_a_header_with_no_usable_unit(replaced, header, cause):
    fault = only_fault(read(row(replaced, **{header: "30"})))
    assert (fault.row, fault.column) == (None, header)
    assert cause in fault.cause


@pytest.mark.parametrize(
    ("replaced", "header"), [("erp_dbw", "Power (dBm)"), ("antenna_height_m", "Height (m ASL)")]
)
def test_a_header_that_may_mean_something_else_is_not_guessed(replaced, header):
    assert only_fault(read(row(replaced, **{header: "30"}))).column == replaced


def test_a_thousands_mark_with_nothing_to_settle_it():
    fault = only_fault(read(row("erp_dbw", erp_w="1,500", latitude="57 10", longitude="25 10")))
    assert "decimal or a thousands separator" in fault.cause


@pytest.mark.parametrize(
    ("position", "cause"),
    [
        ({"x": "511828", "y": "251389"}, "neither Latvia nor Lithuania"),
        ({"x": "511830", "y": "6252640"}, "swapped"),
        ({"x (LKS-92)": "6252640", "y": "511830"}, "not a northing in LKS-92"),
    ],
)
def test_doubtful_grid_positions(position, cause):
    assert cause in only_fault(read(row("latitude", "longitude", **position))).cause


@pytest.mark.parametrize(
    "changes",
    [
        {"frequency_mhz": "2320"},
        {"bandwidth_mhz": "10"},
        {"pci": "101"},
        {"technology": "NR"},
        {"synchronised": "yes"},
        {"operator": "Other"},
        {"latitude": "56.5", "cell": "2"},
        {"operator": "", "cell": "2"},
    ],
)
def test_rows_that_contradict_each_other(changes):
    result = read(row(), row(**changes))
    fault = only_fault(result)
    assert (fault.row, fault.column, result.cells) == (3, next(iter(changes)), [])


@pytest.mark.parametrize(
    ("data", "number", "cause"),
    [
        (CLEAN.replace(b"19.9,311", b"19,9,311"), 7, "needs quotation marks"),
        (CLEAN.replace(b"20.9,48", b"48"), 2, "separator is missing"),
        (CLEAN[: CLEAN.rindex(b"9.7")], 51, "cut short"),
        (CLEAN.replace(b"S003", b'"S003'), 4, "not closed"),
        (CLEAN.partition(b"\n")[2], 1, "no header row"),
    ],
    ids=["decimal comma", "lost value", "cut", "open quote", "no header"],
)
def test_values_that_may_have_slipped(data, number, cause):
    fault = only_fault(read_cells(data))
    assert fault.row == number
    assert cause in fault.cause


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b",,\n,,\n", "empty"),
        (CLEAN.partition(b"\n")[0], "no rows"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"<html>\n<head>\n</head><table>", "web page"),
        (CLEAN + b"\x00x", "binary"),
        ("Rīga Cēsis\n".encode() + "Rīga".encode("cp1257"), "line 2 is damaged"),
    ],
    ids=range(8),
)
def test_what_is_no_cell_list(data, cause):
    assert cause in only_fault(read_cells(data)).cause


def test_limits():
    assert "25 MB" in only_fault(read_cells(b"x" * (MAX_BYTES + 1))).cause
    long = as_csv(grid(row())[:1]) + b"x\n" * (MAX_ROWS + 1)
    assert "100,000 rows" in only_fault(read_cells(long)).cause


def test_a_typed_cell_gets_the_same_checks():
    cell = replace(
        only_cell(read(row())),
        latitude=math.nan,
        frequency_mhz=math.inf,
        pci=504,
        transmitters=(TransmitterRecord(40, math.nan, azimuth_deg=10),),
    )
    faults = check_cell(cell, band=TERMS_2014.band, border=Border.bundled())
    columns = ["latitude", "frequency_mhz", "pci", "erp_dbw", "beamwidth_deg"]
    assert [fault.column for fault in faults] == columns
