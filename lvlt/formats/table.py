"""A CSV file or workbook as a header and rows, with each column understood or ignored."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from openpyxl.utils import get_column_letter

from lvlt.formats.decoding import MAX_BYTES
from lvlt.formats.delimited import read_delimited
from lvlt.formats.faults import Fault, listed, refusal, shown
from lvlt.formats.headers import Meaning, Vocabulary, choose, unit_of
from lvlt.formats.records import Column
from lvlt.formats.sheet import (
    HEADER_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    Row,
    Sheet,
    too_many_columns,
    too_many_rows,
)
from lvlt.formats.workbook import is_workbook, read_workbook
from lvlt.language import gettext as _

__all__ = ["MAX_BYTES", "MAX_ROWS", "Column", "Table", "read_table", "split_unit"]

_TRAILING_UNIT = re.compile(r"(.{0,40}\d) ?([^\d\s.,][^\d]{0,12})")
_ASIDE = re.compile(r"#|//|(total|kopā|iš viso|viso)\b", re.IGNORECASE)


@dataclass
class Table:
    columns: list[Column]
    meanings: dict[int, Meaning]  # by position
    rows: list[Row]  # each at least as wide as the header
    faults: list[Fault]
    remarks: list[str]
    unclear_facts: set[str]  # named by a header whose unit is missing or wrong
    misshapen: dict[int, Fault]  # by row; its values may be under the wrong headers
    delimited: bool

    def header_of(self, fact: str) -> str:
        """The header under which the file gives a fact; empty if it does not."""
        return next(
            (self.columns[i].header for i, m in self.meanings.items() if m.fact == fact), ""
        )


def read_table(data: bytes, vocabulary: Vocabulary, mapping: Mapping[str, str] | None) -> Table:
    """Raises FormatError where there is no table at all."""
    chosen = {_one_line(header): meaning for header, meaning in (mapping or {}).items()}
    read = read_workbook if is_workbook(data) else read_delimited
    sheet = read(data, partial(_best_score, vocabulary=vocabulary))
    if not sheet.rows:
        raise refusal(_("The file is empty."))
    headers, rows = _header_and_rows(sheet, vocabulary)
    misshapen = _misshapen(sheet, headers, rows) if sheet.delimited else {}
    if not sheet.delimited:
        headers += [""] * (max((len(values) for _n, values in rows), default=0) - len(headers))
    if len(headers) > MAX_COLUMNS:
        raise too_many_columns()
    for _number, values in rows:
        values.extend([""] * (len(headers) - len(values)))

    table = Table([], {}, rows, [], sheet.remarks, set(), misshapen, sheet.delimited)
    while headers and not headers[-1] and not any(row[len(headers) - 1] for _n, row in rows):
        headers.pop()
    for position, header in enumerate(_distinct(headers)):
        _understand(table, position, header, headers[position], vocabulary, chosen)
    if ignored := [c.header for c in table.columns if c.meaning is None and not c.note]:
        table.remarks.append(
            _("These columns were ignored: %(names)s.") % {"names": listed(ignored)}
        )
    if not rows:
        table.faults.append(Fault(_("The file has a header and no rows under it.")))
    return table


def split_unit(text: str) -> tuple[str, str | None]:
    """“20 MHz” as ("20", "mhz")."""
    if not text[-1:].isdigit() and (match := _TRAILING_UNIT.fullmatch(text)):
        return (match[1], unit) if (unit := unit_of(match[2])) else (text, None)
    return text, None


def _one_line(header: str) -> str:
    return " ".join(header.split())


def _score(values: list[str], vocabulary: Vocabulary) -> int:
    named = (vocabulary.candidates(value)[0] for value in values[:MAX_COLUMNS] if value)
    return len({candidates[0].fact for candidates in named if candidates})


def _best_score(rows: Sequence[Row], vocabulary: Vocabulary) -> int:
    return max((_score(values, vocabulary) for _number, values in rows), default=0)


def _header_and_rows(sheet: Sheet, vocabulary: Vocabulary) -> tuple[list[str], list[Row]]:
    start = [values for _number, values in sheet.rows[:HEADER_ROWS]]
    scores = [_score(values, vocabulary) for values in start]
    if max(scores) >= 3:
        position = scores.index(max(scores))
    else:  # unknown headers, for the officer to map: the first row that is not a title
        filled = [sum(map(bool, values)) for values in start]
        position = next(i for i, count in enumerate(filled) if count > max(filled) / 2)
    if any(
        sum(map(bool, row)) >= 0.75 * sum(map(bool, start[position])) and _numeric(row) >= 4
        for row in start[:position]
    ):
        raise refusal(_("There are rows of data above this header."), sheet.rows[position][0])
    headers = start[position]
    below = [row for row in sheet.rows[position + 1 :] if row[1] != headers]
    if below and (units := _unit_row(headers, below[0][1])):
        headers, below = units, below[1:]
    rows = [row for row in below if not _is_aside(row[1])]
    if len(rows) > MAX_ROWS:
        raise too_many_rows()
    if len(rows) < len(below):
        asides = [number for number, values in below if _is_aside(values)]
        sheet.remarks.append(
            _("Rows skipped as comments or totals: %(rows)s.") % {"rows": listed(asides)}
        )
    return [_one_line(header) for header in headers], rows


def _numeric(values: list[str]) -> int:
    return sum(value[:1].isdigit() for value in values)


def _is_aside(values: list[str]) -> bool:
    return bool(_ASIDE.match(values[0])) and sum(map(bool, values)) <= 3


def _unit_row(headers: list[str], values: list[str]) -> list[str] | None:
    """The headers with their units, where the row under them holds nothing else."""
    units = ["" if v in ("-", h) else v for h, v in zip(headers, values, strict=False)]
    if not any(units) or not all(unit_of(unit) for unit in units if unit):
        return None
    joined = [f"{h} ({unit})" if unit else h for h, unit in zip(headers, units, strict=False)]
    return joined + headers[len(units) :]


def _misshapen(sheet: Sheet, headers: list[str], rows: list[Row]) -> dict[int, Fault]:
    widths = Counter(len(values) for _number, values in rows)
    named = max((i + 1 for i, header in enumerate(headers) if header), default=0)
    usual = widths.most_common(1)[0][0] if rows else 0
    # Some programs drop the empty values at the end of every row. One short row is a slip.
    short = [number for number, values in rows if len(values) < named]
    drops_empties = len(short) > 1 and all(values[-1] for _number, values in rows)
    cut_row = sheet.rows[-1][0] if sheet.ends_abruptly else None
    faults = {}
    for number, values in rows:
        counts = {"found": len(values), "expected": named}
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
        faults[number] = Fault(cause % counts, number)
    if drops_empties:
        sheet.remarks.append(
            _("Rows shorter than the header, whose last values count as empty: %(rows)s.")
            % {"rows": listed(short)}
        )
    return faults


def _distinct(headers: list[str]) -> list[str]:
    """An empty or repeated header gets its column's letter, so that it can be mapped alone."""
    return [
        header
        if header and header not in headers[:position]
        else f"{header} [{get_column_letter(position + 1)}]".strip()
        for position, header in enumerate(headers)
    ]


def _understand(
    table: Table,
    position: int,
    header: str,
    written: str,
    vocabulary: Vocabulary,
    chosen: Mapping[str, str],
) -> None:
    candidates, units = vocabulary.candidates(written)
    meaning, note = None, ""
    if header in chosen:
        meaning = vocabulary.meanings.get(chosen[header])
        if chosen[header] and not meaning:
            note = _("“%(value)s” is not a known column.") % {"value": shown(chosen[header])}
    elif candidates:
        try:
            meaning = choose(candidates, units or _units_of_values(table, position, candidates))
        except ValueError as error:
            note = str(error)
            table.unclear_facts.add(candidates[0].fact)
    if note:
        table.faults.append(Fault(note, column=header))
    if meaning:
        table.meanings[position] = meaning
        if meaning.convert and meaning.name != meaning.fact:
            note = _("Converted to %(column)s.") % {"column": meaning.fact}
    table.columns.append(Column(header, meaning.name if meaning else None, note))


def _units_of_values(table: Table, position: int, candidates: list[Meaning]) -> set[str]:
    """The unit that every value carries, where the header has none."""
    if candidates[0].parse:
        return set()
    units = set()
    for _number, values in table.rows:
        if values[position]:
            if not (unit := split_unit(values[position])[1]):
                return set()
            units.add(unit)
    return units if len(units) == 1 else set()
