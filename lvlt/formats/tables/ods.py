"""The sheets of an OpenDocument spreadsheet."""

import re
from typing import IO
from xml.parsers import expat

from openpyxl.utils.datetime import WINDOWS_EPOCH

from lvlt.formats.tables.grid import MAX_VALUES, Grid, Tab, number_text
from lvlt.formats.tables.sheet import UNSAVED_FORMULA, StoredDate, StoredError, too_many_rows
from lvlt.formats.tables.worksheet import Attributes, refuse_doctype

_CELLS = ("table:table-cell", "table:covered-table-cell")
_ASIDES = ("office:annotation", "draw:frame", "draw:custom-shape")  # text that is no cell's value
_GAPS = ("text:s", "text:tab", "text:line-break", "text:p")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def ods_tabs(content: IO[bytes]) -> list[Tab]:
    reader, parser = _Reader(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters.append
    parser.ParseFile(content)
    return reader.tabs


class _Reader:
    def __init__(self) -> None:
        self.tabs: list[Tab] = []
        self.characters: list[str] = []
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._grid = Grid()
        self._row = self._column = self._aside_from = 0
        self._of_row: Attributes = {}
        self._cell: Attributes = {}
        self._merged: list[tuple[int, int, int]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in _CELLS:
            self._cell = attributes
            self.characters.clear()
        elif tag in _GAPS:
            self.characters.append(" ")
        elif tag == "table:table-row":
            self._of_row, self._column = attributes, 1
        elif tag in _ASIDES:
            self._aside_from = len(self.characters)
        elif tag == "table:table":
            self._begin_sheet(attributes)
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self._row += _count(self._of_row, "rows-repeated")
        elif tag in _ASIDES:
            del self.characters[self._aside_from :]
        elif tag == "table:table":
            for area in self._merged:
                self._grid.merge_down(*area)

    def _begin_sheet(self, attributes: Attributes) -> None:
        grid = Grid()
        grid.size = self._grid.size  # all sheets are held at once, so they share one limit
        self._grid, self._row, self._merged = grid, 1, []
        visible = attributes.get("table:style-name") not in self._hidden_styles
        self.tabs.append(Tab(attributes.get("table:name", ""), visible, lambda _most: grid))

    def _end_cell(self) -> None:
        first, grid = self._column, self._grid
        self._column += _count(self._cell, "columns-repeated")
        if not (text := self._text()):
            return
        rows = _count(self._of_row, "rows-repeated")
        if rows > MAX_VALUES:
            raise too_many_rows()
        for row in range(self._row, self._row + rows):
            for column in range(first, self._column):
                grid.put(row, column, text)
        grid.has_hidden_rows |= self._of_row.get("table:visibility", "visible") != "visible"
        if (spanned := _count(self._cell, "rows-spanned")) > 1:
            self._merged.append((first, self._row, self._row + spanned - 1))

    def _text(self) -> str:
        cell, shown = self._cell, "".join(self.characters).strip()
        kind = cell.get("office:value-type")
        if "error" in (kind, cell.get("calcext:value-type")):
            return StoredError(shown or "#N/A")
        if "table:formula" in cell and shown.startswith(("#", "Err:")):
            return StoredError(shown)
        if kind in ("float", "percentage", "currency"):
            code = "0" * len(shown) if shown.isdigit() and shown[0] == "0" else ""
            return number_text(float(cell["office:value"]), code, WINDOWS_EPOCH)
        if kind == "date":
            moment = cell["office:date-value"]
            moment += "T00:00:00" if ":" in shown and "T" not in moment else ""
            return StoredDate(moment + ("Z" if shown.endswith("UTC") else ""))
        if kind == "time" and (parts := _DURATION.fullmatch(cell["office:time-value"])):
            return StoredDate(f"{parts[1]}:{int(parts[2]):02}:{float(parts[3]):06.3f}")
        if kind == "boolean":
            return cell["office:boolean-value"].upper()
        if kind is None and "table:formula" in cell and not self.characters:
            return StoredError(UNSAVED_FORMULA)
        return shown or cell.get("office:string-value", "").strip()


def _count(attributes: Attributes, what: str) -> int:
    return max(int(attributes.get(f"table:number-{what}", 1)), 1)
