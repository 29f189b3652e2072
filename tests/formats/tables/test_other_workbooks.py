""".xls, .ods and .xlsb keep the guarantees of .xlsx.

LibreOffice 7.4 saved the .xls and .ods files from `LINES`. It cannot write .xlsb, so that is built
here.
"""

import tracemalloc
from datetime import date
from struct import pack

import pytest

from lvlt.formats.cell_lists import read_cells
from tests.formats.samples import grid, only_fault, read, row
from tests.formats.tables.test_workbooks import unzipped, zipped
from tests.shared import DATA

KINDS = ["xls", "ods", "xlsb"]
TYPED = {"station": "Rīga", "latitude": 56.40694, "erp_dbw": 30, "azimuth_deg": 120.25}
TYPED |= {"synchronised": True, "in_service": date(2027, 2, 1)}
# The station and the azimuth are merged down over the last row, which is hidden.
LINES = [
    ["Title"],
    *grid(row(**TYPED), row(**TYPED | {"cell": "2", "station": "", "azimuth_deg": ""})),
]
AZIMUTH = LINES[1].index("azimuth_deg")


def record(kind, body=b""):
    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

    return number(kind) + number(len(body)) + body


def text(value):
    return pack("<I", len(value)) + value.encode("utf-16-le")


def cell(column, value, strings):
    start = pack("<II", column, isinstance(value, date))
    if value == "#DIV/0!":
        return record(11, start + b"\x07" + bytes(10))
    if isinstance(value, str):
        strings.append(value)
        return record(7, start + pack("<I", len(strings) - 1))
    if isinstance(value, bool):
        return record(4, start + bytes([value]))
    if isinstance(value, date):
        value = (value - date(1899, 12, 30)).days
    if value * 100 == int(value * 100):
        return record(2, start + pack("<i", int(value * 100) << 2 | 3))
    return record(5, start + pack("<d", value))


def xlsb(lines, more=b""):
    strings, sheet = (
        [],
        bytearray(record(129) + record(148, pack("<4I", 0, 3, 0, 15)) + record(145)),
    )
    for number, line in enumerate(lines):
        sheet += record(0, pack("<IIHBBBI", number, 0, 300, 0, 16 * (number == 3), 0, 0))
        sheet += b"".join(cell(i, value, strings) for i, value in enumerate(line) if value != "")
    merged = (record(176, pack("<4I", 2, 3, column, column)) for column in (0, AZIMUTH))
    sheet += more + record(146) + record(177, pack("<I", 2)) + b"".join(merged) + record(178)
    styles = [record(47, pack("<HH", 0, number) + bytes(12)) for number in (0, 14)]
    parts = {
        "worksheet": ("worksheets/sheet1.bin", sheet + record(130)),
        "styles": ("styles.bin", record(617, pack("<I", 2)) + b"".join(styles) + record(618)),
        "sharedStrings": (
            "sharedStrings.bin",
            record(159, pack("<II", len(strings), len(strings)))
            + b"".join(record(19, b"\0" + text(string)) for string in strings),
        ),
    }
    links = "".join(
        f'<Relationship Id="{kind}" Type="/{kind}" Target="{name}"/>'
        for kind, (name, _content) in parts.items()
    )
    tab = record(156, pack("<II", 0, 1) + text("worksheet") + text("Cells"))
    return zipped(
        {
            "xl/workbook.bin": record(143) + tab + record(144) + record(157, bytes(26)),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
            **{f"xl/{name}": content for name, content in parts.values()},
        }
    )


def workbook(kind, name="cells"):
    if kind != "xlsb":
        return (DATA / "workbooks" / f"{name}.{kind}").read_bytes()
    return xlsb(LINES if name == "cells" else [["Title"], *grid(row(azimuth_deg="#DIV/0!"))])


@pytest.mark.parametrize("kind", KINDS)
def test_typed_merged_and_hidden_cells(kind):
    result = read_cells(workbook(kind))
    assert (result.faults, result.cells) == ([], read(row(**TYPED), row(**TYPED, cell="2")).cells)
    assert "Hidden or filtered rows were read like the others." in result.remarks


@pytest.mark.parametrize("kind", KINDS)
def test_an_error_is_not_taken_for_an_empty_cell(kind):
    fault = only_fault(read_cells(workbook(kind, "error")))
    assert (fault.row, fault.column, "#DIV/0!" in fault.cause) == (3, "azimuth_deg", True)


def ods_with(row_attributes, cell_attributes, value="<text:p>x</text:p>"):
    parts = unzipped(workbook("ods"))
    added = (
        f"<table:table-row {row_attributes}><table:table-cell {cell_attributes}>{value}"
        "</table:table-cell></table:table-row></table:table>"
    )
    content = parts["content.xml"].replace(b"</table:table>", added.encode(), 1)
    return zipped(parts | {"content.xml": content})


def test_the_empty_rest_of_a_sheet_is_no_fault():
    rest = ods_with(
        'table:number-rows-repeated="1048000"', 'table:number-columns-repeated="16384"', ""
    )
    assert len(read_cells(rest).cells) == 2


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ods_with('table:number-rows-repeated="999999999"', ""), "100,000 rows"),
        (lambda: ods_with('table:number-rows-repeated="200000"', ""), "100,000 rows"),
        (lambda: ods_with("", 'table:number-columns-repeated="999999999"'), "500 columns"),
        (lambda: xlsb(LINES, cell(16383, 1, [])), "500 columns"),
        (lambda: xlsb(LINES, record(176, pack("<4I", 2, 2**31, 0, 0))), "100,000 rows"),
        (lambda: workbook("xls")[:3000], "is damaged"),
    ],
)
def test_past_a_limit_the_refusal_takes_little_memory(make, cause):
    data = make()
    tracemalloc.start()
    try:
        result, peak = read_cells(data), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert cause in only_fault(result).cause
    assert peak < 50 * 2**20
