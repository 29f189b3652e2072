"""Complaints, and letters about them, that went outside lvlt. Nothing is sent."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference.models import Complaint, State
from interference.models.complaints import ENDED, HELD, LODGED
from interference.steps.common import SAFETY_ALERT
from lvlt.arrangement.terms import ENTRY_INTO_FORCE
from lvlt.audit import trail
from lvlt.mail.documents import File, attach
from lvlt.office.desk.alerts import settle
from lvlt.office.models import Direction, Version
from lvlt.office.models.afterwards import marks
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import step

STATES = {
    Direction.OUTGOING: [*LODGED, State.RESOLVED, State.WITHDRAWN],
    Direction.INCOMING: [*HELD, State.CLOSED],
}


def record_earlier(
    reference: str,
    direction: Direction,
    opened_on: date,
    state: State,
    state_since: date | None = None,
    papers: Sequence[File] = (),
    **particulars: Any,
) -> Complaint:
    """`opened_on` is the day on which it was sent or received."""
    is_ours, since = direction == Direction.OUTGOING, state_since or opened_on
    with trail.writing():
        if Complaint.objects.filter(reference=reference).exists():
            raise Refused(gettext("%(reference)s is on record already.") % {"reference": reference})
        if opened_on < ENTRY_INTO_FORCE:
            raise Refused(gettext("The Arrangement came into force on 1 December 2014."))
        if state in ENDED and state_since is None:
            raise Refused(gettext("Give the day on which it ended."))
        complaint = Complaint(
            reference=reference,
            direction=direction,
            opened_on=opened_on,
            version=Version.on(opened_on),
            received_on=None if is_ours else opened_on,
            written_outside_on=since if is_ours else None,
            **particulars | marks(),
        )
        _reach(complaint, state, since)
        complaint.state = state
        complaint.save_afterwards(", ".join(paper.name for paper in papers))
        for paper in papers:
            attach(paper, complaint)
    return complaint


@step(
    Complaint.record_letter_sent,
    _("Record a letter sent outside lvlt"),
    _("%(actor)s recorded afterwards that a letter of ours went outside lvlt on %(sent_on)s."),
    condition=lambda complaint: not complaint.is_closed,
)
def record_letter_sent(complaint: Complaint, sent_on: date, state: State) -> None:
    """`state` is where that letter leaves the complaint."""
    _reach(complaint, state, sent_on)
    complaint.written_outside_on = max(sent_on, complaint.written_outside_on or sent_on)
    complaint.told_state = state
    if state in ENDED:
        settle(complaint, SAFETY_ALERT)


def _reach(complaint: Complaint, state: State, day: date) -> None:
    if state not in STATES[Direction(complaint.direction)]:
        text = gettext("A complaint in this direction cannot be “%(state)s”.")
        raise Refused(text % {"state": State(state).label})
    if day < (began_on := complaint.reported_on or ENTRY_INTO_FORCE):
        text = gettext("This cannot have come before the report, which dates from %(day)s.")
        raise Refused(text % {"day": date_format(began_on)})
    complaint.closed_on = day if state in ENDED else None
    complaint.referred_on = day if state == State.REFERRED else complaint.referred_on
