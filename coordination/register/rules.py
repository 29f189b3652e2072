"""From a predicted field to a cell's standing. Nothing here predicts or writes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from django.db.models import QuerySet
from django.utils import timezone

from coordination.models import Assessment, Cell, Item, Outcome, PciStanding, Standing
from coordination.models.states import COORDINATING
from coordination.register.power import total_erp_dbw
from lvlt.arrangement.bands import Band, BandSet, to_khz
from lvlt.arrangement.judgement import Judgement, judge
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.notices import InForce
from lvlt.arrangement.terms import Terms
from lvlt.formats.records import CellRecord, Technology
from lvlt.office.geography import border_of
from lvlt.office.models import Office, Version, our_party
from notifications.in_force import in_force_on


def block_of(record: CellRecord) -> Band:
    return Band.channel(record.frequency_mhz, record.bandwidth_mhz)


@dataclass(frozen=True)
class Ruling:
    judgement: Judgement
    standing: Standing
    pci_standing: PciStanding
    item: Item | None  # the request on which the standing rests, if any


@dataclass(frozen=True)
class Rules:
    """Everything besides a cell's own parameters that decides its standing on one day."""

    version: Version
    terms: Terms
    in_force: InForce
    border_digest: str
    has_ended: bool

    @classmethod
    def on(cls, day: date | None = None) -> "Rules":
        day = day or timezone.localdate()
        version, office = Version.on(day), Office.current()
        digest = border_of(office).digest
        return cls(version, version.terms, in_force_on(day), digest, office.has_ended_by(day))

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
        neighbour = record.country.other
        return (neighbour, to_khz(record.frequency_mhz)) in self._known_lte_centres or (
            self.in_force.uses_lte_on(neighbour, record.frequency_mhz)
        )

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
        judgement, item = self.judge(assessment), None
        pci_standing = self.pci_standing(assessment.record, judgement)
        if cell.retired:
            standing, pci_standing = Standing.RETIRED, PciStanding.NOT_LTE
        elif not self.terms.band.contains(block_of(assessment.record)):
            standing = Standing.OUTSIDE_BAND
        elif not self.fits(assessment):
            standing = Standing.UNASSESSED
        elif judgement.verdict is not Verdict.COORDINATE and not self.has_ended:
            standing = Standing.FREE
        else:
            standing, item = _by_coordination(assessment, items)
            if self.has_ended and item is None:
                standing = Standing.LAPSED
        return Ruling(judgement, standing, pci_standing, item)


def requests_of(cells: QuerySet[Cell]) -> defaultdict[int, list[Item]]:
    """What was sent or received about each cell, the newest first."""
    items = Item.objects.filter(cell__in=cells.values("pk")).exclude(assessment=None)
    by_cell = defaultdict(list)
    for item in items.select_related("assessment", "case").order_by("-pk"):
        by_cell[item.cell_id or 0].append(item)
    return by_cell


def is_about(item: Item, assessment: Assessment) -> bool:
    """Whether the request covers these parameters."""
    return (
        assessment.record.country != our_party()  # theirs are registered just as they were agreed
        or item.shown.inputs == assessment.inputs
        or (item.assessment_id in assessment.stays_within and _keeps_antennas(item, assessment))
    )


def _keeps_antennas(item: Item, assessment: Assessment) -> bool:
    """Where they lowered the power, another antenna could win back the field that they refused."""
    if _within_power(item, total_erp_dbw(item.shown.record)):
        return True
    sent, present = (
        [replace(t, erp_dbw=0, polarisation="", gain_dbi=None) for t in one.record.transmitters]
        for one in (item.shown, assessment)
    )
    return sent == present


def _by_coordination(assessment: Assessment, items: Sequence[Item]) -> tuple[Standing, Item | None]:
    """An agreement stands whatever was asked later. Without one, the latest request decides."""
    relevant = [i for i in items if i.outcome != Outcome.WITHDRAWN and is_about(i, assessment)]
    erp_dbw = total_erp_dbw(assessment.record)
    for item in relevant:
        if item.outcome in COORDINATING and _within_power(item, erp_dbw):
            conditional = item.outcome == Outcome.CONDITIONS
            return Standing.CONDITIONAL if conditional else Standing.COORDINATED, item
    if not relevant:
        return Standing.COORDINATE, None
    latest = relevant[0]
    standings = {"pending": Standing.PENDING, "conditions": Standing.OVER_CONDITIONS}
    return standings.get(latest.outcome, Standing.NOT_AGREED), latest


def _within_power(item: Item, erp_dbw: float) -> bool:
    if item.outcome != Outcome.CONDITIONS or item.max_erp_dbw is None:
        return True
    return erp_dbw <= item.max_erp_dbw + 1e-6
