"""The one sheet of a workbook that holds the list, as rows of text."""

import io
import math
import posixpath
from functools import partial
from typing import IO
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from lvlt.formats.faults import FormatError, listed, refusal, shown
from lvlt.formats.tables import xlsb
from lvlt.formats.tables.decoding import OLD_OFFICE, check_size
from lvlt.formats.tables.grid import Grid, Tab
from lvlt.formats.tables.ods import ods_tabs
from lvlt.formats.tables.sheet import HEADER_ROWS, MAX_ROWS, HeaderScore, Sheet, too_many_rows
from lvlt.formats.tables.worksheet import SharedStrings, Worksheet
from lvlt.formats.tables.xls import xls_tabs
from lvlt.language import gettext as _

MAX_UNPACKED_BYTES = 150 * 2**20
MAX_INDEX_BYTES = 20 * 2**20  # for the parts that are read whole: the list of sheets, the styles
MAX_SHEETS = 255
LIST_SCORE = 4  # a sheet with this many known headers is a list, not a legend
ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_MAIN_PART, _ODS_PART = "xl/workbook.xml", "content.xml"


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", OLD_OFFICE))


def read_workbook(data: bytes, header_score: HeaderScore) -> Sheet:
    check_size(data)
    try:
        if data.startswith(OLD_OFFICE):
            return _list_sheet(xls_tabs(data), header_score)
        with _Archive(data) as archive:
            return _list_sheet(archive.tabs(), header_score)
    except FormatError:
        raise
    except Exception as error:  # zipfile, zlib, xlrd and the XML parsers share no base class
        if data.startswith(OLD_OFFICE):
            cause = _(
                "This Office file has a password, is damaged, or is no .xls workbook. "
                "Save the list as .xlsx with no password, or as CSV."
            )
        else:
            cause = _("The workbook is damaged or cut short. Open it and save it again as .xlsx.")
        raise refusal(cause) from error


def _list_sheet(tabs: list[Tab], header_score: HeaderScore) -> Sheet:
    if len(tabs) > MAX_SHEETS:
        raise refusal(_("The workbook has more than %(limit)s sheets.") % {"limit": MAX_SHEETS})
    starts = {tab: sorted(tab.read(HEADER_ROWS).rows.items())[:HEADER_ROWS] for tab in tabs}
    filled = [tab for tab, rows in starts.items() if rows]
    # A header in the last row has nothing under it.
    scores = {tab: header_score(starts[tab][:-1]) for tab in filled if tab.visible}
    if not scores:
        raise refusal(_("The workbook has no visible sheet with anything in it."))
    chosen = max(scores, key=lambda tab: scores[tab])
    rival_score = max(LIST_SCORE, scores[chosen] / 2)
    if len(lists := [tab.title for tab in scores if scores[tab] >= rival_score]) > 1:
        raise refusal(
            _(
                "More than one sheet holds a list: %(sheets)s. "
                "Put the rows on one sheet, or hide the sheets that should not be read."
            )
            % {"sheets": listed(lists)}
        )
    grid = chosen.read(math.inf)
    sheet = Sheet(sorted(grid.rows.items()))
    if others := [tab.title for tab in filled if tab is not chosen]:
        sheet.remarks.append(
            _("The sheet “%(sheet)s” was read. These were not: %(others)s.")
            % {"sheet": shown(chosen.title), "others": listed(others)}
        )
    if grid.has_hidden_rows:
        sheet.remarks.append(_("Hidden or filtered rows were read like the others."))
    return sheet


def _too_large(limit_bytes: int) -> FormatError:
    return refusal(
        _("The workbook unpacks to more than %(limit)s MB. Split it, or save it as CSV.")
        % {"limit": limit_bytes // 2**20}
    )


class _Archive(ZipFile):
    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        # Some programs name the parts as Windows names files: with backslashes, in any case.
        self._members = {_plain(member.filename): member for member in self.infolist()}

    def tabs(self) -> list[Tab]:
        if sum(member.file_size for member in self.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(MAX_UNPACKED_BYTES)
        if _MAIN_PART in self._members:
            return _Workbook(self).tabs
        if xlsb.MAIN_PART in self._members:
            return xlsb.BinaryBook(self.whole, self.links(xlsb.MAIN_PART)).tabs
        if _ODS_PART in self._members:
            self.refuse_if_long(_ODS_PART, b"</text:p></table:table-cell></table:table-row>")
            with self.stream(_ODS_PART) as content:
                return ods_tabs(content)
        raise refusal(
            _(
                "This is a ZIP archive or another kind of document, not an .xlsx workbook. "
                "Upload the list itself, as .xlsx or CSV."
            )
        )

    def stream(self, part: str) -> IO[bytes]:
        return self.open(self._members[part])

    def whole(self, part: str) -> bytes:
        return self.read(self._members[part])

    def xml(self, part: str) -> Element:
        if self._members[part].file_size > MAX_INDEX_BYTES:
            raise _too_large(MAX_INDEX_BYTES)
        return fromstring(self.whole(part))

    def links(self, main_part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that is there, by its id."""
        listing = self.xml(f"xl/_rels/{posixpath.basename(main_part)}.rels")
        parts = {
            link["Id"]: (posixpath.basename(link["Type"]), _part_name(link["Target"]))
            for link in (element.attrib for element in listing)
        }
        return {
            key: (kind, name)
            for key, (kind, name) in parts.items()
            if kind != "sharedStrings" or name in self._members
        }

    def refuse_if_long(self, part: str, *row_ends: bytes) -> None:
        """Counts rows that end in a value, which is far quicker than reading them."""
        if sum(map(self.whole(part).count, row_ends)) > MAX_ROWS + HEADER_ROWS:
            raise too_many_rows()


class _Workbook:
    def __init__(self, archive: _Archive) -> None:
        self._archive = archive
        parts, book = archive.links(_MAIN_PART), archive.xml(_MAIN_PART)
        by_kind = dict(parts.values())
        by_part = {
            parts[link][1]: tab
            for tab in book.iterfind("{*}sheets/{*}sheet")
            for name, link in tab.attrib.items()
            if name.endswith("}id") and parts[link][0] == "worksheet"
        }
        self.tabs = [
            Tab(
                tab.attrib["name"], tab.get("state") in (None, "visible"), partial(self._read, part)
            )
            for part, tab in by_part.items()
        ]
        from_1904 = any(p.get("date1904") in ("1", "true") for p in book.iterfind("{*}workbookPr"))
        self._epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        styles = by_kind.get("styles")
        self._formats = _number_formats(archive.xml(styles)) if styles else []
        self._shared = SharedStrings()
        if "sharedStrings" in by_kind:
            with archive.stream(by_kind["sharedStrings"]) as source:
                self._shared.parse(source)

    def _read(self, part: str, most_rows: float) -> Grid:
        if most_rows > MAX_ROWS:
            self._archive.refuse_if_long(part, b"</v></c></row>", b"</is></c></row>")
        worksheet = Worksheet(self._shared.strings, self._formats, self._epoch)
        with self._archive.stream(part) as source:
            worksheet.parse(source, enough=lambda: len(worksheet.rows) > most_rows)
        return worksheet


def _plain(name: str) -> str:
    return name.replace("\\", "/").lower()


def _part_name(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", _plain(target))).lstrip("/")


def _number_formats(styles: Element) -> list[str]:
    """The format code of each cell style, by the style's number."""
    codes = BUILTIN_FORMATS | {
        int(own.attrib["numFmtId"]): own.attrib["formatCode"]
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return [
        codes.get(int(style.get("numFmtId", 0)), "")
        for style in styles.iterfind("{*}cellXfs/{*}xf")
    ]
