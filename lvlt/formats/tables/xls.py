"""The sheets of an Excel 97–2003 workbook."""

import io
from functools import partial
from typing import Any

import xlrd
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from lvlt.formats.tables.grid import Grid, Tab, number_text
from lvlt.formats.tables.sheet import StoredError


def xls_tabs(data: bytes) -> list[Tab]:
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    codes = {key: form.format_str for key, form in book.format_map.items()}
    formats = [
        codes.get(style.format_key) or BUILTIN_FORMATS.get(style.format_key, "")
        for style in book.xf_list
    ]
    # A sheet tells whether it is visible only once it is loaded, and that takes it all.
    return [
        Tab(name, not book._sheet_visibility[index], partial(_read, book, formats, index))
        for index, name in enumerate(book.sheet_names())
    ]


def _read(book: Any, formats: list[str], index: int, most_rows: float) -> Grid:
    sheet, grid = book.sheet_by_index(index), Grid()
    book.unload_sheet(index)
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            value = sheet.cell_value(row, column)
            if kind == xlrd.XL_CELL_TEXT:
                text = value.strip()
            elif kind == xlrd.XL_CELL_ERROR:
                text = StoredError(xlrd.error_text_from_code.get(value, "#N/A"))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                text = "TRUE" if value else "FALSE"
            else:
                text = number_text(float(value), formats[sheet.cell_xf_index(row, column)], epoch)
            if text:
                grid.put(row + 1, column + 1, text)
        if len(grid.rows) > most_rows:
            return grid
    grid.has_hidden_rows = any(
        about.hidden and row + 1 in grid.rows for row, about in sheet.rowinfo_map.items()
    )
    for top, below, left, _right in sheet.merged_cells:
        grid.merge_down(left + 1, top + 1, below)
    return grid
