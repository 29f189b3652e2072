"""The XML of one worksheet as rows of text.

openpyxl's streaming reader is several times slower, and says nothing of merged cells, hidden rows
or formulas with no saved result, each of which would be misread without a word.
"""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import IO, NoReturn
from xml.parsers import expat

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel

from lvlt.formats.tables.sheet import (
    HEADER_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    UNSAVED_FORMULA,
    StoredDate,
    StoredError,
    StoredNumber,
    too_many_columns,
    too_many_rows,
)
from lvlt.formats.values.numerals import format_number

MAX_VALUES = 10_000_000  # empty ones included, since one far-off cell widens its whole row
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
        parser.StartDoctypeDeclHandler = _refuse_doctype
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


class Worksheet(_Parser):
    def __init__(self, strings: Sequence[str], formats: Sequence[str], epoch: datetime) -> None:
        super().__init__()
        self._strings, self._epoch = strings, epoch
        self._formats = {str(style): code for style, code in enumerate(formats)}
        self.rows: dict[int, list[str]] = {}
        self.has_hidden_rows = False
        self._row = self._column = self._size = 0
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
                self._put(self._row, self._column, text)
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
            return _number(value, self._formats.get(self._cell.get("s", "0"), ""), self._epoch)
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        return {"e": StoredError, "d": StoredDate}.get(kind, str)(value)

    def _put(self, row: int, column: int, text: str) -> None:
        if (values := self.rows.get(row)) is None:
            values = self.rows[row] = []
            if len(self.rows) > MAX_ROWS + HEADER_ROWS:
                raise too_many_rows()
        if column <= len(values):
            values[column - 1] = text
            return
        self._size += column - len(values)
        if column > MAX_COLUMNS or self._size > MAX_VALUES:
            raise too_many_columns()
        if column > len(values) + 1:
            values.extend([""] * (column - len(values) - 1))
        values.append(text)

    def _fill_merged(self, area: str) -> None:
        """A value merged down several rows, such as a station's name, belongs to each of them."""
        column, top, _right, bottom = range_boundaries(area)
        if not (column and top and bottom):
            return
        self._size += bottom - top
        if self._size > MAX_VALUES:
            raise too_many_rows()
        for text in self.rows.get(top, [])[column - 1 : column]:
            for row in filter(self.rows.__contains__, range(top + 1, bottom + 1)):
                self._put(row, column, text)


@lru_cache(maxsize=4096)
def _number(value: str, code: str, epoch: datetime) -> str:
    number = float(value)
    if _shows_time(code):
        try:
            return _date_or_time(number, code, epoch)
        except (OverflowError, ValueError):
            pass  # a number too large for its date format is still a number
    if number.is_integer():  # the format 0000 shows station 7 as 0007
        return format_number(number).zfill(0 if code.strip("0") else len(code))
    return StoredNumber(format_number(number))


@lru_cache(maxsize=256)
def _shows_time(code: str) -> bool:
    return is_date_format(code)


def _date_or_time(serial: float, code: str, epoch: datetime) -> str:
    moment = from_excel(serial, epoch, timedelta=is_timedelta_format(code))
    if isinstance(moment, timedelta):  # [h]:mm:ss, in which 56:24:25 is also a latitude
        minutes, seconds = divmod(moment.total_seconds(), 60)
        return StoredDate(f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}")
    if isinstance(moment, datetime) and moment.time() == time() and "h" not in code.lower():
        return StoredDate(moment.date().isoformat())
    return StoredDate(moment.isoformat() + ("Z" if "UTC" in code else ""))


def _refuse_doctype(*_declaration: object) -> NoReturn:
    raise ValueError("A worksheet has no document type, and one could define entities.")
