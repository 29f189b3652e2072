"""Our complaint: from the report to its resolution."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.dispatch import receiver
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference import letters
from interference.appendix10.filling import texts_of
from interference.appendix10.report import report_letter
from interference.evidence.files import enclosures
from interference.evidence.findings import latest_measurement
from interference.models import Complaint, Report
from interference.steps.common import end, hear
from lvlt.audit.events import Event
from lvlt.mail.documents import attach
from lvlt.mail.models import OutgoingMessage
from lvlt.office.workflow.runner import Step, step, step_taken

MEASURING = [
    "complaint.readings_added",
    "complaint.reading_corrected",
    "complaint.readings_left_out",
    "complaint.readings_restored",
]
REPORTED_EARLY = Event(
    "complaint.report_incomplete",
    _("%(actor)s released the report of a safety case, marked as having incomplete evidence."),
)


def _lacks_evidence(complaint: Complaint) -> str:
    measurement = latest_measurement(complaint)
    if complaint.safety or measurement.evidence.stands:
        return ""
    return gettext("The evidence does not meet §3.4. %(why)s") % {"why": measurement.shortfall}


def _lacks_check(complaint: Complaint) -> str:
    check = letters.check_of(complaint)
    if check is None or check.first_day is None:
        return gettext("Add the readings of a confirming measurement first, as a new measurement.")
    taken_on = complaint.measures.values_list("taken_on", flat=True)
    issued_on = complaint.reports.values_list("issued_on", flat=True)
    since = max([complaint.reported_on or complaint.opened_on, *issued_on, *taken_on])
    if check.first_day < since:
        text = gettext("The confirming measurement must date from %(day)s or later.")
        return text % {"day": date_format(since)}
    return ""


def _write_readings(complaint: Complaint) -> None:
    enclosures(latest_measurement(complaint))


@step(
    Complaint.report,
    _("Release the report"),
    _("%(actor)s released the Appendix 10 report."),
    guard=_lacks_evidence,
    letter=report_letter,
    prepare=_write_readings,
)
def report(complaint: Complaint, note: str = "") -> dict[str, Any]:
    return {} if latest_measurement(complaint).evidence.stands else {"event": REPORTED_EARLY}


@step(
    Complaint.revise,
    _("Release a revised report"),
    _("%(actor)s released revision %(revision)s of the report."),
    guard=_lacks_evidence,
    letter=report_letter,
    prepared_by=MEASURING,
    prepare=_write_readings,
)
def revise(complaint: Complaint, note: str = "") -> dict[str, Any]:
    return {"revision": complaint.reports.count()}


@receiver(step_taken, sender=Complaint)
def _keep_report(
    record: Complaint, step: Step[Any], message: OutgoingMessage, **kwargs: Any
) -> None:
    if step in (report, revise):
        measurement = latest_measurement(record)
        Report.objects.create(
            complaint=record,
            revision=record.reports.count(),
            issued_on=timezone.localdate(),
            items=texts_of(measurement),
            measurement=measurement.number,
            median_dbuvm=measurement.evidence.median_dbuvm,
            evidence_stands=measurement.evidence.stands,
            document=message.attachments.earliest("pk"),
            message=message,
        )


@step(
    Complaint.follow_up,
    _("Send a follow-up"),
    _("%(actor)s released a follow-up letter."),
    letter=letters.follow_up,
)
def follow_up(complaint: Complaint, note: str = "") -> None:
    """The letter is all: silence is counted from the latest one."""


@step(
    Complaint.record_acknowledgement,
    _("Record their acknowledgement"),
    _("%(actor)s recorded their acknowledgement, received on %(received_on)s."),
)
def record_acknowledgement(
    complaint: Complaint, received_on: date, their_reference: str = "", note: str = ""
) -> None:
    hear(complaint, received_on, their_reference)


@step(
    Complaint.record_investigation,
    _("Record that they are investigating"),
    _("%(actor)s recorded their word of %(received_on)s that they are investigating."),
)
def record_investigation(
    complaint: Complaint, received_on: date, their_reference: str = "", note: str = ""
) -> None:
    hear(complaint, received_on, their_reference)


@step(
    Complaint.record_measures,
    _("Record their measures"),
    _("%(actor)s recorded the measures that they reported on %(received_on)s."),
)
def record_measures(
    complaint: Complaint,
    received_on: date,
    measures: Sequence[Mapping[str, Any]],
    their_reference: str = "",
    note: str = "",
) -> None:
    hear(complaint, received_on, their_reference)
    for measure in measures:
        complaint.measures.get_or_create(**measure, told=True)


@step(
    Complaint.record_denial,
    _("Record that the source is not theirs"),
    _("%(actor)s recorded their reply of %(received_on)s that the source is not theirs."),
)
def record_denial(
    complaint: Complaint, received_on: date, their_reference: str = "", note: str = ""
) -> None:
    hear(complaint, received_on, their_reference)


@step(
    Complaint.resolve,
    _("Tell them that it is resolved"),
    _("%(actor)s closed the complaint as resolved, after a confirming measurement."),
    guard=_lacks_check,
    letter=letters.resolved,
    prepared_by=MEASURING,
    prepare=_write_readings,
)
def resolve(complaint: Complaint, note: str = "") -> None:
    end(complaint)


@step(
    Complaint.persist,
    _("Tell them that it persists"),
    _("%(actor)s released a letter saying that the interference persists."),
    letter=letters.persisting,
    prepared_by=MEASURING,
    prepare=_write_readings,
)
def persist(complaint: Complaint, note: str = "") -> None:
    """The letter and the new state are all."""


@step(
    Complaint.refer,
    _("Refer to the Bureau"),
    _("%(actor)s referred the case to the Radiocommunication Bureau (RR %(provision)s)."),
    letter=letters.referral,
)
def refer(complaint: Complaint, request: str, note: str = "") -> dict[str, Any]:
    """The product mails only the other Party, so the Bureau's letter is left for the office."""
    to_the_bureau = replace(
        letters.referral(complaint, request, note),
        title="Referral of a case of harmful interference",
        template="interference/print/bureau.html",
        pdf_name=f"{complaint} Letter to the Bureau.pdf",
    )
    attach(to_the_bureau.pdf(), complaint)
    complaint.referred_on = timezone.localdate()
    return {"provision": "15.42" if request == "action" else "15.41"}


@step(
    Complaint.withdraw,
    _("Withdraw"),
    _("%(actor)s withdrew the complaint: %(reason)s"),
    letter=letters.withdrawal,
)
def withdraw(complaint: Complaint, reason: str) -> None:
    end(complaint)


@step(Complaint.discard, _("Withdraw the draft"), _("%(actor)s withdrew the draft: %(reason)s"))
def discard(complaint: Complaint, reason: str) -> None:
    end(complaint)
