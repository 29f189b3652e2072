"""The standing of cells on any day, from the parameters, terms, notices and acts of that day."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache, cached_property, partial
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from coordination.models import Assessment, Cell, Item
from coordination.models.assessments import inputs_of
from coordination.models.states import COORDINATING
from coordination.register.assessing import predict
from coordination.register.covering import is_only_turned_down
from coordination.register.power import held_to, total_erp_dbw
from coordination.register.requests import Requests, last_agreed
from coordination.register.rules import Rules, Ruling, block_of, cap_of
from coordination.register.their_cells import record_agreed_in
from lvlt.arrangement.bands import BandSet, to_khz
from lvlt.arrangement.clock import local_day
from lvlt.arrangement.parties import Party
from lvlt.audit.models import Entry
from lvlt.audit.prepared import prepared
from lvlt.formats.records import Technology
from lvlt.office.geography import current_border
from lvlt.office.models import Office, Version
from notifications.models import Notice
from notifications.use.in_force import given_notices, replay, synchronised_use_cancelled, told_of

# Programs read these columns: add to them, but never rename or remove one.
STANDING_COLUMNS = (
    *("station", "cell", "operator", "country", "on_air", "standing", "reference", "max_erp_dbw"),
    *("decided_on", "erp_dbw", "verdict", "pci_standing"),
)


@dataclass(frozen=True)
class CellOnDay:
    day: date
    cell: Cell  # a copy that has the values of that day, and must not be saved
    rules: Rules
    ruling: Ruling

    @property
    def assessment(self) -> Assessment:
        return self.cell.assessed

    @property
    def reference(self) -> str:
        return self.ruling.item.case.reference if self.ruling.item else ""

    @property
    def max_erp_dbw(self) -> float | None:
        return cap_of(self.ruling.item) if self.ruling.item else None

    @property
    def agreed_erp_dbw(self) -> float | None:
        """The power that was asked for, or their cap if that is lower.

        Other antennas are covered by their field alone, which is known only for the present power.
        """
        item, now = self.ruling.item, self.assessment.record
        if item is None or item.outcome not in COORDINATING:
            return None
        agreed = held_to(item.covered, cap_of(item))
        is_altered = self.ruling.standing.allows_use and not is_only_turned_down(now, agreed)
        return round(total_erp_dbw(now if is_altered else agreed), 2)

    def as_row(self) -> dict[str, object]:
        station, item = self.cell.station, self.ruling.item
        values = [
            station.name,
            self.cell.name,
            station.operator.name,
            station.country,
            "yes" if self.ruling.on_air else "no",
            self.ruling.standing.value,
            self.reference,
            self.max_erp_dbw,
            item.decided_on.isoformat() if item and item.decided_on else None,
            round(total_erp_dbw(self.assessment.record), 2),
            self.ruling.judgement.verdict.value,
            self.ruling.pci_standing.value,
        ]
        return dict(zip(STANDING_COLUMNS, values, strict=True))


_assessments_of = prepared(lambda cells: Assessment.objects.filter(cell__in=cells))
_days_of_versions = prepared(lambda: Version.objects.values_list("effective_on", flat=True))


@prepared
def _times_assessed(cells: list[int]) -> QuerySet[Assessment, tuple[int, datetime, int]]:
    rows = Assessment.objects.filter(cell__in=cells).order_by("made_at", "pk")
    return rows.values_list("cell", "made_at", "pk")


@prepared
def _retiring(prefix: str, **of_one: str) -> QuerySet[Entry]:
    entries = Entry.objects.filter(kind="changed", data__contains='"retired":[')
    return entries.filter(about__startswith=prefix, **of_one)


class Register:
    """Reads once, and answers for many days. With `known_on`, by what was on file that day."""

    def __init__(self, cells: Iterable[Cell], known_on: date | None = None) -> None:
        if isinstance(cells, QuerySet):
            cells = cells.select_related("station__operator", "assessment")
        self._cells, self._known_on = list(cells), known_on
        self._pks = [cell.pk for cell in self._cells]
        self._requests = Requests.for_cells(self._pks, known_on)
        self._assessments = {c.assessment.pk: c.assessment for c in self._cells if c.assessment}
        self._sharing: dict[tuple[Party, int], Register] = {}

    def on(self, day: date) -> list[CellOnDay]:
        """Without the cells of which no parameters were known."""
        rules, cells = self._rules_on(day), list(self._as_they_were(day))
        line_km = rules.terms.line_distance_km
        misfits = [cell for cell, _items in cells if cell.assessed.line_distance_km != line_km]
        if day != timezone.localdate():  # today the sweep is at it, and the pages say so
            fresh = predict([cell.assessed.record for cell in misfits], rules)
            for cell, assessment in zip(misfits, fresh, strict=True):
                cell.assessment = assessment
        found, by_line = [], {rules.border_digest: rules}
        for cell, items in cells:
            # A past day is judged on the border line that was in use then.
            digest = (
                cell.assessed.border_digest if day < timezone.localdate() else rules.border_digest
            )
            if digest not in by_line:
                by_line[digest] = replace(rules, border_digest=digest)
            ruling = by_line[digest].rule(cell, cell.assessed, items)
            cell.standing, cell.pci_standing = ruling.standing, ruling.pci_standing
            cell.verdict = ruling.judgement.verdict
            found.append(CellOnDay(day, cell, by_line[digest], ruling))
        return found

    def changes(self) -> list[CellOnDay]:
        """For one cell: each day up to today on which its standing became another."""
        found: list[CellOnDay] = []
        days, seen = self._eventful_days(), set[date]()
        while days - seen:  # judging may bring in the other Party's cells, with days of their own
            for day in days - seen:
                found += self.on(day)
            seen |= days
            days = days.union(*(other._own_days() for other in self._sharing.values()))
            days = {day for day in days if day <= timezone.localdate()}
        found.sort(key=lambda one: one.day)
        keys = [None, *((one.cell.standing, one.ruling.on_air, one.reference) for one in found)]
        return [one for one, a, b in zip(found, keys, keys[1:], strict=False) if a != b]

    def _own_days(self) -> set[date]:
        histories: list[list[tuple[date, Any]]] = [
            *self._assessed.values(),
            *self._retirements.values(),
        ]
        return self._requests.days() | {day for history in histories for day, _value in history}

    def _eventful_days(self) -> set[date]:
        own = self._own_days()
        ever = _assessments_of(cells=self._pks)
        self._assessments |= {assessment.pk: assessment for assessment in ever}
        blocks = BandSet.of(block_of(assessment.record) for assessment in ever)
        days = own | {self._office.ends_on, *_days_of_versions()}
        for notice in self._notices:
            if blocks & BandSet.of(span.band for span in notice.declaration.spans):
                days |= {notice.effective_on, notice.told_on}
        first, today = min(own, default=date.max), timezone.localdate()
        return {day for day in days if day and first <= day <= today}

    def _rules_on(self, day: date) -> Rules:
        given = told_of(self._notices, self._known_on) if self._known_on else self._notices
        version, is_past = self._version_on(day), day < timezone.localdate()
        return Rules(
            version,
            version.terms,
            replay(day, given),
            self._border_digest,
            self._office.has_ended_by(day),
            synchronised_use_cancelled(day, given),
            cache(partial(self._has_lte_cell, day)) if is_past else None,
        )

    def _as_they_were(self, day: date) -> Iterator[tuple[Cell, list[Item]]]:
        is_past = day < timezone.localdate()
        pks = {c.pk: _latest(self._assessed[c.pk], day) for c in self._cells} if is_past else {}
        missing = set(filter(None, pks.values())) - self._assessments.keys()
        self._assessments |= Assessment.objects.in_bulk(missing)
        for cell in map(copy, self._cells):
            items = self._requests.on(self._requests.by_cell[cell.pk], day)
            if is_past:
                self._turn_back(cell, items, self._assessments.get(pks[cell.pk] or 0), day)
            if cell.assessment:
                yield cell, items

    def _turn_back(
        self, cell: Cell, items: list[Item], assessment: Assessment | None, day: date
    ) -> None:
        agreed = last_agreed(items)
        if not cell.station.is_ours and self._requests.by_cell[cell.pk]:
            assessment = None  # the acts say what it was, whenever the register heard of it
            cell.retired = agreed is not None and self._requests.has_left(agreed, day)
        else:
            later = (was for changed_on, was in self._retirements[cell.pk] if changed_on > day)
            cell.retired = next(later, cell.retired)
        if assessment is None and items:
            assessment = _as_agreed(agreed) if agreed else items[0].shown
        cell.assessment = assessment
        for name in ("frequency_mhz", "bandwidth_mhz", "technology", "pci", "synchronised"):
            setattr(cell, name, getattr(assessment.record if assessment else cell, name))

    def _has_lte_cell(self, day: date, party: Party, centre_khz: int) -> bool:
        if (party, centre_khz) not in self._sharing:
            mhz = centre_khz / 1000
            near = Q(inputs__frequency_mhz__gt=mhz - 0.001, inputs__frequency_mhz__lt=mhz + 0.001)
            tuned = Assessment.objects.filter(near).values("cell")
            cells = Cell.objects.filter(station__country=party, pk__in=tuned)
            self._sharing[party, centre_khz] = Register(cells, self._known_on)
        return any(
            (cell.technology, to_khz(cell.frequency_mhz)) == (Technology.LTE, centre_khz)
            and not cell.retired
            and (cell.station.is_ours or not items or last_agreed(items) is not None)
            for cell, items in self._sharing[party, centre_khz]._as_they_were(day)
        )

    @cached_property
    def _assessed(self) -> defaultdict[int, list[tuple[date, int]]]:
        """Each cell's assessments with their days, the earliest first."""
        history = defaultdict(list)
        for cell, made_at, pk in _times_assessed(cells=self._pks):
            history[cell].append((local_day(made_at), pk))
        return history

    @cached_property
    def _retirements(self) -> defaultdict[int, list[tuple[date, bool]]]:
        """The days on which each cell went out of use or came back, and what it was before."""
        prefix = f"{Cell._meta.label_lower}:"
        history, pks = defaultdict(list), {f"{prefix}{pk}": pk for pk in self._pks}
        of_one = {"about": next(iter(pks))} if len(pks) == 1 else {}
        for entry in _retiring(prefix, **of_one):
            if entry.about in pks and "retired" in entry.changes:
                history[pks[entry.about]].append((local_day(entry.at), entry.changes["retired"][0]))
        return history

    @cached_property
    def _notices(self) -> list[Notice]:
        return given_notices()

    @cached_property
    def _office(self) -> Office:
        return Office.current()

    @cached_property
    def _border_digest(self) -> str:
        return current_border().digest

    @cached_property
    def _version_on(self) -> Callable[[date], Version]:
        return Version.by_day()


def standings_on(cells: Iterable[Cell], day: date, as_known: bool = False) -> list[CellOnDay]:
    return Register(cells, day if as_known else None).on(day)


def _latest(history: list[tuple[date, int]], day: date) -> int | None:
    count = bisect_right(history, day, key=lambda made: made[0])
    return history[count - 1][1] if count else None


def _as_agreed(item: Item) -> Assessment:
    """Lowering every transmitter alike lowers the field by as much, so nothing is predicted."""
    assessment, record = copy(item.shown), record_agreed_in(item)
    lowered_db = total_erp_dbw(item.shown.record) - total_erp_dbw(record)
    assessment.inputs, assessment.record = inputs_of(record), record
    assessment.border_dbuvm -= lowered_db
    assessment.line_dbuvm -= lowered_db
    assessment.stays_within = [item.shown.pk]
    return assessment
