"""A table's rows as facts: parsed, converted to the product's units and compared."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from lvlt.formats.faults import Fault, bad_value, listed, shown
from lvlt.formats.tables.headers import UNIT, UNITS, Meaning, split_unit
from lvlt.formats.tables.sheet import UNSAVED_FORMULA, StoredDate, StoredError, StoredNumber
from lvlt.formats.tables.spreadsheet import WHOLE_WITH_POINT, unguard
from lvlt.formats.tables.table import Table
from lvlt.formats.values.dates import day_comes_first, parse_date
from lvlt.formats.values.emission import designated_mhz
from lvlt.formats.values.numerals import as_thousands, parse_number
from lvlt.formats.values.parsing import parse_name
from lvlt.language import gettext as _

BLANKS = {"-", "–", "—", "--", "n/a", "na", "n.a.", "null", "none", "nav", "nėra", "\\n"}
OMNIDIRECTIONAL = {"omni", "nd", "omnidirectional"}

# How far two columns for one fact may differ through rounding alone.
_TOLERANCES = {
    "erp_dbw": 0.15,
    "frequency_mhz": 0.051,
    "gain_dbi": 0.1,
    "tx_power_dbw": 0.15,
    "field_dbuvm": 0.15,
    "level_dbm": 0.15,
    "latitude": 3e-4,
    "longitude": 3e-4,
}
_DECIMAL_NUMBER = re.compile(r"-?\d+([.,])(\d\d?|\d{4,})")
_EVIDENCE_ROWS = 1000


@dataclass(slots=True)
class Facts:
    """One row. A fact is absent where its value is empty or faulty."""

    row: int
    values: dict[str, Any]
    faults: list[Fault]
    faulty: set[str]

    def refuse(self, fact: str, cause: str, column: str) -> None:
        self.values.pop(fact, None)
        self.faulty.add(fact)
        self.faults.append(Fault(cause, self.row, column))

    def lacks(self, fact: str) -> bool:
        return fact not in self.values and fact not in self.faulty


class Remarks:
    """Says a thing once, with the rows to which it applies."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[int, None]] = defaultdict(dict)

    def add(self, sentence: str, row: int) -> None:
        self._rows[sentence][row] = None

    def sentences(self, *, by_line: bool = False) -> list[str]:
        frame = _("%(remark)s Lines: %(rows)s.") if by_line else _("%(remark)s Rows: %(rows)s.")
        return [
            frame % {"remark": remark, "rows": listed(rows)} for remark, rows in self._rows.items()
        ]


class RowReader:
    def __init__(self, table: Table) -> None:
        self.table = table

    def __iter__(self) -> Iterator[Facts]:
        table = self.table
        # Where two columns give one fact, the one that needs no conversion is read first and kept.
        ordered = sorted(table.meanings.items(), key=lambda item: item[1].name != item[1].fact)
        columns: list[tuple[int, str, Callable[[str], Any], dict[str, Any]]] = [
            (position, meaning.fact, self._parser(position, meaning), {})
            for position, first in ordered
            for meaning in table.by_unit.get(position, [first])
            if meaning is not UNIT  # each is with its value by now
        ]
        adding = {meaning.fact for meaning in table.meanings.values() if meaning.adds}
        for number, texts in table.rows:
            values: dict[str, Any] = {}
            facts = Facts(number, values, [], set())
            for position, fact, parse, parsed in columns:
                if not (text := texts[position]):
                    continue
                if (value := parsed.get(text)) is None:
                    try:
                        value = parsed[text] = parse(text)
                    except ValueError as error:
                        facts.refuse(fact, str(error), table.columns[position].header)
                    if value is None:
                        continue
                if fact not in values:
                    values[fact] = value
                elif fact in adding:
                    values[fact] = round(values[fact] + value, 9)
                elif not _agree(fact, values[fact], value):
                    self._refuse_disagreement(facts, fact, position, texts)
            if number in table.misshapen:
                facts.faults = [table.misshapen[number]]
            yield facts

    def _refuse_disagreement(
        self, facts: Facts, fact: str, position: int, texts: list[str]
    ) -> None:
        other = next(i for i in self.table.positions_of(fact) if i != position and texts[i])
        cause = _(
            "“%(value)s” disagrees with “%(other)s” in column %(column)s. "
            "Correct one, or ignore one of the columns."
        ) % {
            "value": shown(texts[position]),
            "other": shown(texts[other]),
            "column": shown(self.table.columns[other].header),
        }
        facts.refuse(fact, cause, self.table.columns[position].header)

    def _parser(self, position: int, meaning: Meaning) -> Callable[[str], Any]:
        parse = meaning.parse or partial(self._number, meaning)
        blanks = BLANKS | OMNIDIRECTIONAL if meaning.fact == "azimuth_deg" else BLANKS
        if meaning.parse is parse_name:
            parse, blanks = partial(self._name, self._holds_whole_numbers(position)), set()
        elif meaning.fact == "in_service":
            order = day_comes_first(texts[position] for _number, texts in self.table.rows)
            parse = partial(parse_date, day_first=order)
        elif position in self.table.by_unit:
            parse = partial(self._in_own_unit, self.table.by_unit[position], meaning)

        def parse_text(text: str) -> Any:
            if isinstance(text, StoredError):
                raise _formula_error(text)
            return None if text.lower() in blanks else parse(text)

        return parse_text

    def _holds_whole_numbers(self, position: int) -> bool:
        """Data tools write a column of cells 1, 2, 3 as 1.0, 2.0, 3.0."""
        texts = (texts[position] for _number, texts in self.table.rows)
        return self.table.delimited and all(WHOLE_WITH_POINT.fullmatch(t) for t in texts if t)

    def _name(self, whole_numbers: bool, text: str) -> str | None:
        if whole_numbers:
            return text.rstrip("0")[:-1]
        if isinstance(text, StoredDate):
            raise bad_value(
                _(
                    "The spreadsheet has turned this name into a date or time (%(value)s). "
                    "Format the column as text and type it again."
                ),
                text,
            )
        return parse_name(unguard(text) if self.table.delimited else text) or None

    def _in_own_unit(self, meanings: list[Meaning], meaning: Meaning, text: str) -> Any:
        """Each of a column's meanings reads the values in its unit. The first refuses the rest."""
        unit = split_unit(text)[1]
        if unit == meaning.unit:
            return self._number(meaning, text)
        if meaning is meanings[0] and all(unit != other.unit for other in meanings):
            raise bad_value(
                _("“%(value)s” has no unit, or one that this column cannot take."), text
            )
        return None

    def _number(self, meaning: Meaning, text: str) -> Any:
        if meaning.fact == "bandwidth_mhz" and (mhz := designated_mhz(text)):
            return mhz
        digits, unit = split_unit(text)
        if unit and unit != meaning.unit:
            raise ValueError(
                _("“%(value)s” is in %(unit)s, which is not the unit of this column.")
                % {"value": shown(text), "unit": UNITS[unit]}
            )
        number = parse_number(digits)
        thousands = None if isinstance(text, StoredNumber) else as_thousands(digits)
        if thousands is not None and meaning.allows(thousands):
            if not meaning.allows(number) or self._decimal_marks == {",", "."} - {digits[-4]}:
                number = thousands
            elif self._decimal_marks != {digits[-4]}:
                raise bad_value(
                    _(
                        "In “%(value)s” the mark may be a decimal or a thousands separator. "
                        "Write the number with no thousands separator, or with fewer decimals."
                    ),
                    text,
                )
        return meaning.convert(number) if meaning.convert else number

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks in those of the file's numbers that can be read only one way."""
        return {
            match[1]
            for _number, texts in self.table.rows[:_EVIDENCE_ROWS]
            for position, meaning in self.table.meanings.items()
            if meaning.parse is not parse_name
            and not isinstance(texts[position], StoredNumber)
            and (match := _DECIMAL_NUMBER.fullmatch(texts[position]))
        }


def missing_columns(table: Table, required: Mapping[str, str]) -> list[Fault]:
    """`required` maps each fact to the headers that would give it."""
    return [
        Fault(
            _("No column gives this. Add one named %(names)s, or choose it among those ignored.")
            % {"names": names},
            column=fact,
            answers=tuple(name for name in names.split(", ") if " " not in name),
        )
        for fact, names in required.items()
        if not table.header_of(fact) and fact not in table.unclear_facts
    ]


def _agree(fact: str, first: Any, second: Any) -> bool:
    if isinstance(first, float):
        return bool(abs(first - second) <= _TOLERANCES.get(fact, 1e-6))
    return bool(first == second)


def _formula_error(text: str) -> ValueError:
    if text != UNSAVED_FORMULA:
        return bad_value(_("The formula here gives the error %(value)s."), text)
    return ValueError(
        _("The formula here has no saved result. Open the workbook in a spreadsheet and save it.")
    )
