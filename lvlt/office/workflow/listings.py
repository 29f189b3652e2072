"""Sets a long table in fixed-pitch lines, with every value that it had.

Typesetting costs about as much for one cell of a table as for a whole line of text. A template
allows it by `<table class="grid" data-listing="120">`, with the characters that fit its page.
"""

import re
import textwrap
import unicodedata
from dataclasses import dataclass, replace
from html import escape, unescape
from itertools import zip_longest

MOST_ROWS_IN_A_GRID = 40
_RECORDS_BETWEEN_RULES = 5
_GAP = "  "
_LEFT_TO_RIGHT = "\u200e"

# The markup is our own templates', in which users' text is escaped.
_TABLE = re.compile(r'<table [^>]*data-listing="(\d+)"[^>]*>(.*?)</table>', re.DOTALL)
_ROW = re.compile(r"<tr\b.*?</tr>", re.DOTALL)
_CELL = re.compile(r"<t[dh]\b([^>]*)>(.*?)</t[dh]>", re.DOTALL)
_ROWSPAN = re.compile(r'rowspan="(\d+)"')
_TAG = re.compile(r"<[^>]*>")

Lines = list[str]


@dataclass(frozen=True)
class _Cell:
    lines: Lines
    rows: int
    is_number: bool


def with_listings(markup: str) -> str:
    return _TABLE.sub(_listing, markup)


def _listing(table: re.Match[str]) -> str:
    if table[2].count("<tr") - 1 <= MOST_ROWS_IN_A_GRID:
        return table[0]
    head, *rows = ([_cell(*c) for c in _CELL.findall(row)] for row in _ROW.findall(table[2]))
    room = int(table[1]) - len(_GAP) * (len(head) - 1)
    on_one_line = [[replace(cell, lines=[", ".join(cell.lines)]) for cell in row] for row in rows]
    if sum(_needs(head, on_one_line)) <= room:
        rows = on_one_line
    widths = _fitted(_needs(head, rows), room)
    to_the_right = [cell.is_number for cell in rows[0]]

    def text_of(record: list[list[_Cell]]) -> str:
        return "\n".join(
            _GAP.join(
                _isolated(text.rjust(width) if right else text.ljust(width))
                for text, width, right in zip(line, widths, to_the_right, strict=True)
            ).rstrip()
            for line in zip_longest(*_columns(record, widths), fillvalue="")
        )

    blocks = [f"<div>{escape(text_of(record))}</div>" for record in _records(rows)]
    groups = (
        "".join(blocks[first : first + _RECORDS_BETWEEN_RULES])
        for first in range(0, len(blocks), _RECORDS_BETWEEN_RULES)
    )
    return (
        f'<table class="listing"><thead><tr><th>{escape(text_of([head]))}</th></tr></thead>'
        + "".join(f"<tr><td>{group}</td></tr>" for group in groups)
        + "</table>"
    )


def _cell(attributes: str, content: str) -> _Cell:
    lines = [_plain(unescape(_TAG.sub("", line))) for line in content.split("<br>")]
    span = _ROWSPAN.search(attributes)
    return _Cell(lines, int(span[1]) if span else 1, "number" in attributes)


def _plain(text: str) -> str:
    """Without what takes no room, or would turn the rest of its line around."""
    if not text.isascii():
        letters = unicodedata.normalize("NFC", text)
        text = "".join(letter for letter in letters if unicodedata.category(letter) != "Cf")
    return " ".join(text.split())


def _isolated(text: str) -> str:
    """Right-to-left text would draw the numbers that follow it out of their columns."""
    if text.isascii() or not {"R", "AL", "AN"} & set(map(unicodedata.bidirectional, text)):
        return text
    return text + _LEFT_TO_RIGHT


def _records(rows: list[list[_Cell]]) -> list[list[list[_Cell]]]:
    """A record is a row, with those that its leading cells span."""
    records, first = [], 0
    while first < len(rows):
        records.append(rows[first : (first := first + rows[first][0].rows)])
    return records


def _needs(head: list[_Cell], rows: list[list[_Cell]]) -> list[int]:
    """The width of each column, if only its heading is wrapped."""
    widths = [max(map(len, " ".join(cell.lines).split()), default=1) for cell in head]
    for row in rows:
        for column, cell in enumerate(row, len(head) - len(row)):
            widths[column] = max(widths[column], *map(len, cell.lines))
    return widths


def _fitted(needs: list[int], room: int) -> list[int]:
    """The widest columns give way."""
    widths = [min(need, room) for need in needs]
    while sum(widths) > room:
        widths[widths.index(max(widths))] -= 1
    spare = min((room - sum(widths)) // len(widths), 6)
    return [width + spare for width in widths]


def _columns(record: list[list[_Cell]], widths: list[int]) -> list[Lines]:
    """The lines of each column. The cells of one row start on the same line."""
    columns: list[Lines] = [[] for _ in widths]
    for row in record:
        first = len(widths) - len(row)
        start = max(map(len, columns[first:]))
        for cell, lines, width in zip(row, columns[first:], widths[first:], strict=True):
            lines += [""] * (start - len(lines))
            for line in cell.lines:
                lines += [line] if len(line) <= width else textwrap.wrap(line, width)
    return columns
