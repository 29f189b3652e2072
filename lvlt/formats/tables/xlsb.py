"""The sheets of a binary Excel workbook, whose parts are runs of numbered records (MS-XLSB)."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from struct import pack, unpack, unpack_from

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from xlrd import error_text_from_code

from lvlt.formats.tables.grid import Grid, Tab, number_text
from lvlt.formats.tables.sheet import StoredError

MAIN_PART = "xl/workbook.bin"

_ROW, _PACKED_NUMBER, _SHARED_TEXT, _RICH_TEXT, _MERGED = 0, 2, 7, 62, 176
# Each as a plain value, and as the result of a formula.
_ERRORS, _BOOLEANS, _NUMBERS, _TEXTS = (3, 11), (4, 10), (5, 9), (6, 8)
_STRING, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _CELL_STYLES = 19, 44, 47, 153, 156, 617
_HIDDEN_ROW = 0x10


class BinaryBook:
    def __init__(self, read: Callable[[str], bytes], links: Mapping[str, tuple[str, str]]) -> None:
        """`links` has the kind and the name of each part, by its id."""
        self._read_part, self._epoch = read, WINDOWS_EPOCH
        self.tabs: list[Tab] = []
        for kind, body in _records(read(MAIN_PART)):
            if kind == _PROPERTIES and body[0] & 1:
                self._epoch = MAC_EPOCH
            elif kind == _SHEET:
                link = _text(body, 8)
                part_kind, part = links[link]
                if part_kind == "worksheet":
                    title = _text(body, 12 + 2 * len(link))
                    self.tabs.append(Tab(title, not body[0], partial(self._read, part)))
        parts = dict(links.values())
        shared = _records(read(parts["sharedStrings"])) if "sharedStrings" in parts else ()
        self._strings = [_text(body, 1).strip() for kind, body in shared if kind == _STRING]
        self._formats = _number_formats(read(parts["styles"])) if "styles" in parts else {}

    def _read(self, part: str, most_rows: float) -> Grid:
        grid, row, is_hidden = Grid(), 1, False
        for kind, body in _records(self._read_part(part)):
            if kind == _ROW:
                if len(grid.rows) > most_rows:
                    break
                row, is_hidden = unpack_from("<I", body)[0] + 1, bool(body[11] & _HIDDEN_ROW)
            elif kind == _MERGED:
                top, bottom, left = unpack_from("<III", body)
                grid.merge_down(left + 1, top + 1, bottom + 1)
            elif text := self._value(kind, body):
                grid.put(row, unpack_from("<I", body)[0] + 1, text)
                grid.has_hidden_rows |= is_hidden
        return grid

    def _value(self, kind: int, body: bytes) -> str:
        """A cell's record has its column, its style and then its value."""
        if kind == _SHARED_TEXT:
            return self._strings[int.from_bytes(body[8:12], "little")]
        if kind == _PACKED_NUMBER or kind in _NUMBERS:
            number = _unpacked(body) if kind == _PACKED_NUMBER else unpack_from("<d", body, 8)[0]
            code = self._formats.get(int.from_bytes(body[4:7], "little"), "")
            return number_text(number, code, self._epoch)
        if kind in _TEXTS or kind == _RICH_TEXT:
            return _text(body, 9 if kind == _RICH_TEXT else 8).strip()
        if kind in _BOOLEANS:
            return "TRUE" if body[8] else "FALSE"
        return StoredError(error_text_from_code.get(body[8], "#N/A")) if kind in _ERRORS else ""


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _number_at(data, at)
        size, at = _number_at(data, at)
        if at + size > len(data) or not (size or kind):
            raise ValueError("A record is cut short.")
        yield kind, data[at : at + size]
        at += size


def _number_at(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, the lowest first. Also returns where the next thing begins."""
    number = 0
    for place, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return number, at + place + 1
    raise ValueError("A record's heading has no end.")


def _text(body: bytes, at: int) -> str:
    (length,) = unpack_from("<I", body, at)
    return body[at + 4 : at + 4 + 2 * length].decode("utf-16-le")


def _unpacked(body: bytes) -> float:
    """An integer or the top of a double in 30 bits, perhaps a hundred times too large."""
    (bits,) = unpack_from("<i", body, 8)
    number = float(bits >> 2) if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number


def _number_formats(styles: bytes) -> dict[int, str]:
    codes, used = dict(BUILTIN_FORMATS), list[int]()
    for kind, body in _records(styles):
        if kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = _text(body, 2)
        elif kind == _CELL_STYLES:  # those before it are named styles, to which no cell points
            used = []
        elif kind == _STYLE:
            used.append(unpack_from("<H", body, 2)[0])
    return {style: codes.get(number, "") for style, number in enumerate(used)}
