"""Which row of a sheet is the header, which rows are data, and whether they line up."""

import re
from collections import Counter
from collections.abc import Sequence

from lvlt.formats.faults import Fault, listed, refusal
from lvlt.formats.tables.headers import Vocabulary, one_line, unit_of
from lvlt.formats.tables.sheet import HEADER_ROWS, MAX_COLUMNS, MAX_ROWS, Row, Sheet, too_many_rows
from lvlt.language import gettext as _

HEADER_SCORE = 3  # a title or a legend can name a column or two by chance
_ASIDE = re.compile(r"#|//|```|(total|kopā|iš viso|viso)\b", re.IGNORECASE)
_ASIDE_VALUES = 3  # fewer than any list needs in a row
_NUMERAL = re.compile(r"[+-]?[\d.,]+")


def best_score(rows: Sequence[Row], vocabulary: Vocabulary) -> int:
    return max((_score(values, vocabulary) for _number, values in rows), default=0)


def header_and_rows(sheet: Sheet, vocabulary: Vocabulary) -> tuple[list[str], list[Row]]:
    position = _header_position(sheet.rows[:HEADER_ROWS], vocabulary)
    headers = sheet.rows[position][1]
    below = [row for row in sheet.rows[position + 1 :] if row[1] != headers]
    if below and (with_units := _with_units(headers, below[0][1])):
        headers, below = with_units, below[1:]
    if below and _numbers_the_columns(below[0][1]):
        below = below[1:]
    rows = [row for row in below if not _is_aside(row[1])]
    if len(rows) > MAX_ROWS:
        raise too_many_rows()
    if len(rows) < len(below):
        asides = [number for number, values in below if _is_aside(values)]
        sheet.remarks.append(
            _("Rows skipped as comments or totals: %(rows)s.") % {"rows": listed(asides)}
        )
    return [one_line(header) for header in headers], rows


def misshapen_rows(sheet: Sheet, headers: list[str], rows: list[Row]) -> dict[int, Fault]:
    """Rows of a CSV file whose values may have slipped under the wrong headers."""
    widths = Counter(len(values) for _number, values in rows)
    named = max((i + 1 for i, header in enumerate(headers) if header), default=0)
    usual = min(widths, key=lambda width: (-widths[width], width), default=0)
    # Some programs drop the empty values at the end of every row. One short row is a slip.
    short = [number for number, values in rows if len(values) < named]
    drops_empties = len(short) > 1 and all(values[-1] for _number, values in rows)
    cut_row = sheet.rows[-1][0] if sheet.ends_abruptly else None
    faults = {}
    for number, values in rows:
        if len(values) > len(headers) and (len(values) != usual or any(values[len(headers) :])):
            cause = _(
                "The row has %(found)s values and the header %(expected)s. "
                "A value with a comma in it needs quotation marks."
            )
        elif len(values) < named and (not drops_empties or number == cut_row):
            cause = _(
                "The row has %(found)s values and the header %(expected)s. "
                "A separator is missing, or the file is cut short."
            )
        else:
            continue
        faults[number] = Fault(cause % {"found": len(values), "expected": named}, number)
    if drops_empties:
        sheet.remarks.append(
            _("Rows shorter than the header, whose last values count as empty: %(rows)s.")
            % {"rows": listed(short)}
        )
    return faults


def _score(values: list[str], vocabulary: Vocabulary) -> int:
    named = (vocabulary.candidates(value)[0] for value in values[:MAX_COLUMNS] if value)
    return len({candidates[0].fact for candidates in named if candidates})


def _header_position(start: list[Row], vocabulary: Vocabulary) -> int:
    scores = [_score(values, vocabulary) for _number, values in start]
    if max(scores) >= HEADER_SCORE:
        position = scores.index(max(scores))
    else:  # unknown headers, for the officer to map: the first row that is not a title
        filled = [sum(map(bool, values)) for _number, values in start]
        position = next(i for i, count in enumerate(filled) if count > max(filled) / 2)
    for number, values in start[: position + (max(scores) < HEADER_SCORE)]:
        numerals = sum(_NUMERAL.fullmatch(value) is not None for value in values)
        if numerals > _ASIDE_VALUES and not _numbers_the_columns(values):
            raise refusal(_("This row holds data, and there is no header row above it."), number)
    return position


def _with_units(headers: list[str], values: list[str]) -> list[str] | None:
    """The headers with their units, where the row under them holds nothing else."""
    units = ["" if v in ("-", h) else v for h, v in zip(headers, values, strict=False)]
    if not any(units) or not all(unit_of(unit) for unit in units if unit):
        return None
    joined = [f"{h} ({unit})" if unit else h for h, unit in zip(headers, units, strict=False)]
    return joined + headers[len(units) :]


def _numbers_the_columns(values: list[str]) -> bool:
    """Official forms put 1, 2, 3, … beside their headers."""
    filled = [value for value in values if value]
    return len(filled) > _ASIDE_VALUES and filled == [str(n + 1) for n in range(len(filled))]


def _is_aside(values: list[str]) -> bool:
    return bool(_ASIDE.match(values[0])) and sum(map(bool, values)) <= _ASIDE_VALUES
