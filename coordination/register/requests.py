"""What had become of the requests for some cells on any day, by the acts of their cases."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from functools import cached_property

from django.db.models import QuerySet

from coordination.models import Act, Item
from coordination.models.acts import last_versions
from coordination.models.states import COORDINATING
from lvlt.arrangement import acts
from lvlt.arrangement.acts import Kind, Moment, conclude, last_words
from lvlt.audit.prepared import prepared
from lvlt.formats.records import CellRecord
from lvlt.office.models import Version


def _asked_for(items: QuerySet[Item]) -> QuerySet[Item]:
    """The newest first, without drafts and what was struck out."""
    items = items.exclude(assessment=None).filter(case__struck_out=False)
    return items.select_related("assessment", "case").order_by("-pk")


_asked_for_cells = prepared(lambda cells: _asked_for(Item.objects.filter(cell__in=cells)))
_acts_of = prepared(lambda cases: Act.objects.filter(case__in=cases))


class Requests:
    """Reads once, and answers for many days. With `known_on`, by what was on file that day."""

    def __init__(self, items: Iterable[Item], known_on: date | None = None) -> None:
        if isinstance(items, QuerySet):
            items = _asked_for(items)
        self.items, self.known_on = list(items), known_on
        self.by_cell: defaultdict[int | None, list[Item]] = defaultdict(list)
        for item in self.items:
            self.by_cell[item.cell_id].append(item)
        self._acts: defaultdict[tuple[int, int], list[acts.Act]] = defaultdict(list)
        if self.items:
            self._version_on = Version.by_day()
            rows = _acts_of(cases=list({item.case_id for item in self.items}))
            for act in last_versions(rows, known_on):
                self._acts[act.case_id, act.round].append(act.plain)

    @classmethod
    def for_cells(cls, pks: Iterable[int], known_on: date | None = None) -> "Requests":
        return cls(_asked_for_cells(cells=list(pks)), known_on)

    def on(self, items: Iterable[Item], day: date = date.max) -> list[Item]:
        """Those that had been asked for, with the outcomes of that day, the newest first."""
        asked = []
        for item in map(copy, items):
            item.concluded = concluded = conclude(
                self._acts[item.case_id, item.round],
                [item.pk],
                lambda received_on: self._version_on(received_on).terms,
                day,
            )
            if concluded.asked_at and concluded.asked_at.day <= day:
                vars(item).update(item.columns_by(concluded))
                asked.append(item)
        return sorted(asked, key=lambda item: (item.asked_at.day, item.pk), reverse=True)

    def days(self) -> set[date]:
        """On which anything may have changed."""
        rounds = [item.concluded for item in self.on(self.items)]
        moments = [act.at for one in rounds for act in (*one.acts, *self._suppressions)]
        days = {at.day for at in (*moments, *(one.asked_at for one in rounds)) if at}
        return days | {one.clock.deemed_on for one in rounds if one.clock}

    def has_left(self, agreed: Item, day: date = date.max) -> bool:
        """Whether they have since suppressed that assignment, or replaced it by another cell."""
        reference = agreed.notice_reference
        if not reference:
            return False
        ends: list[Moment] = [a.at for a in self._suppressions if a.at and reference in a.cells]
        ends += [
            item.asked_at
            for item in self._replacing.on(self._by_replaced[reference], day)
            if item.outcome in COORDINATING and (item.cell_id or 0) != agreed.cell_id
            if (item.case_id, item.round) != (agreed.case_id, agreed.round)
        ]
        return any(agreed.asked_at < end and end.day <= day for end in ends)

    @cached_property
    def _suppressions(self) -> list[acts.Act]:
        rows = last_versions(Act.objects.filter(kind=Kind.SUPPRESSION), self.known_on)
        return [row.plain for row in rows if not row.struck]

    @cached_property
    def _replacing(self) -> "Requests":
        references = {item.notice_reference for item in self.items} - {""}
        return Requests(Item.objects.filter(replaces_reference__in=references), self.known_on)

    @cached_property
    def _by_replaced(self) -> defaultdict[str, list[Item]]:
        found = defaultdict(list)
        for item in self._replacing.items:
            found[item.replaces_reference].append(item)
        return found


def parameters_of(record: CellRecord) -> Hashable:
    """All that decides the field and how it is judged. Names, PCI and dates do not."""
    antennas = [replace(t, polarisation="", gain_dbi=None) for t in record.transmitters]
    site = record.latitude, record.longitude
    carrier = record.frequency_mhz, record.bandwidth_mhz, record.technology, record.synchronised
    return site, carrier, frozenset((antenna, antennas.count(antenna)) for antenna in antennas)


def standing_answers(items: Sequence[Item]) -> dict[Hashable, Item]:
    return last_words((parameters_of(item.covered), item.decision, item) for item in items)


def last_agreed(items: Sequence[Item]) -> Item | None:
    """Of one cell's items, the newest first, the first whose agreement still stands."""
    standing = standing_answers(items).values()
    return next((item for item in items if item in standing and item.outcome in COORDINATING), None)
