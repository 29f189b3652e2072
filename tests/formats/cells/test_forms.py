"""The same cells, however they are saved, give the same result."""

import csv
import re
from datetime import date

import pytest

from lvlt.arrangement.parties import Party
from lvlt.formats.cell_lists import CELL_COLUMNS, read_cells
from lvlt.formats.records import Technology
from lvlt.formats.tables.table import Column
from tests.formats.samples import CLEAN, as_csv, as_xlsx, grid, only_cell, only_fault, read, row

LINES = list(csv.reader(CLEAN.decode().splitlines()))
WITH_COMMAS = [[re.sub(r"(?<=\d)\.", ",", value) for value in line] for line in LINES]
UNITS = ["" if "_" not in header else header.rpartition("_")[2] for header in LINES[0]]
STEMS = [header.rpartition("_")[0] or header for header in LINES[0]]
HEADERS = {
    "english": "Site Name|Cell|COUNTRY|Operator|Lat (WGS 84)|Lon [°]|Height of antenna (m)|"
    "EffectiveHeightM|Centre frequency, MHz|BW|RAT|PCI|Synchronized (yes/no)|E.R.P. (dBW)|"
    "Azimuth (°)|Beamwidth (horizontal)|Tilt|Beamwidth (vertical, deg)",
    "latvian": "Stacija|Šūna|Valsts|Operators|Platums|Garums|Antenas augstums (m)|"
    "Efektīvais augstums (m)|Frekvence (MHz)|Joslas platums (MHz)|Tehnoloģija|PCI|Sinhronizēts|"
    "ERP (dBW)|Azimuts|Stara platums|Slīpums|Vertikālais stara platums",
    "latvian in full": "Bāzes stacijas nosaukums|Sektora Nr.|Valsts|Operators|Platums|Garums|"
    "Antenas augstums virs zemes līmeņa (m)|Efektīvais antenas augstums (m)|Vidējā frekvence|"
    "Bloka platums|Tehnoloģija|PCI (0-503)|Sinhronizēts|Efektīvā izstarotā jauda (e.r.p.), dBW|"
    "Antenas azimuts|Stara platums|Antenas noliece|Vertikālais stara platums",
    "lithuanian in full": "Bazinės stoties pavadinimas|Sektoriaus Nr.|Šalis|Operatorius|Platuma|"
    "Ilguma|Antenos aukštis virš žemės paviršiaus, m|Efektinis aukštis|Dažnis|Bloko plotis|"
    "Technologija|PhyCellId|Sinchronizuota|Efektyvioji spinduliuotės galia (e.r.p.), dBW|"
    "Antenos azimutas, laipsn.|Pluošto plotis|Antenos posvyris|Vertikalusis pluošto plotis",
    "lithuanian": "Stotis|Celė|Šalis|Operatorius|Platuma|Ilguma|Antenos aukštis, m|"
    "Efektyvusis aukštis, m|Dažnis, MHz|Juostos plotis, MHz|Technologija|PCI|Sinchronizuota|"
    "ERP, dBW|Azimutas|Spindulio plotis|Posvyris|Vertikalus spindulio plotis",
}
FORMS = {
    "bom": as_csv(LINES, encoding="utf-8-sig"),
    "utf-16 tabs": as_csv(LINES, "\t", "utf-16"),
    "utf-16 unmarked": as_csv(LINES, encoding="utf-16-be"),
    "semicolons": as_csv(WITH_COMMAS, ";"),
    "quoted decimal commas": as_csv(WITH_COMMAS),
    "sep line": b"sep=;\r\n" + as_csv(WITH_COMMAS, ";"),
    "old mac": CLEAN.replace(b"\n", b"\r"),
    "titles": as_csv([["Cells, 2026"], ["Operator", "X"], [], *LINES[:9], [""] * 18, *LINES[9:]]),
    "joined files": as_csv([*LINES[:9], LINES[0], *LINES[9:], ["Total", "44"]]),
    "unit row": as_csv([STEMS, UNITS, *LINES[1:]]),
    "row of dashes": as_csv([LINES[0], ["-"] * 18, *LINES[1:]]),
    "numbered columns": as_csv([LINES[0], range(1, 19), *LINES[1:]]),
    "trailing separators": as_csv([LINES[0], *([*line, ""] for line in LINES[1:])]),
    "empties dropped": re.sub(rb",+(?=\r?\n)", b"", CLEAN),
    "columns reversed": as_csv([line[::-1] for line in LINES]),
    "xlsx": as_xlsx([["Title"], [], *([None, *line] for line in LINES)]),
    **{
        name: as_csv([headers.split("|"), *WITH_COMMAS[1:]], ";", "cp1257")
        for name, headers in HEADERS.items()
    },
}


def test_the_clean_file():
    result = read_cells(CLEAN)
    assert (len(result.cells), result.faults, result.remarks, result.kind) == (44, [], [], "csv")
    assert [given.erp_dbw for given in result.cells[10].transmitters] == [26.8, 26.4]
    assert result.cells[10].row == 12


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form):
    result = read_cells(FORMS[form])
    assert result.faults == []
    assert result.cells == read_cells(CLEAN).cells


def test_the_baltic_code_page():
    result = read_cells(as_csv(grid(row(station="Rīga–Šiauliai")), encoding="cp1257"))
    assert only_cell(result).station == "Rīga–Šiauliai"
    assert "Windows-1257" in result.remarks[0]


@pytest.mark.parametrize(
    ("replaced", "header", "value"),
    [
        ("erp_dbw", "eirp_dbw", "32.15"),
        ("erp_dbw", "EIRP (dBm)", "62.15"),
        ("erp_dbw", "erp_dbm", "60"),
        ("erp_dbw", "ERP, W", "1 000"),
        ("erp_dbw", "erp_w", "1,000"),  # the coordinates show that the point is the decimal mark
        ("erp_dbw", "ERP", "60 dBm"),
        ("frequency_mhz", "EARFCN", "38800"),
        ("frequency_mhz", "NR-ARFCN", "463000"),
        ("frequency_mhz", "Frequency (GHz)", "2.315"),
        ("frequency_mhz", "frequency_mhz", "2,315"),
        ("bandwidth_mhz", "Bandwidth [kHz]", "20000"),
        ("bandwidth_mhz", "bandwidth_mhz", "20 MHz"),
        ("azimuth_deg", "azimuth_deg", "120°"),
        ("country", "country", "lv"),
        ("technology", "technology", "TD-LTE"),
        ("pci", "pci", "100.0"),
        ("cell", "cell", "1.0"),
    ],
)
def test_other_ways_to_give_a_fact(replaced, header, value):
    assert only_cell(read(row(replaced, **{header: value}))) == only_cell(read(row()))


@pytest.mark.parametrize(
    "position",
    [
        {"northing": "251389", "easting": "511828"},
        {"X (LKS-92)": "251 389,0", "Y (LKS-92)": "511,828"},
        {"x": "6252640", "y": "511830"},
        {"x": "24.19167", "y": "56.40694"},
    ],
)
def test_grid_positions(position):
    cell = only_cell(read(row("latitude", "longitude", **position)))
    assert (cell.latitude, cell.longitude) == pytest.approx((56.40694, 24.19167), abs=1e-5)


def test_columns_that_agree_keep_the_unconverted_value():
    cell = only_cell(read({"eirp_dbm": "62.2", "earfcn": "38800"} | row()))
    assert cell.transmitters[0].erp_dbw == 30


def test_a_name_is_preferred_to_an_id():
    result = read({"Site ID": "17", "Sector": "A"} | row("station", **{"Site name": "Bauska"}))
    assert (only_cell(result).station, only_cell(result).cell) == ("Bauska", "1")
    assert result.columns[0] == Column("Site ID", None, "The column Site name gives this name.")


def test_tilts_add_up_unless_a_pattern_holds_the_electrical_one():
    tilts = {"M-tilt": "2", "E-tilt": "4"}
    assert only_cell(read(row(**tilts))).transmitters[0].downtilt_deg == 6
    given = only_cell(read(row(**tilts, pattern="panel"), patterns=["Panel"])).transmitters[0]
    assert (given.downtilt_deg, given.antenna_pattern) == (2, "Panel")


def test_one_date_in_a_column_settles_the_order_of_the_others():
    result = read(row(in_service="01/02/2027"), row(cell="2", in_service="21/02/2027"))
    assert result.cells[0].in_service == date(2027, 2, 1)


def test_optional_columns_left_out_are_assumed_cautiously():
    result = read(row("cell", "operator", "country", "technology", "pci", "synchronised"))
    cell = only_cell(result)
    assert (cell.cell, cell.country, cell.technology) == ("2315-120", Party.LVA, Technology.LTE)
    assert (cell.pci, cell.synchronised, len(cell.assumptions)) == (None, False, 3)
    assert any("PCI cannot be checked" in remark for remark in result.remarks)


def test_unnamed_rows_are_one_cell_only_if_they_share_a_pci():
    rows = [row("cell"), row("cell", azimuth_deg="240"), row("cell", azimuth_deg="0", pci="101")]
    found = [(cell.cell, len(cell.transmitters)) for cell in read(*rows).cells]
    assert found == [("2315-120", 2), ("2315-0", 1)]


def test_a_repeated_row_is_a_second_transmitter_and_is_pointed_out():
    result = read(row(), row())
    assert len(only_cell(result).transmitters) == 2
    assert "repeats" in result.remarks[0]


def test_two_operators_may_use_one_station_name():
    result = read(row(), row(operator="Other", latitude="56.5"))
    assert ([cell.operator for cell in result.cells], result.faults) == (["Example", "Other"], [])


def test_beamwidth_360_is_omnidirectional():
    cell = only_cell(read(row(azimuth_deg="0", beamwidth_deg="360")))
    assert cell.emitter({}).transmitters[0].azimuth_deg is None


def test_the_officer_maps_an_unknown_header():
    odd = row("erp_dbw", Jauda="62.15", Notes="x")
    unmapped = read(odd)
    assert only_fault(unmapped).column == "erp_dbw"
    assert Column("Jauda", None) in unmapped.columns
    mapped = read(odd, mapping={"Jauda": "eirp_dbm", "pci": ""})
    assert (only_cell(mapped).transmitters[0].erp_dbw, only_cell(mapped).pci) == (30, None)


def test_a_file_of_wholly_unknown_headers_can_be_mapped():
    mapping = {f"c{number}": name for number, name in enumerate(row())}
    data = as_csv([["Title"], list(mapping), list(row().values())], ";")
    assert only_cell(read_cells(data, mapping=mapping)) == only_cell(read(row()))


@pytest.mark.parametrize("name", CELL_COLUMNS)
def test_each_meaning_is_its_own_header(name):
    columns = read(row(**{name: ""})).columns
    assert {column.header: column.meaning for column in columns}[name] == name


def test_a_power_for_part_of_the_block_is_never_taken_in_silence():
    given = row("erp_dbw", **{"EIRP (dBm/5MHz)": "56"})
    assert only_fault(read(given)).column == "erp_dbw"
    mapped = read(given, mapping={"EIRP (dBm/5MHz)": "eirp_dbm"})
    assert any("the field is understated" in remark for remark in mapped.remarks)
