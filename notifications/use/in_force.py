"""What is in force is derived from the notices that were given, and never stored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from lvlt.arrangement import notices
from lvlt.arrangement.bands import BandSet
from lvlt.arrangement.notices import Declaration, InForce, Kind
from lvlt.arrangement.parties import Party
from lvlt.audit.prepared import prepared
from lvlt.audit.rereading import read_once
from lvlt.office.models import Direction
from notifications.models import GIVEN, Notice, State

_given = prepared(lambda: Notice.objects.filter(state__in=GIVEN).order_by("pk"))


@read_once
def given_notices() -> list[Notice]:
    """Every notice that we released or recorded, the corrected ones too."""
    return _given()


def declarations_of(given: Iterable[Notice]) -> list[Declaration]:
    """A correction takes the place of the notice that it corrects."""
    given = list(given)
    corrected = {notice.corrects_id for notice in given if notice.corrects_id}
    return [notice.declaration for notice in given if notice.pk not in corrected]


def told_of(given: Sequence[Notice], by: date = date.max) -> list[Notice]:
    """Those that had gone or come by that day. One that never went is settled by its correction."""
    told: set[int | None] = set()
    for notice in reversed(given):
        if notice.pk in told or (notice.told_on and notice.told_on <= by):
            told |= {notice.pk, notice.corrects_id}
    return [notice for notice in given if notice.pk in told]


def replay(day: date, given: Sequence[Notice]) -> InForce:
    """Until a letter of ours has gone, only what holds both with and without it counts.

    So we never rely on a beginning that they have not been told of, nor on a use that we have
    decided to cancel.
    """
    told = told_of(given)
    in_force = notices.in_force_on(day, declarations_of(told))
    if len(told) == len(given):
        return in_force
    return in_force.shared_with(notices.in_force_on(day, declarations_of(given)))


def in_force_on(day: date) -> InForce:
    return replay(day, given_notices())


@dataclass(frozen=True)
class Cancelled:
    day: date
    party: Party
    bands: BandSet


def synchronised_use_cancelled(by: date, given: Sequence[Notice]) -> tuple[Cancelled, ...]:
    """The earliest first. What was cancelled and begun anew on one day never ended."""
    said = [d for d in declarations_of(given) if d.kind is Kind.SYNCHRONISED]
    ends = sorted((d for d in said if not d.begins), key=lambda d: (d.effective_on, d.source))
    return tuple(
        Cancelled(day, end.party, BandSet.of(span.band for span in end.spans) - kept)
        for end in ends
        if (day := end.effective_on) <= by
        for kept in [notices.in_force_on(day, said).bands(end.party, Kind.SYNCHRONISED)]
    )


def as_intended(
    given: Sequence[Notice], drafts: Iterable[Notice] | None = None
) -> list[Declaration]:
    """As if our drafts and unsent letters had all gone."""
    if drafts is None:
        drafts = Notice.objects.filter(state=State.DRAFT, direction=Direction.OUTGOING)
    return declarations_of([*given, *drafts])
