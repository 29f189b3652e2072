"""Their complaint: always recorded, whatever its evidence, then acknowledged and answered."""

from datetime import date
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell
from interference import letters
from interference.evidence.received import Received
from interference.models import Complaint, Measure, State
from interference.steps.common import alert_if_safety, end, hear, open_complaint, resume
from lvlt.audit import trail
from lvlt.mail.documents import File, attach
from lvlt.mail.filing import file_under
from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Direction
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import step


def recorded_as(their_reference: str) -> Complaint | None:
    theirs = Complaint.objects.filter(direction=Direction.INCOMING)
    return theirs.filter(their_reference=their_reference).first() if their_reference else None


def receive(
    *,
    received_on: date,
    their_reference: str = "",
    mail: IncomingMessage | None = None,
    attachment: File | None = None,
    readings: Received | None = None,
    **particulars: Any,
) -> Complaint:
    with trail.writing():
        if twin := recorded_as(their_reference):
            raise Refused(
                gettext("Their complaint %(theirs)s is already recorded, as %(ours)s.")
                % {"theirs": their_reference, "ours": twin}
            )
        complaint = open_complaint(
            direction=Direction.INCOMING,
            state=State.RECEIVED,
            received_on=received_on,
            heard_on=received_on,
            their_reference=their_reference,
            **particulars,
        )
        if mail:
            file_under(mail, complaint)
        if attachment:
            attach(attachment, complaint)
        if readings:
            readings.store(complaint)
    return complaint


@step(
    Complaint.acknowledge,
    _("Acknowledge"),
    _("%(actor)s acknowledged the complaint, accepting no responsibility."),
    letter=letters.acknowledgement,
)
def acknowledge(complaint: Complaint, shortfalls: bool = False, note: str = "") -> None:
    """The letter and the new state are all."""


@step(Complaint.investigate, _("Begin the investigation"), _("%(actor)s began the investigation."))
def investigate(complaint: Complaint) -> None:
    """The new state is all."""


@step(
    Complaint.tell_progress,
    _("Tell them that we are investigating"),
    _("%(actor)s released a letter on the investigation."),
    letter=letters.investigation,
)
def tell_progress(complaint: Complaint, note: str = "") -> None:
    """The letter and the new state are all."""


@step(Complaint.add_measure, _("Record a measure"), _("%(actor)s recorded a measure: %(action)s"))
def add_measure(
    complaint: Complaint, taken_on: date, action: str, cell: Cell | None = None, effect: str = ""
) -> None:
    complaint.measures.create(
        taken_on=taken_on, cell=cell, cell_name=str(cell or ""), action=action, effect=effect
    )


@step(
    Complaint.remove_measure,
    _("Remove a measure"),
    _("%(actor)s removed a measure that the other Party had not been told of."),
)
def remove_measure(complaint: Complaint, measure: Measure) -> None:
    complaint.untold_measures().filter(pk=measure.pk).delete()


def _lacks_measures(complaint: Complaint) -> str:
    return "" if complaint.untold_measures().exists() else gettext("Record a measure first.")


@step(
    Complaint.tell_measures,
    _("Tell them of the measures"),
    _("%(actor)s released a letter on the measures taken."),
    guard=_lacks_measures,
    letter=letters.measures,
    prepared_by=["complaint.add_measure", "complaint.remove_measure"],
)
def tell_measures(complaint: Complaint, note: str = "") -> None:
    for measure in complaint.untold_measures():
        measure.told = True
        measure.save_and_compare()


@step(
    Complaint.deny,
    _("Tell them that the source is not ours"),
    _("%(actor)s replied that the source is not ours: %(reason)s"),
    letter=letters.denial,
)
def deny(complaint: Complaint, reason: str) -> None:
    """The letter and the new state are all."""


@step(
    Complaint.record_revision,
    _("Record their revised report"),
    _("%(actor)s recorded their revised report, received on %(received_on)s."),
)
def record_revision(
    complaint: Complaint,
    received_on: date,
    their_reference: str = "",
    readings: Received | None = None,
    **particulars: Any,
) -> None:
    hear(complaint, received_on, their_reference)
    was_safety = complaint.safety
    for name, value in particulars.items():
        setattr(complaint, name, value)
    if complaint.is_closed:
        resume(complaint)
    elif complaint.safety != was_safety:
        alert_if_safety(complaint)
    if readings:
        readings.store(complaint)


@step(
    Complaint.record_follow_up,
    _("Record their follow-up"),
    _("%(actor)s recorded their follow-up, received on %(received_on)s."),
)
def record_follow_up(
    complaint: Complaint, received_on: date, their_reference: str = "", note: str = ""
) -> None:
    hear(complaint, received_on, their_reference)


@step(
    Complaint.record_persistence,
    _("Record that it persists"),
    _("%(actor)s recorded their word of %(received_on)s that the interference persists."),
)
def record_persistence(
    complaint: Complaint, received_on: date, their_reference: str = "", note: str = ""
) -> None:
    hear(complaint, received_on, their_reference)


@step(
    Complaint.record_referral,
    _("Record their referral to the Bureau"),
    _("%(actor)s recorded their word of %(received_on)s that the case went to the Bureau."),
)
def record_referral(
    complaint: Complaint, received_on: date, their_reference: str = "", note: str = ""
) -> None:
    hear(complaint, received_on, their_reference)
    complaint.referred_on = received_on


@step(Complaint.close, _("Close"), _("%(actor)s closed the complaint: %(reason)s"))
def close(complaint: Complaint, reason: str) -> None:
    end(complaint)
