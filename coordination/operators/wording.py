"""What a statement says of each cell, in the active language."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from coordination.models import AntennaPattern, Cell, Outcome, PciStanding, Standing
from coordination.register.advising import level_advice, pci_advice
from coordination.register.days import CellOnDay, standings_on
from coordination.register.explaining import level_notes, pci_note, reason_for
from coordination.register.power import highest_free_erp_dbw, total_erp_dbw
from coordination.register.rules import Ruling
from lvlt.arrangement.judgement import Judgement
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.pci import PciRule
from lvlt.arrangement.terms import LTE_PCIS, Terms
from lvlt.formats.records import CellRecord, TransmitterRecord
from lvlt.formats.values.parsing import format_dms
from lvlt.office.geography import current_border, current_terrain, predictor_for
from lvlt.office.pages.presenting import decimal, plain_number

MOST_SEARCHES = 40  # for a downtilt or a turn. Further cells get the power that would free them
OVER_THE_LEVELS = {Standing.COORDINATE, Standing.PENDING, Standing.NOT_AGREED}


@dataclass(frozen=True)
class Line:
    record: CellRecord
    answer: str
    since: date | None
    max_erp_dbw: float | None
    conditions: list[str]
    reference: str
    pcis: str
    reasons: list[str]
    ways: list[str]
    on_air: bool

    @property
    def erp_dbw(self) -> float:
        return round(total_erp_dbw(self.record), 2)

    @property
    def position(self) -> str:
        return format_dms(self.record.latitude, self.record.longitude)

    @property
    def antennas(self) -> list[str]:
        return [", ".join(_antenna(given)) for given in self.record.transmitters]


def _antenna(given: TransmitterRecord) -> Iterator[str]:
    yield _("antenna at %(height)s m") % {"height": plain_number(given.antenna_height_m)}
    if given.azimuth_deg is not None:
        yield _("azimuth %(angle)s°") % {"angle": plain_number(given.azimuth_deg)}
    if given.downtilt_deg:
        yield _("downtilt %(angle)s°") % {"angle": plain_number(given.downtilt_deg)}
    if given.antenna_pattern:
        yield given.antenna_pattern


def lines_for(cells: QuerySet[Cell]) -> list[Line]:
    lines, searches = [], 0
    for stands in standings_on(cells, timezone.localdate()):
        searches += stands.ruling.standing in OVER_THE_LEVELS
        lines.append(_line(stands, may_search=searches <= MOST_SEARCHES))
    return lines


def _line(stands: CellOnDay, may_search: bool) -> Line:
    ruling, item = stands.ruling, stands.ruling.item
    conditions = list(_conditions(stands)) if ruling.standing.allows_use else []
    answer, since = _("May not go on air."), None
    if ruling.on_air:
        answer = _("May go on air, on conditions.") if conditions else _("May go on air.")
        since = item.decided_on if item else stands.day
    elif ruling.standing is Standing.LAPSED:
        answer = _("The Arrangement no longer decides this.")
    return Line(
        stands.assessment.record,
        answer,
        since,
        stands.agreed_erp_dbw,
        conditions,
        stands.reference,
        _pcis(stands),
        list(_reasons(stands)),
        [] if ruling.standing is Standing.RETIRED else list(_ways(stands, may_search)),
        ruling.on_air,
    )


def _conditions(stands: CellOnDay) -> Iterator[str]:
    ruling, item, judgement = stands.ruling, stands.ruling.item, stands.ruling.judgement
    if stands.max_erp_dbw is not None and stands.agreed_erp_dbw is not None:
        yield _("The e.r.p. may be at most %(most)s dBW.") % {
            "most": plain_number(stands.agreed_erp_dbw)
        }
    if item and item.outcome == Outcome.CONDITIONS and item.remark:
        yield _("In the other Party's words: %(words)s") % {"words": item.remark}
    if item.shown.record.synchronised if item else judgement.verdict is Verdict.FREE_2_2:
        yield _("The cell must stay synchronised with the networks across the border (§2.6).")
    if ruling.pci_standing is PciStanding.WARNING and judgement.pci_ok is None:
        yield _("It must use a preferential PCI.")


def _pcis(stands: CellOnDay) -> str:
    rule, party = stands.ruling.judgement.pci_rule, stands.assessment.record.country
    if stands.ruling.pci_standing is PciStanding.NOT_LTE:
        return ""
    if rule is PciRule.ANY:
        return f"{LTE_PCIS[0]}–{LTE_PCIS[-1]}"
    runs: list[list[int]] = []
    for own in sorted(stands.rules.terms.pci_sets, key=lambda pci_set: pci_set.first):
        if own.party == party and runs and runs[-1][1] + 1 == own.first:
            runs[-1][1] = own.last
        elif own.party == party:
            runs.append([own.first, own.last])
    return ", ".join(f"{first}–{last}" for first, last in runs)


def _reasons(stands: CellOnDay) -> Iterator[str]:
    record, ruling, rules = stands.assessment.record, stands.ruling, stands.rules
    yield reason_for(record, _without_conditions(ruling) if ruling.on_air else ruling)
    clock = ruling.item.concluded.clock if ruling.item else None
    if ruling.standing is Standing.PENDING and clock:
        yield _("The other Party's last day for a reply is %(day)s (§3.2).") % {
            "day": date_format(clock.last_day)
        }
    if ruling.standing in OVER_THE_LEVELS:
        yield from (str(note.text) for note in level_notes(record, ruling.judgement, rules))
    if ruling.pci_standing is not PciStanding.NOT_LTE and ruling.judgement.pci_ok is False:
        yield str(pci_note(record, ruling.judgement, rules).text)


def _without_conditions(ruling: Ruling) -> Ruling:
    """They have a place of their own."""
    if ruling.item is None:
        return ruling
    item = copy(ruling.item)
    item.remark, item.max_erp_dbw = "", None
    return replace(ruling, item=item)


def _ways(stands: CellOnDay, may_search: bool) -> Iterator[str]:
    record, judgement, rules = stands.assessment.record, stands.ruling.judgement, stands.rules
    standing = stands.ruling.standing
    if stands.ruling.pci_standing is not PciStanding.NOT_LTE:
        yield from pci_advice(record, judgement, rules)
    if standing is Standing.OVER_CONDITIONS and stands.agreed_erp_dbw is not None:
        yield _(
            "Keep the antennas as they were requested, and lower every transmitter alike, to an "
            "e.r.p. of %(erp)s dBW in all."
        ) % {"erp": plain_number(stands.agreed_erp_dbw)}
    if standing in OVER_THE_LEVELS and not rules.has_ended:
        if may_search:
            geography = current_border().digest, current_terrain(), translation.get_language()
            yield from _searched(record, judgement, rules.terms, geography)
        else:
            yield _("Lower the power to an e.r.p. of %(erp)s dBW in all.") % {
                "erp": decimal(highest_free_erp_dbw(record, judgement.margin_db))
            }
    if standing is Standing.COORDINATE and not rules.has_ended:
        yield _("Or keep its power and antennas, and wait until we have coordinated it (§3.1).")


@lru_cache(maxsize=16 * MOST_SEARCHES)
def _searched(record: CellRecord, judgement: Judgement, terms: Terms, key: object) -> list[str]:
    """Kept, because the release writes the letter again while it has the trail's lock."""
    emitter = record.emitter(AntennaPattern.used_by([record]))
    return level_advice(record, emitter, judgement, predictor_for(terms))
