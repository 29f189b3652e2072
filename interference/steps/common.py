"""What complaints in both directions have in common."""

from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference.models import Complaint
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.office.desk.alerts import alert, settle
from lvlt.office.models import Version
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import check_unchanged, step

SAFETY_ALERT = Event(
    "alert.safety_complaint",
    _("A safety service is suffering harmful interference near %(place)s. Act at once."),
    passive=True,
    urgent=True,
)


def open_complaint(**particulars: Any) -> Complaint:
    with trail.writing():
        refuse_after_the_end()
        complaint = Complaint.objects.create(version=Version.on(), **particulars)
        alert_if_safety(complaint)
    return complaint


def amend(complaint: Complaint, seen: int | None = None, **particulars: Any) -> Complaint:
    """`seen` is the revision that the officer had in view."""
    with trail.writing():
        complaint = Complaint.objects.select_for_update().get(pk=complaint.pk)
        check_unchanged(complaint, seen)
        if complaint.is_closed:
            raise Refused(gettext("The complaint is closed. Reopen it to change it."))
        was_safety = complaint.safety
        for name, value in particulars.items():
            setattr(complaint, name, value)
        complaint.save()
        if complaint.safety != was_safety:
            alert_if_safety(complaint)
    return complaint


def alert_if_safety(complaint: Complaint) -> None:
    """For when a complaint is opened or reopened, or its mark changes."""
    if complaint.safety:
        key = f"safety:{complaint.pk}:{trail.head().number}"
        alert(SAFETY_ALERT, complaint, key, place=complaint.place)
    else:
        settle(complaint, SAFETY_ALERT)


def hear(complaint: Complaint, received_on: date, their_reference: str = "") -> None:
    """Notes that the other Party wrote."""
    began_on = complaint.reported_on
    if began_on and received_on < began_on:
        raise Refused(
            gettext("This cannot have come before the report, which dates from %(day)s.")
            % {"day": date_format(began_on)}
        )
    complaint.heard_on = max(received_on, complaint.heard_on or received_on)
    complaint.their_reference = their_reference or complaint.their_reference


def end(complaint: Complaint) -> None:
    complaint.closed_on = timezone.localdate()
    settle(complaint, SAFETY_ALERT)


def resume(complaint: Complaint) -> None:
    refuse_after_the_end()
    alert_if_safety(complaint)
    complaint.closed_on = None


@step(Complaint.reopen, _("Reopen"), _("%(actor)s reopened the complaint: %(reason)s"))
def reopen(complaint: Complaint, reason: str) -> None:
    resume(complaint)
