"""The office's own record of earlier cases, or of earlier notices, as a table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from lvlt.arrangement.acts import Answer
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import ENTRY_INTO_FORCE
from lvlt.formats.cells.rows import CellRows, Setting
from lvlt.formats.cells.table import Gathered, doubt_positions, joined
from lvlt.formats.faults import Fault, FormatError, bad_value, shown
from lvlt.formats.records import CellRecord, Column
from lvlt.formats.tables.headers import Vocabulary
from lvlt.formats.tables.history import CASES, NOTICES
from lvlt.formats.tables.rows import Facts, Remarks, RowReader, missing_columns
from lvlt.formats.tables.table import Table, read_table
from lvlt.formats.values.dates import day_comes_first, parse_date
from lvlt.formats.values.ranges import RANGES
from lvlt.language import gettext as _

LONGEST_REFERENCE = 100
_DAYS = ("received_on", "sent_on", "answered_on", "effective_on")


@dataclass(frozen=True)
class PastCell:
    record: CellRecord
    answer: Answer | None  # None: still open, or unknown. Its outcome may be deemed or withdrawn.
    answered_on: date | None


@dataclass
class PastRound:
    received_on: date
    sent_on: date
    their_reference: str
    cells: list[PastCell] = field(default_factory=list)


@dataclass
class PastCase:
    reference: str
    party: Party  # that asked
    row: int = field(compare=False, repr=False)
    rounds: list[PastRound] = field(default_factory=list)  # the earliest first


@dataclass(frozen=True)
class PastNotice:
    reference: str
    party: Party
    kind: str
    event: str
    effective_on: date
    sent_on: date
    bands: str  # as written
    row: int = field(compare=False, repr=False)


@dataclass
class HistoryList:
    cases: list[PastCase] = field(default_factory=list)
    notices: list[PastNotice] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    meanings: tuple[str, ...] = ()  # that its columns can be given


def read_history(
    data: bytes, setting: Setting, today: date, mapping: Mapping[str, str] | None = None
) -> HistoryList:
    """Bad input gives faults, never an exception. The columns tell cases from notices."""
    try:
        table, vocabulary = _table_in(data, mapping)
    except FormatError as error:
        return HistoryList(faults=error.faults)
    found = HistoryList([], [], table.faults, table.columns, table.remarks)
    found.meanings = tuple(
        dict.fromkeys([*vocabulary.meanings, *CASES.meanings, *NOTICES.meanings])
    )
    if vocabulary is NOTICES:
        _read_notices(table, today, found)
    else:
        _Cases(table, setting, today, found).read()
    found.faults.sort(key=lambda fault: fault.row or 0)
    return found


def _table_in(data: bytes, mapping: Mapping[str, str] | None) -> tuple[Table, Vocabulary]:
    table = read_table(data, CASES, mapping)
    if table.header_of("station") and table.header_of("erp_dbw"):
        return table, CASES
    other = read_table(data, NOTICES, mapping)
    return (other, NOTICES) if len(other.meanings) > len(table.meanings) else (table, CASES)


def _dated_rows(table: Table, today: date) -> Iterator[Facts]:
    """All the columns of days together show whether the day or the month comes first."""
    positions = [i for i, meaning in table.meanings.items() if meaning.fact in _DAYS]
    order = day_comes_first(texts[i] for _number, texts in table.rows for i in positions)
    for facts in RowReader(table):
        for name in facts.values.keys() & _DAYS:
            try:
                latest = date.max if name == "effective_on" else today
                facts.values[name] = _day(facts.values[name], order, latest)
            except ValueError as error:
                facts.refuse(name, str(error), table.header_of(name))
        for name in facts.values.keys() & {"reference", "their_reference"}:
            if len(facts.values[name]) > LONGEST_REFERENCE:
                cause = _("A reference can have up to 100 characters.")
                facts.refuse(name, cause, table.header_of(name))
        yield facts


def _day(text: str, day_first: bool | None, latest: date) -> date:
    day = parse_date(text, day_first)
    if day > latest:
        raise bad_value(_("%(value)s is in the future."), str(day))
    if day < ENTRY_INTO_FORCE:
        cause = _("%(value)s is before the Arrangement came into force on 2014-12-01 (§5.1).")
        raise bad_value(cause, str(day))
    return day


def _require(facts: Facts, table: Table, *names: str) -> None:
    for name in filter(facts.lacks, names):
        facts.refuse(name, _("A value is needed."), table.header_of(name) or name)


def _read_notices(table: Table, today: date, found: HistoryList) -> None:
    names = ("reference", "party", "kind", "event", "effective_on", "sent_on", "bands")
    found.faults += missing_columns(table, {name: name for name in names})
    for facts in () if found.faults else _dated_rows(table, today):
        _require(facts, table, *names)
        found.faults += facts.faults
        if not facts.faults:
            found.notices.append(PastNotice(**{n: facts.values[n] for n in names}, row=facts.row))


class _Cases:
    def __init__(self, table: Table, setting: Setting, today: date, found: HistoryList) -> None:
        self.table, self.today, self.found, self.remarks = table, today, found, Remarks()
        self.rows = CellRows(table, setting, self.remarks)
        self.cases: dict[str, PastCase] = {}
        self.rounds: dict[tuple[str, date], tuple[PastRound, Gathered]] = {}
        self.said: dict[tuple[str, date, str, str, str], PastCell] = {}

    def read(self) -> None:
        table, found = self.table, self.found
        required = {"reference": "reference"}
        required |= {} if table.header_of("sent_on") else {"received_on": "received_on, sent_on"}
        found.faults += missing_columns(table, required) + self.rows.missing_columns()
        if found.faults:
            return
        places = set()
        for facts in _dated_rows(table, self.today):
            record = replace(self.rows.record(facts), reference=facts.values.get("t12", ""))
            if "latitude" in facts.values and "longitude" in facts.values:
                places.add((record.latitude, record.longitude))
            self._check(facts)
            if facts.row in table.misshapen:
                found.faults.append(table.misshapen[facts.row])
            else:
                found.faults += facts.faults or self._add(facts.values, record)
        doubt_positions(self.rows, table, places)
        for (reference, day), (one, gathered) in sorted(self.rounds.items()):
            for records in gathered.cells.values():
                record = joined(records, self.remarks)
                said = self.said.get(_key(reference, day, record), PastCell(record, None, None))
                one.cells.append(replace(said, record=record))
            self.cases[reference].rounds.append(one)
        found.cases = sorted(self.cases.values(), key=lambda case: case.rounds[0].received_on)
        found.remarks += self.rows.positions.remarks() + self.remarks.sentences()

    def _check(self, facts: Facts) -> None:
        values, header = facts.values, self.table.header_of

        def refuse(name: str, cause: str) -> None:
            facts.refuse(name, cause, header(name) or name)

        if facts.lacks("received_on") and "sent_on" in values:
            values["received_on"] = values["sent_on"]
        _require(facts, self.table, "reference", *["received_on"] * ("sent_on" not in facts.faulty))
        outcome, received_on = values.get("outcome"), values.get("received_on", date.min)
        if values.get("sent_on", date.min) > values.get("received_on", date.max):
            refuse("sent_on", _("The request cannot have been received before it was sent."))
        if values.get("answered_on", date.max) < received_on:
            cause = _("The answer is dated before its request, which was received on %(day)s.")
            refuse("answered_on", cause % {"day": received_on})
        if outcome and outcome != "deemed":
            _require(facts, self.table, "answered_on")
        if facts.lacks("outcome") and "answered_on" in values:
            refuse("outcome", _("There is a day of the answer, but not what the answer was."))
        low, high = RANGES["max_erp_dbw"]
        if not low <= values.get("max_erp_dbw", 0) <= high:
            refuse("max_erp_dbw", _("This is no power that a cell can have. Is it in dBW?"))
        if "max_erp_dbw" in values and outcome != "conditions" and "outcome" not in facts.faulty:
            refuse("max_erp_dbw", _("A limit on power is a condition: the outcome must say so."))

    def _add(self, values: Mapping[str, Any], record: CellRecord) -> list[Fault]:
        reference, day, row = values["reference"], values["received_on"], record.row
        case = self.cases.setdefault(reference, PastCase(reference, record.country, row))
        if case.party != record.country:
            cause = _("Row %(row)s has the same reference, and a cell of the other country.")
            return [Fault(cause % {"row": case.row}, row, self.table.header_of("reference"))]
        if (reference, day) not in self.rounds:
            first = PastRound(day, values.get("sent_on", day), "")
            self.rounds[reference, day] = first, Gathered(self.rows, self.remarks)
        one, gathered = self.rounds[reference, day]
        one.their_reference = one.their_reference or values.get("their_reference", "")
        record = gathered.named(record)
        if outcome := values.get("outcome"):
            answer = Answer(outcome, values.get("remark", ""), values.get("max_erp_dbw"))
            own = PastCell(record, answer, None if outcome == "deemed" else values["answered_on"])
            said = self.said.setdefault(_key(reference, day, record), own)
            if _gist(said) != _gist(own):
                cause = _("Row %(row)s gives %(cell)s another outcome in the same round.")
                words = {"row": said.record.row, "cell": shown(f"{record.station} / {record.cell}")}
                return [Fault(cause % words, row, self.table.header_of("outcome"))]
        return gathered.add(record)


def _key(reference: str, day: date, record: CellRecord) -> tuple[str, date, str, str, str]:
    return reference, day, record.operator, record.station, record.cell


def _gist(cell: PastCell) -> object:
    return cell.answered_on, cell.answer and replace(cell.answer, remark="")
