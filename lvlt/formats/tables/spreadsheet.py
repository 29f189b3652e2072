"""Any list as CSV or xlsx, in which text stays text and numbers stay numbers."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import chain
from numbers import Integral, Real
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from lvlt.formats.values.numerals import format_number

WHOLE_WITH_POINT = re.compile(r"\d+[.,]0+")  # as a number, the name 1.0 would come back as 1
# An apostrophe makes a spreadsheet take the value as text. Text that itself begins with one is
# guarded too, so that `unguard` gives back exactly what was written.
_NEEDS_GUARD = re.compile(rf"\s*[=+\-@'＝＋－＠]|[\t\r\n]|{WHOLE_WITH_POINT.pattern}$")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile(r"_(?=x00[0-9A-F]{2}_)")  # a workbook reads _x0041_ as A
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\s]+")
_TIMES_OF_WRITING = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")
_TITLE_CHARACTERS = 31
_NARROWEST_COLUMN = 20  # a date and time shows as ### in less


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    return b"".join(csv_lines(header, rows))


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """UTF-8 with a byte-order mark, without which Excel garbles Baltic letters."""
    yield codecs.BOM_UTF8
    for row in chain([header], rows):
        line = io.StringIO()
        csv.writer(line).writerow(map(_csv_text, row))
        yield line.getvalue().encode()


def write_xlsx(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> bytes:
    book = Workbook(write_only=True)
    name = _NOT_IN_TITLES.sub(" ", printable(title))[:_TITLE_CHARACTERS].strip()
    sheet = book.create_sheet(name or None)
    sheet.freeze_panes = "A2"
    headings = [_text_cell(sheet, str(heading)) for heading in header]
    for position, heading in enumerate(headings, start=1):
        heading.font = Font(bold=True)
        width = max(len(heading.value) + 2, _NARROWEST_COLUMN)
        sheet.column_dimensions[get_column_letter(position)].width = width
    sheet.append(headings)
    for row in rows:
        sheet.append([_xlsx_cell(sheet, _plain(value)) for value in row])
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def undated(workbook: bytes) -> bytes:
    """Without the time of writing, so that the same rows give the same bytes."""
    output = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(output, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == "docProps/core.xml":
                content = _TIMES_OF_WRITING.sub(b"", content)
            target.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return output.getvalue()


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text, 1) else text


def printable(text: str) -> str:
    """Without the characters that XML and UTF-8 cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def _plain(value: object) -> str | int | float | date | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(UTC)
    if value is None or isinstance(value, date):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value) if math.isfinite(value) else None
    return printable(str(value))


def _csv_text(value: object) -> str:
    plain = _plain(value)
    return f"'{plain}" if isinstance(plain, str) and _NEEDS_GUARD.match(plain) else as_text(plain)


def as_text(value: object) -> str:
    plain = _plain(value)
    if isinstance(plain, float):
        return format_number(plain)
    if isinstance(plain, date):
        return plain.isoformat().replace("+00:00", "Z")
    return "" if plain is None else str(plain)


def _xlsx_cell(sheet: Any, value: str | int | float | date | None) -> object:
    if isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    if isinstance(value, float):
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl itself would drop the 17th digit
        cell.data_type = "n"
        return cell
    if isinstance(value, datetime) and value.tzinfo:  # a workbook knows no time zones
        cell = WriteOnlyCell(sheet, value.replace(tzinfo=None))
        cell.number_format = 'yyyy-mm-dd hh:mm:ss "UTC"'
        return cell
    return value


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _LOOKS_ESCAPED.sub("_x005F_", printable(text)))
    cell.data_type = "s"
    if _NEEDS_GUARD.match(text):
        cell.quotePrefix = True  # stays text when it is edited, too
    return cell
