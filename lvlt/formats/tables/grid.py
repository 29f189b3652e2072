"""A sheet of any workbook as it is filled, within the limits."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from lvlt.formats.tables.sheet import (
    HEADER_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    StoredDate,
    StoredNumber,
    too_many_columns,
    too_many_rows,
)
from lvlt.formats.values.numerals import format_number

MAX_VALUES = 10_000_000  # empty ones included, since one far-off cell widens its whole row


class Grid:
    """Rows and columns count from 1."""

    def __init__(self) -> None:
        self.rows: dict[int, list[str]] = {}
        self.has_hidden_rows = False
        self.size = 0

    def put(self, row: int, column: int, text: str) -> None:
        if (values := self.rows.get(row)) is None:
            values = self.rows[row] = []
            if len(self.rows) > MAX_ROWS + HEADER_ROWS:
                raise too_many_rows()
        if column <= len(values):
            values[column - 1] = text
            return
        self.size += column - len(values)
        if column > MAX_COLUMNS or self.size > MAX_VALUES:
            raise too_many_columns()
        if column > len(values) + 1:
            values.extend([""] * (column - len(values) - 1))
        values.append(text)

    def merge_down(self, column: int, top: int, bottom: int) -> None:
        """A value merged down several rows, such as a station's name, belongs to each of them."""
        self.size += max(bottom - top, 0)
        if self.size > MAX_VALUES:
            raise too_many_rows()
        for text in self.rows.get(top, [])[column - 1 : column]:
            for row in filter(self.rows.__contains__, range(top + 1, bottom + 1)):
                self.put(row, column, text)


@dataclass(frozen=True, eq=False)
class Tab:
    title: str
    visible: bool
    read: Callable[[float], Grid]  # it may stop once it has more than so many rows


@lru_cache(maxsize=4096)
def number_text(number: float, code: str, epoch: datetime) -> str:
    """`code` is the cell's number format, which alone tells a date from a number."""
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
