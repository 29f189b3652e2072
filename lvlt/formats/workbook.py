"""The one sheet of an xlsx workbook that holds the list, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple

from lvlt.formats.decoding import check_size
from lvlt.formats.faults import FormatError, listed, refusal, shown
from lvlt.formats.numerals import format_number
from lvlt.formats.sheet import (
    HEADER_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    Row,
    Sheet,
    StoredDate,
    StoredError,
    StoredNumber,
    too_many_columns,
    too_many_rows,
)
from lvlt.language import gettext as _

MAX_UNPACKED_BYTES = 150 * 2**20
MAX_VISITED = 10_000_000  # a single far-off cell makes openpyxl pad its row or its sheet
LIST_SCORE = 4  # a sheet with this many known headers is a list, not a legend

# openpyxl's streaming mode says nothing of these three, so they are found in the sheet's XML.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'row [^<>]*hidden="(?:1|true)"')
_UNSAVED_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"(?![^<>]*t="str")[^<>]*>\s*<f[^<>]*(?:/>|>[^<]*</f>)\s*'
    rb"(?:<v\s*/>|<v></v>)?\s*</c>"
)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, header_score: Callable[[Sequence[Row]], int]) -> Sheet:
    check_size(data)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _check_archive(archive)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            worksheet, remarks = _choose(book.worksheets, header_score)
            return _read(worksheet, archive.read(worksheet._worksheet_path), remarks)
    except FormatError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no base class
        raise refusal(
            _("The workbook is damaged or cut short. Open it and save it again as .xlsx.")
        ) from error


def _check_archive(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise refusal(
            _("The workbook unpacks to more than %(limit)s MB. Split it, or save it as CSV.")
            % {"limit": MAX_UNPACKED_BYTES // 2**20}
        )
    names = archive.namelist()
    if "content.xml" in names:
        raise refusal(_("This is an OpenDocument file (.ods). Save it as .xlsx or CSV."))
    if not any(name.startswith("xl/workbook") and name.endswith(".xml") for name in names):
        raise refusal(
            _(
                "This is a ZIP archive or another kind of document, not an .xlsx workbook. "
                "Upload the list itself, as .xlsx or CSV."
            )
        )


def _choose(
    worksheets: Sequence[Any], header_score: Callable[[Sequence[Row]], int]
) -> tuple[Any, list[str]]:
    starts = {sheet: list(islice(_rows(sheet), HEADER_ROWS)) for sheet in worksheets}
    filled = [sheet for sheet in worksheets if starts[sheet]]
    scores = {s: header_score(starts[s][:-1]) for s in filled if s.sheet_state == "visible"}
    if not scores:
        raise refusal(_("The workbook has no visible sheet with anything in it."))
    chosen = max(scores, key=lambda sheet: scores[sheet])
    lists = [s.title for s, score in scores.items() if score >= max(LIST_SCORE, scores[chosen] / 2)]
    if len(lists) > 1:
        raise refusal(
            _(
                "More than one sheet holds a list: %(sheets)s. "
                "Put the rows on one sheet, or hide the sheets that should not be read."
            )
            % {"sheets": listed(lists)}
        )
    others = [sheet.title for sheet in filled if sheet is not chosen]
    remark = _("The sheet “%(sheet)s” was read. These were not: %(others)s.")
    return chosen, [remark % {"sheet": shown(chosen.title), "others": listed(others)}] * bool(
        others
    )


def _read(worksheet: Any, xml: bytes, remarks: list[str]) -> Sheet:
    limit = MAX_ROWS + HEADER_ROWS
    if xml.count(b"</row>") > limit and _filled_rows(xml) > limit:
        raise too_many_rows()
    rows = dict(_rows(worksheet))
    if b"<f" in xml:
        for reference in _UNSAVED_FORMULA.findall(xml):
            _put(rows, *coordinate_to_tuple(reference.decode()), StoredError("="))
    _fill_merged(rows, xml)
    if b"hidden=" in xml and _HIDDEN_ROW.search(xml):
        remarks.append(_("The sheet has hidden or filtered rows. They were read like the others."))
    return Sheet(sorted(rows.items()), remarks)


def _filled_rows(xml: bytes) -> int:
    return sum(b"</v>" in row or b"</is>" in row for row in xml.split(b"</row>"))


def _fill_merged(rows: dict[int, list[str]], xml: bytes) -> None:
    """A value merged down several rows, such as a station's name, belongs to each of them."""
    visited = 0
    last_filled = max(rows)
    for corner, bottom in _MERGED.findall(xml):
        top, column = coordinate_to_tuple(corner.decode())
        below = range(top + 1, min(int(bottom), last_filled) + 1)
        if (visited := visited + len(below)) > MAX_VISITED:
            raise too_many_rows()
        for value in rows.get(top, [])[column - 1 : column]:
            for number in filter(rows.__contains__, below):
                _put(rows, number, column, value)


def _put(rows: dict[int, list[str]], number: int, column: int, value: str) -> None:
    if column <= MAX_COLUMNS:
        values = rows.setdefault(number, [])
        values.extend([""] * (column - len(values)))
        values[column - 1] = value


def _rows(worksheet: Any) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some programs declare too few rows
    visited = 0
    for number, cells in enumerate(worksheet.iter_rows(), start=1):
        if (visited := visited + len(cells) + 1) > MAX_VISITED:
            raise too_many_columns() if cells else too_many_rows()
        values = ["" if cell.value is None else _text(cell) for cell in cells]
        while values and not values[-1]:
            values.pop()
        if values:
            yield number, values


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return StoredError(value) if cell.data_type == "e" else value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return StoredNumber(format_number(value))
    if isinstance(value, int):
        style = cell.number_format  # 0000 shows station 7 as 0007
        return str(value).zfill(0 if style.strip("0") else len(style))
    if isinstance(value, timedelta):  # [h]:mm:ss, in which 56:24:25 is also a latitude
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if (
        isinstance(value, datetime)
        and value.time() == time()
        and "h" not in cell.number_format.lower()
    ):
        value = value.date()
    return StoredDate(value.isoformat()) if isinstance(value, date | time) else str(value)
