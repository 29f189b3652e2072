"""All notices that were given, read once, to hold a notice against them."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils import timezone

from lvlt.arrangement.bands import Band, BandSet
from lvlt.arrangement.notices import InForce, Kind, idle_parts, in_force_on
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import ENTRY_INTO_FORCE
from lvlt.language import gettext as _
from lvlt.office.desk.registry import Outlook
from lvlt.office.models import Office, Version
from notifications.models import STANDING, Change, Notice
from notifications.use.in_force import declarations_of, given_notices, replay


@dataclass(frozen=True)
class Fault:
    """It stops a notice of ours, and flags one of theirs."""

    field: str
    text: str
    may_be_a_slip: bool = False  # more likely ours in typing than theirs in writing


@dataclass(frozen=True)
class Ledger:
    given: list[Notice]
    versions: list[Version]
    ends_on: date | None

    @classmethod
    def read(cls) -> "Ledger":
        versions = list(Version.objects.order_by("effective_on", "number"))
        return cls(given_notices(), versions, Office.current().ends_on)

    def supposing(self, draft: Notice) -> "Ledger":
        """As it would be once the draft had gone or been recorded."""
        told = copy(draft)
        told.told_on = told.told_on or timezone.localdate()
        return Ledger([*self.given, told], self.versions, self.ends_on)

    @cached_property
    def _idle(self) -> dict[int, BandSet]:
        return idle_parts(declarations_of(self.given))

    def band_on(self, day: date) -> Band:
        begun = [version for version in self.versions if version.effective_on <= day]
        return (begun[-1] if begun else self.versions[0]).terms.band

    def flagged(self) -> set[int]:
        return {n.pk for n in self.given if n.state in STANDING and any(self.faults(n))}

    def faults(self, notice: Notice) -> Iterator[Fault]:
        """The notice must be in this ledger."""
        if notice.event == Change.RETRACTION:
            return
        if notice.effective_on < ENTRY_INTO_FORCE:
            text = _("This is before the Arrangement came into force on %(day)s (§5.1).")
            yield Fault("effective_on", text % {"day": ENTRY_INTO_FORCE}, True)
        if self.ends_on and notice.effective_on >= self.ends_on:
            text = _("The Arrangement no longer applies from %(day)s (§4.2).")
            yield Fault("effective_on", text % {"day": self.ends_on})
        band, idle = self.band_on(notice.effective_on), self._idle.get(notice.pk or 0, BandSet())
        # What a narrower version has left outside the band can still be cancelled.
        named = BandSet.of(span.band for span in notice.spans)
        outside = (named if notice.event == Change.BEGINNING else idle) - BandSet.of([band])
        if outside:
            text = _("%(bands)s lies outside the band of the Arrangement, %(band)s.")
            yield Fault("bands", text % {"bands": outside, "band": band}, True)
        if idle := idle - outside:
            if notice.event == Change.BEGINNING:
                text = _("This use of %(bands)s is already in force on %(day)s.")
            else:
                text = _("This use of %(bands)s is not in force on %(day)s, so it cannot end.")
            yield Fault("bands", text % {"bands": idle, "day": notice.effective_on})

    def cautions(self, notice: Notice) -> Iterator[str]:
        """What an officer should know, but which stops nothing."""
        told_on = notice.told_on or timezone.localdate()
        if notice.effective_on < told_on and not notice.corrects_id:
            yield _("It takes effect on %(day)s, which is before it was sent or received.") % {
                "day": notice.effective_on
            }
        if (notice.kind, notice.event) == (Kind.SYNCHRONISED, Change.BEGINNING):
            yield from self._unsynchronised(notice)
        if notice.is_incoming and notice.their_reference:
            for other in self.given:
                is_twin = other.is_incoming and other.their_reference == notice.their_reference
                if is_twin and other.pk not in (notice.pk, notice.corrects_id):
                    yield _("%(other)s has the same reference of theirs.") % {"other": other}

    def _unsynchronised(self, notice: Notice) -> Iterator[str]:
        """Where the notice holds, and yet makes no cell count as synchronised."""
        day = max(notice.effective_on, timezone.localdate())
        in_force = in_force_on(day, declarations_of(self.given))
        held = BandSet.of(
            band for h in in_force.holdings if h.declaration.source == notice.pk for band in h.left
        )
        if bands := held & in_force.frame_conflicts():
            yield _(
                "The Parties' frame configurations differ in %(bands)s, "
                "so no cell counts as synchronised there."
            ) % {"bands": bands}
        if bands := held - in_force.bands(notice.party.other, Kind.SYNCHRONISED):
            yield _(
                "On %(day)s only one Party's notice covers %(bands)s, "
                "so no cell counts as synchronised there."
            ) % {"bands": bands, "day": day}

    def outlooks(self, draft: Notice) -> Iterator[Outlook]:
        """One for each day, from today on, on which the draft makes a new difference."""
        supposed, today = self.supposing(draft), timezone.localdate()
        last_difference: object = None
        for day in sorted({max(notice.effective_on, today) for notice in supposed.given}):
            in_force = replay(day, supposed.given)
            difference = _difference(replay(day, self.given), in_force)
            if any(difference) and difference != last_difference:
                yield Outlook(day, in_force=in_force)
            last_difference = difference


def _difference(a: InForce, b: InForce) -> tuple[object, ...]:
    """What can decide a cell's standing, and holds in only one of the two."""

    def lte(in_force: InForce) -> set[object]:
        return {(p, h.span, h.left) for p in Party for h in in_force.of(p, Kind.LTE)}

    return a.synchronised() - b.synchronised(), b.synchronised() - a.synchronised(), lte(a) ^ lte(b)
