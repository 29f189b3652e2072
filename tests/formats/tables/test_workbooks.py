import io
import re
import zipfile
from datetime import date

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from lvlt.formats.cell_lists import read_cells
from lvlt.formats.tables import workbook
from lvlt.formats.tables.table import MAX_ROWS
from tests.formats.samples import as_xlsx, grid, only_cell, only_fault, read, row

SHEET = "xl/worksheets/sheet1.xml"


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def unzipped(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return {name: archive.read(name) for name in archive.namelist()}


def patched(data, old, new):
    members = unzipped(data)
    assert old in members[SHEET]
    return zipped(members | {SHEET: members[SHEET].replace(old, new)})


@pytest.mark.parametrize("epoch", [None, MAC_EPOCH])
def test_typed_values(epoch):
    def edit(sheet):
        sheet["A2"].number_format = "0000"
        sheet.parent.epoch = epoch or sheet.parent.epoch

    typed = row("erp_dbw", station=7, cell=1.0, synchronised=True, erp_w=1.259)
    result = read_cells(as_xlsx(grid(typed | {"in_service": date(2027, 2, 1)}), edit))
    cell = only_cell(result)
    assert (cell.station, cell.cell, cell.synchronised, result.kind) == ("0007", "1", True, "xlsx")
    assert cell.in_service == date(2027, 2, 1)
    assert cell.transmitters[0].erp_dbw == pytest.approx(1, abs=0.001)


def test_shared_and_styled_strings_as_excel_saves_them():
    inline = b't="inlineStr"><is><t>Bauska</t></is>'
    members = unzipped(patched(as_xlsx(grid(row())), inline, b't="s"><v>1</v>'))
    link = b'<Relationship Id="s" Type="/sharedStrings" Target="strings.xml"/></Relationships>'
    links = "xl/_rels/workbook.xml.rels"
    members[links] = members[links].replace(b"</Relationships>", link)
    members["xl/strings.xml"] = (
        '<x:sst xmlns:x="main"><x:si><x:t>Other</x:t></x:si><x:si><x:r><x:rPr><x:b/></x:rPr>'
        "<x:t>Rīga </x:t></x:r><x:r><x:t>&amp; Co_x000D_</x:t></x:r></x:si></x:sst>"
    )
    assert only_cell(read_cells(zipped(members))).station == "Rīga & Co"


def test_a_formula_counts_by_its_saved_result():
    unsaved = as_xlsx(grid(row(azimuth_deg="=100+20")))
    assert "no saved result" in only_fault(read_cells(unsaved)).cause
    empty = re.search(rb"</f><v( ?/|></v)>", unzipped(unsaved)[SHEET])[0]  # lxml writes it in full
    saved = patched(unsaved, empty, b"</f><v>120</v>")
    assert only_cell(read_cells(saved)) == only_cell(read(row()))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"operator": "#REF!"}, "gives the error #REF!"),
        ({"cell": date(2026, 1, 2)}, "turned this name into a date"),
        ({"erp_dbw": date(2026, 5, 30)}, "not a number"),
    ],
)
def test_values_that_the_spreadsheet_spoiled(changes, cause):
    assert cause in only_fault(read_cells(as_xlsx(grid(row(**changes))))).cause


def test_a_value_merged_downwards_belongs_to_each_row():
    def merge(sheet):
        for area in ("A1:O1", "A3:A4", "N3:N4"):
            sheet.merge_cells(area)

    result = read_cells(as_xlsx([["Title"], *grid(row(), row(cell="2"))], merge))
    assert result.cells == read(row(), row(cell="2")).cells


def test_hidden_rows_are_read_and_pointed_out():
    data = as_xlsx(grid(row()), lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True))
    result = read_cells(data)
    assert (len(result.cells), "Hidden" in result.remarks[0]) == (1, True)


def test_the_list_is_found_among_other_sheets():
    data = as_xlsx(grid(row()), lambda sheet: sheet.parent.create_sheet("Notes", 0).append(["Hi"]))
    result = read_cells(data)
    assert (len(result.cells), "These were not: Notes" in result.remarks[0]) == (1, True)


def test_two_lists_are_refused_unless_one_is_hidden():
    def copy(state):
        return lambda sheet: setattr(sheet.parent.copy_worksheet(sheet), "sheet_state", state)

    assert "More than one" in only_fault(read_cells(as_xlsx(grid(row()), copy("visible")))).cause
    assert len(read_cells(as_xlsx(grid(row()), copy("hidden"))).cells) == 1


def test_other_archives():
    assert "damaged" in only_fault(read_cells(zipped({"content.xml": ""}))).cause
    assert "ZIP archive" in only_fault(read_cells(zipped({"cells.csv": ""}))).cause
    assert "damaged" in only_fault(read_cells(as_xlsx(grid(row()))[:2000])).cause


def test_entities_are_refused():
    declared = b'<!DOCTYPE a [<!ENTITY a "b">]><worksheet'
    data = patched(as_xlsx(grid(row())), b"<worksheet", declared)
    assert "damaged" in only_fault(read_cells(data)).cause


def test_limits(monkeypatch):
    rows = b"<row><c><v>1</v></c></row>" * (MAX_ROWS + 100) + b"</sheetData>"
    long = patched(as_xlsx(grid(row())), b"</sheetData>", rows)
    assert "100,000 rows" in only_fault(read_cells(long)).cause
    wide = as_xlsx(grid(row()), lambda sheet: sheet.cell(9, 16384, "x"))
    assert "500 columns" in only_fault(read_cells(wide)).cause
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    assert "unpacks to more than 1 MB" in only_fault(read_cells(long)).cause
