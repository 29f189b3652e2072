"""Each column is understood, is ignored because it can change nothing, or is asked about."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from openpyxl.utils import get_column_letter

from lvlt.formats.faults import Fault, listed, shown
from lvlt.formats.records import Column
from lvlt.formats.tables.headers import (
    UNIT,
    UNITS,
    Meaning,
    Vocabulary,
    choose,
    name_and_units,
    one_line,
    split_unit,
    unit_of,
)
from lvlt.formats.tables.qualifiers import (
    UNIT_WORD,
    qualified,
    qualifying_titles,
    title_units,
    unused_corrections,
)
from lvlt.formats.tables.sheet import Row, StoredError
from lvlt.formats.values.numerals import as_thousands, parse_number
from lvlt.language import gettext as _

Implied = Mapping[int, tuple[str, str]]  # by position: a meaning's name or "" to ignore it, and why

_LABELS = ("station", "cell")  # a site's name and its ID differ, and either will do
_AXES = ("latitude", "longitude")
_BARE_POWER = (["power"], ["jauda"], ["galia"])
_DENSITY = re.compile(r"[km]hz", re.IGNORECASE)  # in the header of a power, as in dBm/5MHz
_NUMERAL = re.compile(r"[+-]?\d[\d.,]*")
_CUT_SHORT = re.compile(r"(latitude|longitude)(_minutes)?")
_SIXTIETHS = re.compile(r"([0-5]?\d|60)([.,]\d+)?")
_LONG_DECIMAL = re.compile(r"\d+[.,]\d{5,}")
_SAMPLE_ROWS = 1000


class Interpreter:
    def __init__(
        self,
        written: list[str],
        rows: list[Row],
        titles: Sequence[Row],
        vocabulary: Vocabulary,
        mapping: Mapping[str, str],
    ) -> None:
        self._written, self._rows, self._vocabulary = written, rows, vocabulary
        self._titles, self._title_units = titles, list(title_units(titles))
        # An empty or repeated header gets its column's letter, so that it can be mapped alone.
        self._headers = [
            header
            if header and header not in written[:position]
            else f"{header} [{get_column_letter(position + 1)}]".strip()
            for position, header in enumerate(written)
        ]
        chosen = {one_line(header): name for header, name in mapping.items()}
        self.chosen = {i: chosen[h] for i, h in enumerate(self._headers) if h in chosen}
        self.meanings: dict[int, Meaning] = {}
        self.by_unit: dict[int, list[Meaning]] = {}
        self.faults: list[Fault] = []
        self.remarks: list[str] = []
        self.unclear_facts: set[str] = set()
        self._candidates: dict[int, tuple[list[Meaning], set[str]]] = {}
        self._notes: dict[int, str] = {}
        self._asked: set[int] = set()

    def interpret(self, implied: Implied) -> None:
        for position in range(len(self._headers)):
            if position in self.chosen:
                self._take_chosen(position)
            elif position in implied:
                self._take_implied(position, *implied[position])
            elif (found := self._known(position))[0] and found[0] != [UNIT]:
                self._candidates[position] = found
        self._find_transmitter_power(implied)
        strangers = [
            position
            for position in range(len(self._headers))
            if position not in self._candidates and position not in self.chosen.keys() | implied
        ]
        for position in [*strangers, *(i for i, name in self.chosen.items() if name == UNIT.name)]:
            self._attach_units(position)
        unclear = [position for position in self._candidates if not self._settle(position)]
        self.meanings = dict(sorted(self.meanings.items()))
        for fact in _LABELS:
            self._keep_best_label(fact)
        for position in unclear:
            self._ask_for_unit(position)
        for position in strangers:
            if position not in self.meanings and position not in self._asked:
                self._ask_if_qualifying(position)
        self._ask_about_titles()
        if rows := unused_corrections(self._titles):
            text = _("A loss or correction above the header was not applied. Rows: %(rows)s.")
            self.remarks.append(text % {"rows": listed(rows)})

    def columns(self) -> list[Column]:
        columns = []
        for position, header in enumerate(self._headers):
            meaning, note = self.meanings.get(position), self._notes.get(position, "")
            if meaning and meaning.name != meaning.fact and not note:
                note = _("Converted to %(column)s.") % {"column": meaning.fact}
            name = meaning.name if meaning else None
            columns.append(Column(header, name, note, position in self._asked))
        return columns

    def _ask(self, position: int, cause: str, answers: Sequence[str]) -> None:
        known = [name for name in answers if not name or name in self._vocabulary.meanings]
        self._asked.add(position)
        self.faults.append(
            Fault(cause, column=self._headers[position], answers=tuple(dict.fromkeys(known)))
        )

    def _remark(self, position: int, sentence: str, **values: object) -> None:
        self._notes[position] = sentence % {"header": shown(self._headers[position]), **values}
        self.remarks.append(self._notes[position])

    def _values(self, position: int, most: int | None = None) -> set[str]:
        return {values[position] for _number, values in self._rows[:most]} - {""}

    def _take_chosen(self, position: int) -> None:
        name, header = self.chosen[position], self._headers[position]
        if not (meaning := self._vocabulary.meanings.get(name)):
            if name:
                self._ask(
                    position, _("“%(value)s” is not a known column.") % {"value": shown(name)}, []
                )
            return
        self.meanings[position] = meaning
        units = self._vocabulary.candidates(self._written[position])[1]
        if meaning.fact in ("erp_dbw", "tx_power_dbw") and _DENSITY.search(header):
            sentence = _(
                "The column %(header)s is read as the power of the whole block. "
                "If it is the power in a part of the block, the field is understated."
            )
            self._remark(position, sentence)
        elif meaning.unit and units and units != {meaning.unit}:
            sentence = _(
                "The column %(header)s is read as %(name)s, though its header names another unit."
            )
            self._remark(position, sentence, name=name)

    def _take_implied(self, position: int, name: str, why: str) -> None:
        if name:
            self.meanings[position] = self._vocabulary.meanings[name]
        if why:
            self._remark(position, why)

    def _known(self, position: int) -> tuple[list[Meaning], set[str]]:
        """A bare “Minutes” belongs to the latitude or longitude before it."""
        header = self._written[position]
        candidates, units = self._vocabulary.candidates(header)
        before = self._candidates[position - 1][0][0] if position - 1 in self._candidates else None
        axis = (before := before or self.meanings.get(position - 1)) and before.fact.split("_")[0]
        if not candidates and header and axis in _AXES:
            parts = self._vocabulary.candidates(f"{axis} {header}")
            if parts[0] and parts[0][0].fact != axis:
                return parts
        return candidates, units

    def _find_transmitter_power(self, implied: Implied) -> None:
        """A bare “Power” is the transmitter's where a gain and a loss are there to be added."""
        facts = {found[0].fact for found, _units in self._candidates.values()} | self._facts()
        if "gain_dbi" not in facts or not facts & {"loss_db", "total_loss_db"}:
            return
        if not facts & {"erp_dbw", "tx_power_dbw"}:
            for position, (name, units) in enumerate(map(name_and_units, self._written)):
                if name in _BARE_POWER and position not in self.chosen and position not in implied:
                    self._candidates[position] = self._vocabulary.candidates("tx power")[0], units

    def _ask_about_titles(self) -> None:
        cause = _(
            "Row %(row)s may change what this column means. Check it, and confirm the column."
        )
        for row, qualifier in qualifying_titles(self._titles):
            for position, meaning in self.meanings.items():
                if (
                    meaning.fact in qualifier.facts
                    and position not in self._asked | self.chosen.keys()
                ):
                    self._ask(position, cause % {"row": row}, [meaning.name])

    def _attach_units(self, position: int) -> None:
        """A column of units hands each to the value that it belongs to."""
        words = " ".join(name_and_units(self._written[position])[0])
        values = self._values(position)
        units = {unit_of(value) for value in values} - {None} if len(values) < 50 else set()
        is_named = position in self.chosen or UNIT_WORD.search(words)
        if not values and words == UNIT.name and UNIT.name in self._vocabulary.meanings:
            self.meanings[position] = UNIT
        if not values or not (is_named or (units and all(map(unit_of, values)))):
            return
        stem = self._vocabulary.candidates(UNIT_WORD.sub("", words))[0]
        takers = {i: m for i, (m, _units) in self._candidates.items()}
        takers |= {i: self._vocabulary.in_any_unit(m) for i, m in self.meanings.items()}
        takers = {i: m for i, m in takers.items() if m and not m[0].parse}
        owners = [i for i in takers if stem and takers[i][0].headers == stem[0].headers]
        if (
            not owners
            and is_named
            and self._names_an_ignored_column(UNIT_WORD.sub("", words).split(), position)
        ):
            return
        if not owners:
            owners = [i for i in takers if units & {meaning.unit for meaning in takers[i]}]
            if len(owners) > 1 or not is_named:
                owners = [i for i in owners if i == position - 1]
        if len(owners) != 1 or UNIT.name not in self._vocabulary.meanings:
            if is_named or any(len(value) > 1 for value in values):
                cause = _(
                    "This column seems to give units, and it is not clear of what. Put each unit "
                    "in its own column's header, or say that this column is to be ignored."
                )
                self._ask(position, cause, [""])
            return
        (owner,) = owners
        for _number, texts in self._rows:
            text, unit = texts[owner], texts[position]
            if text[-1:].isdigit() and unit and not isinstance(text, StoredError):
                texts[owner] = type(text)(f"{text} {unit}")
        self.meanings[position] = UNIT
        self._notes[position] = _("The unit of %(header)s.") % {
            "header": shown(self._headers[owner])
        }
        if owner in self.chosen or not self._candidates.get(owner, ([], {""}))[1]:
            self._take_by_unit(owner, takers[owner], units)

    def _names_an_ignored_column(self, stem: list[str], own: int) -> bool:
        """As “Speed unit” is."""
        return bool(stem) and any(
            name_and_units(header)[0] == stem
            for position, header in enumerate(self._written)
            if position != own
            and position not in self._candidates
            and position not in self.meanings
        )

    def _take_by_unit(self, position: int, meanings: list[Meaning], units: set[str | None]) -> None:
        used = list({m.unit: m for m in meanings if m.unit in units}.values()) or meanings[:1]
        self.by_unit[position], self.meanings[position] = used, used[0]
        self._notes[position] = _("Each row has its own unit.")

    def _settle(self, position: int) -> bool:
        """Whether the unit of a known column is clear, from wherever the file states it."""
        candidates, units = self._candidates[position]
        if position in self.meanings:
            return True
        if not units and not candidates[0].parse and candidates[0].unit:
            own = {split_unit(value)[1] for value in self._values(position) if value[-1] != "-"}
            if len(own) > 1 and None not in own:
                self._take_by_unit(position, candidates, own)
                return True
            units = set() if None in own else {unit for unit in own if unit}
        try:
            units = units or self._in_titles(position) or self._by_size(position)
            self.meanings[position] = meaning = choose(candidates, units)
        except ValueError as error:
            self._notes[position] = str(error)
            return False
        if meaning.unit in ("dms", "ddm"):
            self._check_notation(position, meaning)
        return True

    def _in_titles(self, position: int) -> set[str]:
        candidates = self._candidates[position][0]
        implied = next((meaning.unit for meaning in candidates if meaning.unit_implied), None)
        said = [title for title in self._title_units if title.bears_on(candidates)]
        units = {title.unit for title in said}
        if not (others := [title for title in said if title.unit != implied]):
            return units
        words = {"row": others[0].row, "unit": UNITS[others[0].unit]}
        if len(units) > 1 or not others[0].is_explicit:
            cause = _("Row %(row)s mentions %(unit)s. Say which unit this column is in.")
            raise ValueError(cause % words)
        sentence = _("The column %(header)s is read in %(unit)s, as row %(row)s says.")
        choose(candidates, units)
        self._remark(position, sentence, **words)
        return units

    def _by_size(self, position: int) -> set[str]:
        """A frequency of 2320000000 can only be in hertz."""
        candidates = self._candidates[position][0]
        if candidates[0].unit != "mhz":
            return set()
        numbers = []
        for text in self._values(position, _SAMPLE_ROWS):
            with suppress(ValueError):
                numbers.append({parse_number(text), as_thousands(text) or parse_number(text)})
        fitting = [m for m in candidates if any(any(map(m.allows, both)) for both in numbers)]
        if len(fitting) != 1 or fitting[0] is candidates[0]:
            return set()
        sentence = _(
            "The column %(header)s is read in %(unit)s, the only unit that its values fit."
        )
        self._remark(position, sentence, unit=UNITS[fitting[0].unit])
        return {fitting[0].unit}

    def _check_notation(self, position: int, meaning: Meaning) -> None:
        """“DMS” is also left standing over columns that were turned into decimal degrees."""
        decimals = [v for v in self._values(position) if re.fullmatch(r"\d{1,3}[.,]\d+", v)]
        is_spelled_out = re.search(r"[.,]mm", self._written[position], re.IGNORECASE)
        if not is_spelled_out and any(map(_LONG_DECIMAL.fullmatch, decimals)):
            cause = _(
                "The header speaks of minutes, but the values look like decimal degrees. "
                "Say which notation this column has."
            )
            self._ask(position, cause, [meaning.fact, meaning.name])
        elif decimals:
            sentence = _(
                "In the column %(header)s, the digits after the point are read as %(unit)s."
            )
            self._remark(position, sentence, unit="MMSS" if meaning.unit == "dms" else "MM.mmm")

    def _facts(self) -> set[str]:
        return {m.fact for i, first in self.meanings.items() for m in self.by_unit.get(i, [first])}

    def _ask_for_unit(self, position: int) -> None:
        """Unless another column gives the same."""
        candidates = self._candidates[position][0]
        facts = {fact for m in candidates for fact in (m.fact, *m.spare_beside)}
        if "field_dbuvm" in facts:
            facts.add("rsrp_dbm")
        if not facts & self._facts() or candidates[0].adds:
            self.unclear_facts.add(candidates[0].fact)
            self._ask(position, self._notes[position], [meaning.name for meaning in candidates])

    def _ask_if_qualifying(self, position: int) -> None:
        facts, values = self._facts() | self.unclear_facts, self._values(position)
        if qualifier := qualified(self._written[position], values, facts):
            other = next((i for i, m in self.meanings.items() if m.fact in qualifier.facts), None)
            answers = qualifier.answers
        elif (other := self._continued_by(position, values)) is not None:
            axis, _underscore, part = self.meanings[other].fact.partition("_")
            answers = (f"{axis}_{'seconds' if part or other < position - 1 else 'minutes'}",)
        if other is not None:
            cause = _(
                "This column is not understood, and may change what %(other)s means. "
                "Say what it is, or that it is to be ignored."
            )
            self._ask(position, cause % {"other": shown(self._headers[other])}, [*answers, ""])

    def _continued_by(self, position: int, values: set[str]) -> int | None:
        """The column of whose number this one may hold the rest, as under a merged header."""
        other = position - 1
        if other in self._asked and other not in self.meanings:
            other -= 1
        meaning = self.meanings.get(other)
        if not meaning or not values or not all(map(_NUMERAL.fullmatch, values)):
            return None
        if not self._written[position]:
            return other if meaning.unit else None
        is_cut = _CUT_SHORT.fullmatch(meaning.fact) and all(map(str.isdigit, self._values(other)))
        return other if is_cut and all(map(_SIXTIETHS.fullmatch, values)) else None

    def _keep_best_label(self, fact: str) -> None:
        ranks = {
            position: -1
            if position in self.chosen
            else self._vocabulary.rank(self._written[position])
            for position, meaning in self.meanings.items()
            if meaning.fact == fact
        }
        for position, rank in ranks.items():
            if rank > ranks[best := min(ranks, key=ranks.__getitem__)]:
                del self.meanings[position]
                self._notes[position] = _("The column %(header)s gives this name.") % {
                    "header": shown(self._headers[best])
                }
