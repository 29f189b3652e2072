"""The one sheet of an xlsx workbook that holds the list, as rows of text."""

import io
import posixpath
from dataclasses import dataclass
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from lvlt.formats.faults import FormatError, listed, refusal, shown
from lvlt.formats.tables.decoding import check_size
from lvlt.formats.tables.sheet import HEADER_ROWS, MAX_ROWS, HeaderScore, Row, Sheet, too_many_rows
from lvlt.formats.tables.worksheet import SharedStrings, Worksheet
from lvlt.language import gettext as _

MAX_UNPACKED_BYTES = 150 * 2**20
MAX_INDEX_BYTES = 20 * 2**20  # for the parts that are read whole: the list of sheets, the styles
LIST_SCORE = 4  # a sheet with this many known headers is a list, not a legend
_MAIN_PART = "xl/workbook.xml"


@dataclass(frozen=True)
class _Tab:
    title: str
    part: str
    visible: bool


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, header_score: HeaderScore) -> Sheet:
    check_size(data)
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive)
            return _Workbook(archive).list_sheet(header_score)
    except FormatError:
        raise
    except Exception as error:  # zipfile, zlib and the XML parsers share no base class
        raise refusal(
            _("The workbook is damaged or cut short. Open it and save it again as .xlsx.")
        ) from error


def _check_archive(archive: ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise _too_large(MAX_UNPACKED_BYTES)
    if "content.xml" in archive.namelist():
        raise refusal(_("This is an OpenDocument file (.ods). Save it as .xlsx or CSV."))
    if _MAIN_PART not in archive.namelist():
        raise refusal(
            _(
                "This is a ZIP archive or another kind of document, not an .xlsx workbook. "
                "Upload the list itself, as .xlsx or CSV."
            )
        )


def _too_large(limit_bytes: int) -> FormatError:
    return refusal(
        _("The workbook unpacks to more than %(limit)s MB. Split it, or save it as CSV.")
        % {"limit": limit_bytes // 2**20}
    )


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        links = [link.attrib for link in self._xml("xl/_rels/workbook.xml.rels")]
        parts = {
            link["Id"]: (posixpath.basename(link["Type"]), _part_name(link["Target"]))
            for link in links
        }
        by_kind = dict(parts.values())
        book = self._xml(_MAIN_PART)
        self._tabs = [
            _Tab(tab.attrib["name"], parts[link][1], tab.get("state", "visible") == "visible")
            for tab in book.iterfind("{*}sheets/{*}sheet")
            for name, link in tab.attrib.items()
            if name.endswith("}id") and parts[link][0] == "worksheet"
        ]
        from_1904 = any(p.get("date1904") in ("1", "true") for p in book.iterfind("{*}workbookPr"))
        self._epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        self._formats = _number_formats(self._xml(by_kind["styles"])) if "styles" in by_kind else []
        self._shared = SharedStrings()
        if by_kind.get("sharedStrings") in archive.namelist():
            with archive.open(by_kind["sharedStrings"]) as source:
                self._shared.parse(source)

    def list_sheet(self, header_score: HeaderScore) -> Sheet:
        starts = {tab: self._start_of(tab) for tab in {t.part: t for t in self._tabs}.values()}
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
        self._refuse_if_long(chosen)
        worksheet = self._read(chosen)
        sheet = Sheet(sorted(worksheet.rows.items()))
        if others := [tab.title for tab in filled if tab is not chosen]:
            sheet.remarks.append(
                _("The sheet “%(sheet)s” was read. These were not: %(others)s.")
                % {"sheet": shown(chosen.title), "others": listed(others)}
            )
        if worksheet.has_hidden_rows:
            sheet.remarks.append(_("Hidden or filtered rows were read like the others."))
        return sheet

    def _refuse_if_long(self, tab: _Tab) -> None:
        """Counts rows that end in a value, which is far quicker than reading them."""
        xml = self._archive.read(tab.part)
        if sum(map(xml.count, (b"</v></c></row>", b"</is></c></row>"))) > MAX_ROWS + HEADER_ROWS:
            raise too_many_rows()

    def _start_of(self, tab: _Tab) -> list[Row]:
        return sorted(self._read(tab, HEADER_ROWS).rows.items())[:HEADER_ROWS]

    def _read(self, tab: _Tab, rows: float = float("inf")) -> Worksheet:
        worksheet = Worksheet(self._shared.strings, self._formats, self._epoch)
        with self._archive.open(tab.part) as source:
            worksheet.parse(source, enough=lambda: len(worksheet.rows) > rows)
        return worksheet

    def _xml(self, part: str) -> Element:
        if self._archive.getinfo(part).file_size > MAX_INDEX_BYTES:
            raise _too_large(MAX_INDEX_BYTES)
        return fromstring(self._archive.read(part))


def _part_name(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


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
