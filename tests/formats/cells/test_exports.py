import csv
import io
import json
import math
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings

from lvlt.arrangement.parties import Party
from lvlt.formats.cell_lists import read_cells
from lvlt.formats.cells import export
from lvlt.formats.tables.spreadsheet import write_csv, write_xlsx
from lvlt.formats.values.dates import LOCAL
from tests.formats.samples import PATTERNS, cell_lists, only_cell, read, row

TEXTS = ["=1+1", "+371", "-x", "@SUM(A1)", " =1", "\t=1"]
VALUES = [-3.5, 7, Decimal("1.5"), None, math.nan, True, "a\x00b", date(2026, 7, 1)]
VALUES.append(datetime(2026, 7, 1, 15, 30, tzinfo=LOCAL))


@pytest.mark.parametrize("write", [export.cells_csv, export.cells_xlsx])
@settings(deadline=None, max_examples=60)
@given(cells=cell_lists)
def test_an_export_imports_again_unchanged(write, cells):
    result = read_cells(write(cells), patterns=PATTERNS)
    assert result.faults == []
    assert result.cells == cells


@pytest.mark.parametrize("template", [export.template_csv, export.template_xlsx])
@pytest.mark.parametrize("party", Party)
def test_the_template_imports(template, party):
    result = read_cells(template(party), country=party)
    assert (only_cell(result).station, result.remarks) == ("Example station", [])


def test_csv_keeps_text_as_text_and_numbers_as_numbers():
    header, line = csv.reader(io.StringIO(write_csv(TEXTS, [VALUES]).decode("utf-8-sig")))
    assert header == [f"'{text}" for text in TEXTS]
    assert line == ["-3.5", "7", "1.5", "", "", "yes", "a b", "2026-07-01", "2026-07-01T12:30:00Z"]


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers():
    data = write_xlsx(TEXTS, [TEXTS, VALUES], "Cases: 2026/27 [all of them, both Parties]")
    header, texts, values = openpyxl.load_workbook(io.BytesIO(data)).active.iter_rows()
    for line in (header, texts):
        assert [(cell.value, cell.data_type) for cell in line[:6]] == [(t, "s") for t in TEXTS]
    assert [cell.value for cell in values[:7]] == [-3.5, 7, 1.5, None, None, "yes", "a b"]
    assert values[8].value.isoformat() == "2026-07-01T12:30:00"
    assert "UTC" in values[8].number_format


def test_geojson():
    cell = only_cell(read(row(in_service="2027-01-01")))
    extras = [{"verdict": "coordinate", "margin_db": -math.inf}]
    (feature,) = json.loads(export.cells_geojson([cell], extras))["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [24.19167, 56.40694]}
    properties = feature["properties"]
    assert (properties["verdict"], properties["margin_db"]) == ("coordinate", None)
    assert (properties["in_service"], properties["transmitters"][0]["erp_dbw"]) == (
        "2027-01-01",
        30,
    )


def test_kml():
    cell = replace(only_cell(read(row(), row(erp_dbw="27"))), station="<b>Rīga</b> &\x01")
    root = ElementTree.fromstring(export.cells_kml([cell], [{"verdict": "coordinate"}]))
    assert root.findtext(".//{*}name") == "<b>Rīga</b> &  / 1"
    assert root.findtext(".//{*}coordinates") == "24.19167,56.40694"
    data = {item.get("name"): item.findtext("{*}value") for item in root.iterfind(".//{*}Data")}
    assert (data["verdict"], data["erp_dbw"]) == ("coordinate", "30; 27")
