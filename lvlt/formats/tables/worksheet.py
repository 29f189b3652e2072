"""The XML of one worksheet as rows of text.

openpyxl's streaming reader is several times slower, and says nothing of merged cells, hidden rows
or formulas with no saved result, each of which would be misread without a word.
"""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import IO, NoReturn
from xml.parsers import expat

from openpyxl.utils import column_index_from_string, range_boundaries

from lvlt.formats.tables.grid import Grid, number_text
from lvlt.formats.tables.sheet import (
    UNSAVED_FORMULA,
    StoredDate,
    StoredError,
)

_CHUNK_BYTES = 2**16
_ESCAPED = re.compile(r"_x(00[0-9A-F]{2})_")

Attributes = dict[str, str]


class _Parser:
    """Collects the text of <t> elements, which hold shared and inline strings alike."""

    def __init__(self) -> None:
        self._characters: list[str] = []
        self._runs: list[str] = []

    def parse(self, source: IO[bytes], enough: Callable[[], bool] = bool) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = refuse_doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters.append
        while chunk := source.read(_CHUNK_BYTES):
            parser.Parse(chunk, False)
            if enough():
                return
        parser.Parse(b"", True)

    def _start(self, tag: str, attributes: Attributes) -> None:
        self._characters.clear()

    def _end(self, tag: str) -> None:
        if tag == "t":
            self._runs.append("".join(self._characters))
        elif tag == "rPh":  # a phonetic guide, which is no part of the text
            del self._runs[-1:]
        elif ":" in tag:
            self._end(tag.partition(":")[2])

    def _take_text(self) -> str:
        text, self._runs = "".join(self._runs), []
        if "_x" in text:
            text = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
        return text.strip()


class SharedStrings(_Parser):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def _end(self, tag: str) -> None:
        if tag == "si":
            self.strings.append(self._take_text())
        else:
            super()._end(tag)


class Worksheet(_Parser, Grid):
    def __init__(self, strings: Sequence[str], formats: Sequence[str], epoch: datetime) -> None:
        _Parser.__init__(self)
        Grid.__init__(self)
        self._strings, self._epoch = strings, epoch
        self._formats = {str(style): code for style, code in enumerate(formats)}
        self._row = self._column = 0
        self._cell: Attributes = {}
        self._value = ""
        self._is_formula = self._is_hidden = False

    def _start(self, tag: str, attributes: Attributes) -> None:
        self._characters.clear()
        if tag == "c":
            self._cell, self._value, self._is_formula = attributes, "", False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = column_index_from_string(letters) if letters else self._column + 1
        elif tag == "v":
            return
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            self._is_hidden = attributes.get("hidden") in ("1", "true")
        elif tag == "f":
            self._is_formula = True
        elif tag == "mergeCell":
            self._fill_merged(attributes["ref"])
        elif ":" in tag:
            self._start(tag.partition(":")[2], attributes)

    def _end(self, tag: str) -> None:
        if tag == "v":
            self._value = "".join(self._characters).strip()
        elif tag == "c":
            if text := self._text():
                self.put(self._row, self._column, text)
                self.has_hidden_rows |= self._is_hidden
        else:
            super()._end(tag)

    def _text(self) -> str:
        kind, value = self._cell.get("t", "n"), self._value
        if kind == "inlineStr":
            return self._take_text()
        if not value:
            return StoredError(UNSAVED_FORMULA) if self._is_formula and kind != "str" else ""
        if kind == "n":
            return number_text(
                float(value), self._formats.get(self._cell.get("s", "0"), ""), self._epoch
            )
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        return {"e": StoredError, "d": StoredDate}.get(kind, str)(value)

    def _fill_merged(self, area: str) -> None:
        column, top, _right, bottom = range_boundaries(area)
        if column and top and bottom:
            self.merge_down(column, top, bottom)


def refuse_doctype(*_declaration: object) -> NoReturn:
    raise ValueError("A worksheet has no document type, and one could define entities.")
