"""Which row of a sheet is the header, which rows are data, and whether they line up."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from lvlt.formats.faults import Fault, listed, refusal
from lvlt.formats.tables.headers import UNITS, Vocabulary, name_and_units, one_line
from lvlt.formats.tables.sheet import HEADER_ROWS, MAX_COLUMNS, MAX_ROWS, Row, Sheet, too_many_rows
from lvlt.language import gettext as _

HEADER_SCORE = 3  # a title or a legend can name a column or two by chance
_ASIDE = re.compile(r"#|//|```|(total|kopā|iš viso|viso)\b", re.IGNORECASE)
_ASIDE_VALUES = 3  # fewer than any list needs in a row
_STARTS_AS_NUMBER = re.compile(r"[-+NE]? ?\d")
_BRACKETS = re.compile(r" ?[(\[][^()\[\]]{0,40}[)\]]")
_NUMERAL = re.compile(r"[+-]?[\d.,]+")


def best_score(rows: Sequence[Row], vocabulary: Vocabulary) -> int:
    return max((_score(values, vocabulary) for _number, values in rows), default=0)


def header_and_rows(sheet: Sheet, vocabulary: Vocabulary) -> tuple[list[str], list[Row]]:
    position = _header_position(sheet.rows[:HEADER_ROWS], vocabulary)
    headers = sheet.rows[position][1]
    below = [row for row in sheet.rows[position + 1 :] if row[1] != headers]
    sheet.titles = sheet.rows[:position]
    if sheet.titles and _is_wordy(upper := sheet.titles[-1][1]) and sum(map(bool, upper)) > 1:
        joined = _joined(upper, headers, vocabulary)
        if _score(joined, vocabulary) > _score(headers, vocabulary):
            headers, sheet.titles = joined, sheet.titles[:-1]
    if below and _continues(headers, below[0][1], vocabulary):
        below = below[:1] + [row for row in below[1:] if row[1] != below[0][1]]
        headers, below = _joined(headers, below[0][1], vocabulary), below[1:]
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


def _is_wordy(values: list[str]) -> bool:
    return len(values) <= MAX_COLUMNS and not any(map(_STARTS_AS_NUMBER.match, values))


def _continues(headers: list[str], values: list[str], vocabulary: Vocabulary) -> bool:
    """Whether the row under the header gives its units, or divides its merged cells."""
    if not _is_wordy(values) or _is_aside(values):
        return False
    if set(values) <= {"", "-"}:
        return True
    has_unit = any(units and not name for name, units in map(name_and_units, values))
    joined = _joined(headers, values, vocabulary)
    return has_unit or _score(joined, vocabulary) > _score(headers, vocabulary)


def _joined(upper: list[str], lower: list[str], vocabulary: Vocabulary) -> list[str]:
    """One header for each column. An upper one reaches over the empty cells to its right."""
    headers, group = [], ""
    for top, part in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        if part in ("", "-", top):
            headers.append(top)
            group = group if part != top else ""
            continue
        name, units = name_and_units(part)
        plain_group = _BRACKETS.sub("", group)
        inherited = "" if units else " ".join(UNITS[u] for u in sorted(name_and_units(group)[1]))
        spellings = [f"{plain_group} ({part})", part] if name else []
        if known := next((s for s in spellings if vocabulary.candidates(s)[0]), None):
            takes_unit = any(meaning.unit for meaning in vocabulary.candidates(known)[0])
            headers.append(f"{known} {inherited}" if takes_unit else known)
        else:
            headers.append(f"{top or plain_group} ({part})" if group else part)
    return headers


def _numbers_the_columns(values: list[str]) -> bool:
    """Official forms put 1, 2, 3, … beside their headers."""
    filled = [value for value in values if value]
    return len(filled) > _ASIDE_VALUES and filled == [str(n + 1) for n in range(len(filled))]


def _is_aside(values: list[str]) -> bool:
    return bool(_ASIDE.match(values[0])) and sum(map(bool, values)) <= _ASIDE_VALUES
