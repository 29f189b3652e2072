"""A CSV file or workbook as a header and rows, with each column understood or ignored."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from openpyxl.utils import get_column_letter

from lvlt.formats.faults import Fault, listed, refusal, shown
from lvlt.formats.records import Column
from lvlt.formats.tables.decoding import MAX_BYTES
from lvlt.formats.tables.delimited import read_delimited
from lvlt.formats.tables.headers import Meaning, Vocabulary, choose, one_line, split_unit
from lvlt.formats.tables.layout import best_score, header_and_rows, misshapen_rows
from lvlt.formats.tables.sheet import MAX_COLUMNS, MAX_ROWS, Row, too_many_columns
from lvlt.formats.tables.workbook import is_workbook, read_workbook
from lvlt.language import gettext as _

__all__ = ["MAX_BYTES", "MAX_ROWS", "Column", "Table", "read_table"]

_LABELS = ("station", "cell")  # a site's name and its ID differ, and either will do
_DENSITY = re.compile(r"[km]hz", re.IGNORECASE)  # in the header of a power, as in dBm/5MHz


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

    def header_of(self, fact: str) -> str:
        """The header under which the file gives a fact; empty if it does not."""
        return next(
            (self.columns[i].header for i, m in self.meanings.items() if m.fact == fact), ""
        )


def read_table(data: bytes, vocabulary: Vocabulary, mapping: Mapping[str, str] | None) -> Table:
    """Raises FormatError where there is no table at all."""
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

    table = Table(rows, sheet.remarks, misshapen, sheet.delimited)
    while (
        len(headers) > 1
        and not headers[-1]
        and not any(values[len(headers) - 1] for _n, values in rows)
    ):
        headers.pop()
    _Interpreter(table, headers, vocabulary, mapping or {}).interpret()
    if not rows:
        table.faults.append(Fault(_("The file has a header and no rows under it.")))
    return table


class _Interpreter:
    def __init__(
        self, table: Table, written: list[str], vocabulary: Vocabulary, mapping: Mapping[str, str]
    ) -> None:
        self._table, self._written, self._vocabulary = table, written, vocabulary
        # An empty or repeated header gets its column's letter, so that it can be mapped alone.
        self._headers = [
            header
            if header and header not in written[:position]
            else f"{header} [{get_column_letter(position + 1)}]".strip()
            for position, header in enumerate(written)
        ]
        chosen = {one_line(header): name for header, name in mapping.items()}
        self._chosen = {i: chosen[h] for i, h in enumerate(self._headers) if h in chosen}
        self._notes: dict[int, str] = {}
        self._unclear: dict[int, str] = {}  # the fact

    def interpret(self) -> None:
        table = self._table
        for position in range(len(self._headers)):
            meaning = self._mapped(position) if position in self._chosen else self._known(position)
            if meaning:
                table.meanings[position] = meaning
        for fact in _LABELS:
            self._keep_best_label(fact)
        table.columns = [self._column(position) for position in range(len(self._headers))]
        for position, fact in self._unclear.items():
            if not table.header_of(fact):
                table.unclear_facts.add(fact)
                table.faults.append(Fault(self._notes[position], column=self._headers[position]))
        faulty = {fault.column for fault in table.faults}
        if ignored := [c.header for c in table.columns if not c.meaning and c.header not in faulty]:
            table.remarks.append(
                _("These columns were ignored: %(names)s.") % {"names": listed(ignored)}
            )

    def _column(self, position: int) -> Column:
        meaning, note = self._table.meanings.get(position), self._notes.get(position, "")
        if meaning and meaning.name != meaning.fact and not note:
            note = _("Converted to %(column)s.") % {"column": meaning.fact}
        return Column(self._headers[position], meaning.name if meaning else None, note)

    def _mapped(self, position: int) -> Meaning | None:
        name, header = self._chosen[position], self._headers[position]
        meaning = self._vocabulary.meanings.get(name)
        units = self._vocabulary.candidates(self._written[position])[1]
        if name and not meaning:
            cause = _("“%(value)s” is not a known column.") % {"value": shown(name)}
            self._table.faults.append(Fault(cause, column=header))
        elif meaning and meaning.fact == "erp_dbw" and _DENSITY.search(header):
            self._notes[position] = _(
                "The column %(header)s is read as the power of the whole block. "
                "If it is the power in a part of the block, the field is understated."
            ) % {"header": shown(header)}
            self._table.remarks.append(self._notes[position])
        elif meaning and meaning.unit and units and units != {meaning.unit}:
            self._notes[position] = _(
                "The column %(header)s is read as %(name)s, though its header names another unit."
            ) % {"header": shown(header), "name": name}
            self._table.remarks.append(self._notes[position])
        return meaning

    def _known(self, position: int) -> Meaning | None:
        candidates, units = self._vocabulary.candidates(self._written[position])
        if not candidates:
            return None
        if not units and not candidates[0].parse:
            units = self._unit_of_every_value(position)
        try:
            return choose(candidates, units)
        except ValueError as error:
            self._notes[position], self._unclear[position] = str(error), candidates[0].fact
            return None

    def _unit_of_every_value(self, position: int) -> set[str]:
        units = set()
        for _number, values in self._table.rows:
            if values[position]:
                if not (unit := split_unit(values[position])[1]):
                    return set()
                units.add(unit)
        return units if len(units) == 1 else set()

    def _keep_best_label(self, fact: str) -> None:
        meanings = self._table.meanings
        ranks = {
            position: -1
            if position in self._chosen
            else self._vocabulary.rank(self._written[position])
            for position, meaning in meanings.items()
            if meaning.fact == fact
        }
        for position, rank in ranks.items():
            if rank > ranks[best := min(ranks, key=ranks.__getitem__)]:
                del meanings[position]
                self._notes[position] = _("The column %(header)s gives this name.") % {
                    "header": shown(self._headers[best])
                }
