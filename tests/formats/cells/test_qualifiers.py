"""What qualifies a column is understood, or stops the reading. It is never dropped."""

import pytest

from lvlt.formats.cell_lists import read_cells
from lvlt.formats.tables.headers import Meaning, Vocabulary
from lvlt.formats.tables.table import read_table
from lvlt.formats.tables.vocabulary import CELLS
from tests.formats.samples import as_csv, as_xlsx, grid, only_cell, only_fault, read, row

REST = row("latitude", "longitude")
PARTS = ["56", "24", "25", "24", "11", "30"]


def assert_at_bauska(result):
    cell = only_cell(result)
    assert (cell.latitude, cell.longitude) == pytest.approx((56.40694, 24.19167), abs=2e-5)


def with_position(*lines, titles=()):
    """The last line holds the values, and those before it the headers."""
    rests = [list(REST), *[[""] * len(REST)] * (len(lines) - 2), list(REST.values())]
    return [*titles, *([*line, *rest] for line, rest in zip(lines, rests, strict=True))]


@pytest.mark.parametrize(
    "headers",
    [
        "LatDeg|LatMin|LatSec|LonDeg|LonMin|LonSec",
        "LAT_D|LAT_M|LAT_S|LON_D|LON_M|LON_S",
        "Lat (°)|Lat (')|Lat ('')|Long (°)|Long (′)|Long (″)",
        "Latitude|Minutes|Seconds|Longitude|Minutes|Seconds",
        "Platuma grādi|Platuma minūtes|Platuma sekundes|Garums, grādi|Garums, min|Garums, sek.",
        "Platumos laipsniai|Platumos minutės|Platumos sekundės|Ilguma, laipsn.|Minutės|Sekundės",
    ],
)
def test_a_column_for_each_part(headers):
    assert_at_bauska(read_cells(as_csv(with_position(headers.split("|"), PARTS))))


@pytest.mark.parametrize("parts", ["deg|min|sec", "°|'|\"", "grādi|minūtes|sekundes"])
@pytest.mark.parametrize("top", [("Latitude", "Longitude"), ("Platums (DMS)", "Garums (DMS)")])
def test_parts_under_a_merged_header(top, parts):
    def merge(sheet):
        for area in ("A1:C1", "D1:F1", "G1:G2", "H1:H2"):
            sheet.merge_cells(area)

    lines = with_position([top[0], "", "", top[1], "", ""], parts.split("|") * 2, PARTS)
    assert_at_bauska(read_cells(as_xlsx(lines, merge)))
    assert_at_bauska(read_cells(as_csv(lines)))


def test_a_merged_header_above_the_row_of_headers():
    lines = with_position(["deg", "min", "sec"] * 2, PARTS)
    assert_at_bauska(read_cells(as_csv([["Platuma", "", "", "Ilguma"], *lines])))


@pytest.mark.parametrize("headers", ["Latitude|||Longitude||", "Lat|a|b|Lon|c|d"])
def test_parts_that_no_header_names_are_asked_about(headers):
    data = as_xlsx(with_position(headers.split("|"), PARTS))
    answers = {fault.column: fault.answers[0] for fault in read_cells(data).faults}
    assert len(answers) == 4
    assert_at_bauska(read_cells(data, mapping=answers))


@pytest.mark.parametrize(
    ("notation", "values"),
    [
        ("DD.MMSS", ["56,2425", "24.113"]),
        ("DD.MMSSss", ["56.242500", "24.113000"]),
        ("DDMMSS", ["562425", "0241130"]),
        ("GG.MMSS", ["56.2425", "24.1130"]),
        ("°'\"", ["56°24'25\"", "24°11'30\""]),
        ("DDMM.mmm", ["5624.417", "02411.500"]),
        ("DD.MMmmm", ["56.24417", "24.115"]),
        ("DD.dddd", ["56.40694", "24.19167"]),
        ("WGS 84", ["56N24'25''", "24E11 30"]),
    ],
)
def test_a_notation_in_the_header_or_a_title(notation, values):
    headers = [f"Latitude ({notation})", f"Longitude ({notation})"]
    assert_at_bauska(read_cells(as_csv(with_position(headers, values))))
    if notation != "DD.MMSSss" and notation != "DD.MMmmm":
        titled = with_position(["Lat", "Lon"], values, titles=[[f"Koordinātas: {notation}"]])
        assert_at_bauska(read_cells(as_csv(titled)))


def test_decimal_degrees_under_dms_are_asked_about():
    data = as_csv(with_position(["Lat (DMS)", "Lon"], ["56.40694", "24.19167"]))
    assert only_fault(read_cells(data)).answers == ("latitude", "latitude_dms")
    assert_at_bauska(read_cells(data, mapping={"Lat (DMS)": "latitude"}))


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"latitude": "56.4", "lat min": "24"}, "lat min"),
        ({"latitude": "56", "lat min": ""}, "lat min"),
        ({"latitude": "56", "lat min": "75"}, "lat min"),
        ({"latitude": "56", "lat sec": "25"}, "lat sec"),
        ({"N/S": "S"}, "latitude"),
        ({"latitude": "57", "longitude": "24"}, "latitude"),
    ],
)
def test_parts_that_make_no_position(changes, column):
    assert only_fault(read(row(**changes))).column == column


def test_whole_degrees_can_be_confirmed():
    result = read(row(latitude="57", longitude="24"), mapping={"latitude": "latitude"})
    assert (only_cell(result).latitude, "whole degrees" in result.remarks[0]) == (57, True)


def test_a_list_that_never_has_60_in_its_decimals_is_doubted():
    rows = [row(station=n, latitude=f"57.1{n}{n}{n}", longitude=f"24.{n}{n}") for n in range(6)]
    assert read(*rows).faults == []
    rows = [row(station=n, latitude=f"57.20{n + 10}", longitude="24.5") for n in range(20)]
    assert [fault.answers[1] for fault in read(*rows).faults] == ["latitude_dms", "longitude_dms"]


def test_sixty_seconds_carry():
    assert only_cell(read(row(latitude="56°29'60\""))).latitude == 56.5


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Remote tilt 2", "3"),
        ("Elevation (°)", "-3"),
        ("Antenas papildus noliece", "3"),
        ("Duplexer loss", "1"),
        ("Zudumi kabelī", "1"),
        ("Jungčių nuostoliai", "1"),
        ("Power back-off", "3"),
        ("Power type", "EIRP"),
        ("Height reference", "AMSL"),
        ("DX (m)", "25"),
        ("Format", "DMS"),
        ("Datum", "Pulkovo 1942"),
        ("Minutes of the latitude, rounded", "25"),
        ("Mērvienība", "zirgspēki"),
    ],
)
def test_a_column_that_may_qualify_another_is_asked_about(header, value):
    given = row(downtilt_deg="2", **{header: value})
    result = read(given)
    assert (only_fault(result).column, result.cells, result.columns[-1].asked) == (header, [], True)
    assert only_cell(read(given, mapping={header: ""})) == only_cell(read(row(downtilt_deg="2")))


@pytest.mark.parametrize(
    "columns",
    [
        {"DX (m)": "0", "Duplexer loss": "", "Datum": "WGS 84", "Ground elevation (m)": "70"},
        {"Min RxLev": "-120", "Admin": "x", "Speed": "3", "Speed unit": "km", "Sector type": "M"},
    ],
)
def test_columns_that_change_nothing_are_not(columns):
    assert only_cell(read(row(**columns))) == only_cell(read(row()))


def test_a_wider_vocabulary_is_asked_the_same_but_never_about_its_own_columns():
    wider = Vocabulary([*CELLS.meanings.values(), Meaning("note", "note", "loss of service", str)])
    data = as_csv(grid(row(**{"Loss of service": "3", "Duplexer loss": "1"})))
    assert [fault.column for fault in read_table(data, wider, None).faults] == ["Duplexer loss"]


@pytest.mark.parametrize(
    ("replaced", "columns"),
    [
        ("erp_dbw", {"ERP": "60", "Mērvienība": "dBm"}),
        ("erp_dbw", {"EIRP": "62,15", "Matavimo vienetai": "dBm"}),
        ("erp_dbw", {"Power unit": "kW", "ERP": "1"}),
        ("erp_dbw", {"ERP": "1000", "": "W"}),
        ("erp_dbw", {"ERP": "1000000", "ERP unit": "mW", "Height unit": "m"}),
        ("frequency_mhz", {"Frequency": "2315000"}),
        ("frequency_mhz", {"Frequency": "2.315", "Frequency unit": "GHz"}),
        ("frequency_mhz", {"Kanāla numurs": "463000"}),
        ("bandwidth_mhz", {"Bandwidth": "20000"}),
        ("bandwidth_mhz", {"Bandwidth (kHz)": "20M0W7DEW"}),
        ("bandwidth_mhz", {"Emission designator": "20M0G7W--"}),
        *(("technology", {"RAT": name}) for name in ("LTE2300", "TD-LTE B40", "L23", "4G 2.3 GHz")),
    ],
)
def test_a_unit_or_a_band_beside_the_value(replaced, columns):
    assert only_cell(read(row(replaced, **columns))) == only_cell(read(row()))


@pytest.mark.parametrize(
    "columns",
    [
        {"ERP (dBW)": "30", "Unit": "dBm"},
        {"ERP": "30", "ERP unit": "hp"},
        {"erp_dbw": "30", "antenna_height_m": "120", "Height unit": "ft"},
    ],
)
def test_a_unit_that_does_not_fit_is_a_fault(columns):
    result = read(row("erp_dbw", **columns))
    assert (result.cells, len(result.faults)) == ([], 1)


@pytest.mark.parametrize("title", [["Unit", "dBm"], ["Jauda norādīta dBm"], ["Galia, dBm"]])
def test_a_unit_in_a_title_row(title):
    data = as_csv([["Cells at 2300 MHz"], title, *grid(row("erp_dbw", ERP="60"))])
    assert only_cell(read_cells(data)) == only_cell(read(row()))


@pytest.mark.parametrize(
    "title", ["Heights in feet", "Survey by FT Ltd", "Aukščiai virš jūros lygio"]
)
def test_a_title_that_may_give_another_unit_stops_the_reading(title):
    data = as_csv([[title], *grid(row("antenna_height_m", Height="120"))])
    assert only_fault(read_cells(data)).column == "Height"


@pytest.mark.parametrize(
    "columns",
    [
        {"Jauda, dBm": "46", "Antenas pastiprinājums": "17,15", "Fīdera zudumi": "1"},
        {"Tx power (W)": "39.81", "Gain (dBd)": "15", "Feeder loss": "1"},
        {
            "Raidītāja jauda, dBm": "47",
            "Pastiprinājums": "17,15",
            "Zudumi": "1",
            "Citi zudumi": "1",
        },
        {"Siųstuvo galia, dBW": "16", "Stiprinimas": "17,15", "Kabelio nuostoliai, dB": "1"},
        {"tx_power_dbm": "46", "gain_dbi": "17.15", "Total loss": "1", "Cable loss": "0.4"},
    ],
)
def test_power_as_a_sum(columns):
    given = only_cell(read(row("erp_dbw", **columns))).transmitters[0]
    assert given.erp_dbw == pytest.approx(30, abs=0.001)


@pytest.mark.parametrize(
    ("columns", "column"),
    [
        ({}, "gain_dbi"),
        ({"Gain": ""}, "Gain"),
        ({"Gain": "17", "Loss": "-1"}, "Loss"),
        ({"Gain": "17", "MIMO": "4x4"}, "MIMO"),
        ({"Gain": "15", "Gain type": "D"}, "Gain type"),
    ],
)
def test_a_sum_that_is_not_certain(columns, column):
    assert only_fault(read(row("erp_dbw", tx_power_dbm="46", **columns))).column == column


def test_a_sum_that_contradicts_the_radiated_power_is_pointed_out():
    assert "do not add up" in read(row(tx_power_dbm="52", gain_dbi="17")).remarks[0]


def test_an_additional_tilt_counts_beside_a_pattern_too():
    tilts = {"M-tilt": "2", "E-tilt": "3", "Papildomas posvyris": "4"}
    cell = only_cell(read(row(**tilts, pattern="P"), patterns=["P"]))
    assert cell.transmitters[0].downtilt_deg == 6


def test_an_antenna_marked_omnidirectional_has_no_azimuth():
    assert only_cell(read(row(tx_ant_omni_indicator="O"))).transmitters[0].azimuth_deg is None
