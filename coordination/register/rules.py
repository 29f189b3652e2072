"""From a predicted field to a cell's standing. Nothing here writes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from django.db.models import QuerySet
from django.utils import timezone

from coordination.models import Assessment, Cell, Item, Outcome, PciStanding, Standing
from coordination.models.states import COORDINATING
from coordination.register.covering import block_of, stays_within
from coordination.register.power import held_to, total_erp_dbw
from coordination.register.requests import Requests, last_agreed, parameters_of, standing_answers
from lvlt.arrangement.acts import Moment
from lvlt.arrangement.bands import BandSet, to_khz
from lvlt.arrangement.judgement import Judgement, judge
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.notices import InForce, Kind
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import Terms
from lvlt.formats.records import CellRecord, Technology
from lvlt.office.geography import border_of
from lvlt.office.models import Office, Version, our_party
from notifications.use.in_force import Cancelled, given_notices, replay, synchronised_use_cancelled


@dataclass(frozen=True)
class Ruling:
    judgement: Judgement
    standing: Standing
    pci_standing: PciStanding
    item: Item | None  # the request on which the standing rests, if any
    # An agreement for a synchronised cell, whose use a Party has cancelled since.
    unsynchronised: tuple[Item, Cancelled] | None = None
    exceeded: Item | None = None  # an agreement that the cell's parameters go beyond

    @property
    def on_air(self) -> bool:
        return self.standing.allows_use and self.pci_standing is not PciStanding.BREACH


@dataclass(frozen=True)
class Rules:
    """Everything besides a cell's own parameters that decides its standing on one day."""

    version: Version
    terms: Terms
    in_force: InForce
    border_digest: str
    has_ended: bool
    cancelled: tuple[Cancelled, ...] = ()
    # Whether a Party had an LTE cell on a centre in kHz. Without it, today's register is asked.
    has_lte_cell: Callable[[Party, int], bool] | None = field(default=None, compare=False)

    @classmethod
    def on(cls, day: date | None = None) -> "Rules":
        day = day or timezone.localdate()
        version, office = Version.on(day), Office.current()
        digest, given = border_of(office).digest, given_notices()
        in_force, cancelled = replay(day, given), synchronised_use_cancelled(day, given)
        return cls(version, version.terms, in_force, digest, office.has_ended_by(day), cancelled)

    def supposing(self, day: date, terms: Terms | None, in_force: InForce | None) -> "Rules":
        in_force = in_force or self.in_force
        lost = (
            Cancelled(day, party, bands)
            for party in Party
            if (
                bands := self.in_force.bands(party, Kind.SYNCHRONISED)
                - in_force.bands(party, Kind.SYNCHRONISED)
            )
        )
        cancelled = (*self.cancelled, *lost)
        return replace(self, terms=terms or self.terms, in_force=in_force, cancelled=cancelled)

    @cached_property
    def _synchronised_bands(self) -> BandSet:
        return self.in_force.synchronised()

    @cached_property
    def _known_lte_centres(self) -> set[tuple[str, int]]:
        cells = Cell.objects.in_use().filter(technology=Technology.LTE)
        centres = cells.values_list("station__country", "frequency_mhz").distinct()
        return {(country, to_khz(centre_mhz)) for country, centre_mhz in centres}

    def counts_as_synchronised(self, record: CellRecord) -> bool:
        return record.synchronised and self._synchronised_bands.covers(block_of(record))

    def lte_aligns(self, record: CellRecord) -> bool:
        """Footnote 3: the neighbour uses LTE on this centre, by a notice or by a known cell."""
        neighbour, centre_khz = record.country.other, to_khz(record.frequency_mhz)
        if self.in_force.uses_lte_on(neighbour, record.frequency_mhz):
            return True
        if self.has_lte_cell:
            return self.has_lte_cell(neighbour, centre_khz)
        return (neighbour, centre_khz) in self._known_lte_centres

    def judge(self, assessment: Assessment) -> Judgement:
        record = assessment.record
        synchronised = self.counts_as_synchronised(record)
        return judge(
            self.terms, record, assessment.border_dbuvm, assessment.line_dbuvm, synchronised
        )

    def pci_standing(self, record: CellRecord, judgement: Judgement) -> PciStanding:
        if judgement.pci_rule is None or self.has_ended:
            return PciStanding.NOT_LTE
        if judgement.pci_ok:
            return PciStanding.OK
        known_wrong = judgement.pci_ok is False
        return (
            PciStanding.BREACH if known_wrong and self.lte_aligns(record) else PciStanding.WARNING
        )

    def fits(self, assessment: Assessment) -> bool:
        """Whether the prediction was made for the lines that hold now."""
        lines = assessment.border_digest, assessment.line_distance_km
        return lines == (self.border_digest, self.terms.line_distance_km)

    def rule(self, cell: Cell, assessment: Assessment, items: Sequence[Item]) -> Ruling:
        """`items` are the cell's own, from `requests_of`."""
        judgement = self.judge(assessment)
        pci_standing = self.pci_standing(assessment.record, judgement)
        if cell.retired:
            return Ruling(judgement, Standing.RETIRED, PciStanding.NOT_LTE, None)
        if not self.terms.band.contains(block_of(assessment.record)):
            standing = Standing.OUTSIDE_BAND
        elif not self.fits(assessment):
            standing = Standing.UNASSESSED
        elif judgement.verdict is not Verdict.COORDINATE and not self.has_ended:
            standing = Standing.FREE
        else:
            standing, item, unsynchronised = self._by_coordination(assessment, items)
            standing = Standing.LAPSED if self.has_ended and item is None else standing
            exceeded = last_agreed(items) if item is None and not unsynchronised else None
            return Ruling(judgement, standing, pci_standing, item, unsynchronised, exceeded)
        return Ruling(judgement, standing, pci_standing, None)

    def _by_coordination(
        self, assessment: Assessment, items: Sequence[Item]
    ) -> tuple[Standing, Item | None, tuple[Item, Cancelled] | None]:
        if assessment.record.country != our_party() and (agreed := last_agreed(items)):
            return _coordinated(agreed), agreed, None  # theirs are registered just as agreed
        answers, ended = _answers_for(assessment, items), None
        for item in [item for item in answers if item.outcome in COORDINATING]:
            ours, theirs = (self._cancellation(item, party) for party in _both_parties())
            if ours:
                ended = ended or (item, ours)
                answers.remove(item)
            elif self._meets_its_cap(item, assessment):
                return _coordinated(item), item, (item, theirs) if theirs else None
        pending = [i for i in items if i.outcome == Outcome.PENDING and is_about(i, assessment)]
        refused = [item for item in answers if item.outcome != Outcome.WITHDRAWN]
        latest = next((item for item in items if item in (*pending, *refused)), None)
        if latest is None or (latest.outcome == Outcome.CONDITIONS and _within(latest, assessment)):
            return Standing.COORDINATE, None, ended
        standings = {"pending": Standing.PENDING, "conditions": Standing.OVER_CONDITIONS}
        return standings.get(latest.outcome, Standing.NOT_AGREED), latest, None

    def _meets_its_cap(self, item: Item, assessment: Assessment) -> bool:
        """The field may nowhere exceed that of the cell as sent, lowered evenly to the cap."""
        sent = item.covered
        capped = held_to(sent, cap_of(item))
        if not _within(item, assessment):
            return False
        return capped is sent or stays_within(assessment.record, capped, self.terms)

    def _cancellation(self, item: Item, party: Party) -> Cancelled | None:
        """The first, since we sent the cell as synchronised, of that Party's use of its block."""
        sent = item.shown.record
        block = BandSet.of([block_of(sent)])
        since = (c for c in self.cancelled if c.party == party and c.day >= item.asked_at.day)
        return next((c for c in since if c.bands & block), None) if sent.synchronised else None


def requests_of(cells: Iterable[Cell]) -> defaultdict[int, list[Item]]:
    """What was sent or received about each cell, the newest first."""
    requests = Requests.for_cells(
        cells.order_by().values_list("pk", flat=True)
        if isinstance(cells, QuerySet)
        else [cell.pk for cell in cells]
    )
    return defaultdict(list, {pk or 0: requests.on(own) for pk, own in requests.by_cell.items()})


def is_about(item: Item, assessment: Assessment) -> bool:
    """Whether the request covers these parameters."""
    sent, record = item.shown, assessment.record
    if record.country != our_party() or sent.pk in assessment.stays_within:
        return True
    if parameters_of(item.covered) == parameters_of(record):
        return True
    was_compared = assessment.pk is not None and sent.pk < assessment.pk and not item.site
    return not was_compared and stays_within(record, item.covered, assessment.version.terms)


def cap_of(item: Item) -> float | None:
    return item.max_erp_dbw if item.outcome == Outcome.CONDITIONS else None


def _answers_for(assessment: Assessment, items: Sequence[Item]) -> list[Item]:
    """The last word on each set of parameters that covers these, the latest first.

    A wider agreement gives way to a later answer on these very parameters.
    """
    last = standing_answers(items)
    answers = sorted(last.values(), key=_answered_at, reverse=True)
    if own := last.get(parameters_of(assessment.record)):
        del answers[answers.index(own) + 1 :]
    return [item for item in answers if is_about(item, assessment)]


def _answered_at(item: Item) -> Moment:
    return item.decision.answered_at or item.asked_at


def _within(item: Item, assessment: Assessment) -> bool:
    cap_dbw = cap_of(item)
    return cap_dbw is None or total_erp_dbw(assessment.record) <= cap_dbw + 1e-6


def _coordinated(item: Item) -> Standing:
    return Standing.CONDITIONAL if item.outcome == Outcome.CONDITIONS else Standing.COORDINATED


def _both_parties() -> tuple[Party, Party]:
    return our_party(), our_party().other
