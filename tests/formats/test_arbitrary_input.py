"""Whatever comes in gives a result or a clear error, and never a crash."""

import math
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import TERMS_2014
from lvlt.formats.antennas import read_msi
from lvlt.formats.cell_lists import CELL_COLUMNS, check_cell, read_cells
from lvlt.formats.faults import FormatError
from lvlt.formats.readings import READING_COLUMNS, check_reading, read_readings
from lvlt.formats.t12.writing import write_t12
from lvlt.formats.values import parsing
from lvlt.formats.values.emission import check_emission_class
from tests.formats.samples import CLEAN, REPORTS, REQUEST, as_csv, as_xlsx, grid, row
from tests.formats.tables.test_other_workbooks import workbook
from tests.formats.tables.test_workbooks import unzipped, zipped
from tests.formats.test_antennas import msi
from tests.formats.test_readings import ROW

unhurried = settings(deadline=None)
EXTREMES = ["", "0", "-1", "1e308", "-1e308", "1e-320", "9" * 400, "nan", "1,000", "-", "²", "٣"]
EXTREMES += ["0001-01-01 00:00+23:00", "2026-01-01 00:00+99", "12:00", "6252640", "5 dBm", '"']
texts = st.sampled_from(EXTREMES) | st.text("0123456789.,:-+/ °'\"NETZ", max_size=20) | st.text()
OWN_T12 = write_t12(read_cells(CLEAN).cells[:1], Party.LTU, date(2026, 1, 1)).decode()


@st.composite
def damaged(draw, original):
    data = bytearray(original)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        patch = draw(st.binary(max_size=4) | texts.map(str.encode))
        data[start : start + draw(st.integers(0, 20))] = patch
    return bytes(data)


@st.composite
def with_other_values(draw, notices):
    lines = notices.splitlines()
    for number in draw(st.lists(st.integers(0, len(lines) - 1), max_size=3)):
        key, mark, _value = lines[number].rpartition(": " if ": " in lines[number] else "=")
        lines[number] = key + mark + draw(texts)
    return "\n".join(lines).encode()


@st.composite
def overwritten(draw, original):
    """Nothing moves, since an .xls file with shifted sectors is refused at its first byte."""
    data = bytearray(original)
    for position in draw(st.lists(st.integers(0, len(data) - 1), min_size=1, max_size=4)):
        data[position] = draw(st.integers(0, 255))
    return bytes(data)


def with_a_damaged_part(archive, name):
    parts = unzipped(archive)
    changed = damaged(parts[name]) | overwritten(parts[name])
    return changed.map(lambda part: zipped(parts | {name: part}))


def tables(clean, columns):
    changes = st.dictionaries(st.sampled_from(columns), texts, max_size=4)
    return changes.map(lambda changed: as_csv(grid(clean | changed, clean)))


@pytest.mark.parametrize(
    "parse",
    [
        parsing.parse_number,
        parsing.parse_latitude,
        parsing.parse_longitude,
        parsing.parse_date,
        parsing.parse_moment,
        check_emission_class,
    ],
)
@given(text=texts)
def test_values(parse, text):
    try:
        value = parse(text)
    except ValueError as error:
        value = error
    assert "“" in str(value) if isinstance(value, ValueError) else value not in (None, math.inf)


@pytest.mark.parametrize(
    "files",
    [
        st.binary() | st.text().map(str.encode),
        damaged(CLEAN[:600]),
        damaged(as_xlsx(grid(row()))),
        damaged(REQUEST.encode()),
        damaged((REPORTS / "t12.xml").read_bytes()),
        damaged((REPORTS / "split-dms.csv").read_bytes()),
        damaged((REPORTS / "unit-column.csv").read_bytes()),
        damaged((REPORTS / "planning-tool.txt").read_bytes()),
        overwritten(workbook("xls")),
        with_a_damaged_part(workbook("ods"), "content.xml"),
        with_a_damaged_part(workbook("xlsb"), "xl/worksheets/sheet1.bin"),
        with_other_values(REQUEST) | with_other_values(OWN_T12),
        tables(row(), CELL_COLUMNS),
    ],
    ids=[
        "anything",
        "csv",
        "xlsx",
        "t12",
        "xml",
        "dms",
        "units",
        "planning",
        "xls",
        "ods",
        "xlsb",
        "t12 values",
        "csv values",
    ],
)
@unhurried
@given(data=st.data())
def test_cell_lists(files, data):
    result = read_cells(data.draw(files))
    assert result.cells or result.faults
    assert all(str(fault).isprintable() for fault in result.faults)
    assert not any(check_cell(cell, band=TERMS_2014.band, border=None) for cell in result.cells)


@unhurried
@given(st.binary() | damaged(as_csv(grid(ROW))) | tables(ROW, READING_COLUMNS))
def test_readings(data):
    result = read_readings(data)
    assert result.readings or result.faults
    assert not any(map(check_reading, result.readings))


@unhurried
@given(
    damaged((REPORTS / "gnettrack-dbm.txt").read_bytes())
    | damaged((REPORTS / "field-unit-column.csv").read_bytes())
    | tables({name: ROW[name] for name in list(ROW)[:-1]} | {"level_dbm": "-90"}, READING_COLUMNS)
)
def test_instruments_exports(data):
    typed = {"height_m": 3, "frequency_mhz": 2320, "bandwidth_mhz": 20, "gain_dbi": 0}
    result = read_readings(data, defaults=typed)
    assert result.readings or result.faults
    assert not any(map(check_reading, result.readings))


@unhurried
@given(st.binary() | damaged(msi(angles=range(0, 360, 15))))
def test_antenna_files(data):
    try:
        pattern = read_msi(data).pattern
    except FormatError:
        return
    losses = pattern.horizontal_db + pattern.vertical_db
    assert len(losses) == 720
    assert all(0 <= loss < math.inf for loss in losses)
