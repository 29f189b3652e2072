"""CSV, a workbook or JSON as a header and rows, with each column understood or ignored."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from lvlt.formats.faults import Fault, listed, refusal
from lvlt.formats.records import Column
from lvlt.formats.tables.decoding import MAX_BYTES
from lvlt.formats.tables.delimited import read_delimited
from lvlt.formats.tables.headers import Meaning, Vocabulary
from lvlt.formats.tables.interpreting import Implied, Interpreter
from lvlt.formats.tables.json_list import is_json_list, read_json_list
from lvlt.formats.tables.layout import best_score, header_and_rows, misshapen_rows
from lvlt.formats.tables.sheet import MAX_COLUMNS, MAX_ROWS, Row, Sheet, too_many_columns
from lvlt.formats.tables.workbook import is_workbook, read_workbook
from lvlt.language import gettext as _

__all__ = ["MAX_BYTES", "MAX_ROWS", "Column", "Table", "read_table"]


@dataclass
class Table:
    rows: list[Row]  # each at least as wide as the header
    remarks: list[str]
    misshapen: dict[int, Fault]  # by row
    delimited: bool
    columns: list[Column] = field(default_factory=list)
    meanings: dict[int, Meaning] = field(default_factory=dict)  # by position
    faults: list[Fault] = field(default_factory=list)
    unclear_facts: set[str] = field(default_factory=set)  # their header's unit is missing or wrong
    by_unit: dict[int, list[Meaning]] = field(default_factory=dict)  # each value has its own unit
    chosen: set[int] = field(default_factory=set)  # the officer said what they are

    def positions_of(self, fact: str) -> list[int]:
        return [
            position
            for position, first in self.meanings.items()
            if any(meaning.fact == fact for meaning in self.by_unit.get(position, [first]))
        ]

    def header_of(self, fact: str) -> str:
        """The header under which the file gives a fact; empty if it does not."""
        return next((self.columns[position].header for position in self.positions_of(fact)), "")

    def doubt(self, fact: str, cause: str, others: Sequence[str] = ()) -> None:
        """Adds a fault, unless the officer has chosen the meaning of the fact's column."""
        for position in self.positions_of(fact)[:1]:
            if position not in self.chosen:
                column, answers = self.columns[position], (self.meanings[position].name, *others)
                self.columns[position] = replace(column, asked=True)
                self.faults.append(Fault(cause, column=column.header, answers=answers))


def read_table(
    data: bytes,
    vocabulary: Vocabulary,
    mapping: Mapping[str, str] | None,
    implied: Callable[[list[str]], Implied] | None = None,
) -> Table:
    """Raises FormatError where there is no table at all.

    `implied` gives the meanings that some headers have only in the company of the others.
    """
    if is_json_list(data):
        headers, rows = read_json_list(data)
        sheet = Sheet(rows)
    else:
        read = read_workbook if is_workbook(data) else read_delimited
        sheet = read(data, partial(best_score, vocabulary=vocabulary))
        if not sheet.rows:
            raise refusal(_("The file is empty."))
        headers, rows = header_and_rows(sheet, vocabulary)
    misshapen = misshapen_rows(sheet, headers, rows) if sheet.delimited else {}
    if not sheet.delimited:
        headers += [""] * (max((len(values) for _n, values in rows), default=0) - len(headers))
    if len(headers) > MAX_COLUMNS:
        raise too_many_columns()
    for _number, values in rows:
        values.extend([""] * (len(headers) - len(values)))

    while (
        len(headers) > 1
        and not headers[-1]
        and not any(values[len(headers) - 1] for _n, values in rows)
    ):
        headers.pop()
    found = Interpreter(headers, rows, sheet.titles, vocabulary, mapping or {})
    found.interpret(implied(headers) if implied else {})
    table = Table(
        rows,
        sheet.remarks + found.remarks,
        misshapen,
        sheet.delimited,
        found.columns(),
        found.meanings,
        found.faults,
        found.unclear_facts,
        found.by_unit,
        set(found.chosen),
    )
    faulty = {fault.column for fault in table.faults}
    if ignored := [c.header for c in table.columns if not c.meaning and c.header not in faulty]:
        table.remarks.append(
            _("These columns were ignored: %(names)s.") % {"names": listed(ignored)}
        )
    if not rows:
        table.faults.append(Fault(_("The file has a header and no rows under it.")))
    return table
