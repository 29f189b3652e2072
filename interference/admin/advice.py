"""What a complaint's page points out, and which step it puts first."""

import re
from collections.abc import Iterator
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from interference import payloads
from interference.appendix10.filling import texts_of
from interference.appendix10.items import EMISSION_CLASSES
from interference.evidence.findings import Measurement
from interference.evidence.keeping import proposed_measurement
from interference.models import Complaint, State
from interference.payloads import Kind
from interference.steps import common, incoming, outgoing
from lvlt.audit.keys import key_of
from lvlt.formats.values.emission import check_emission_class
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.pages.presenting import Note, Tone
from lvlt.office.workflow.runner import Step

FOR_KIND: dict[Kind | None, Step[Any]] = {
    Kind.ACKNOWLEDGEMENT: outgoing.record_acknowledgement,
    Kind.INVESTIGATION: outgoing.record_investigation,
    Kind.MEASURES: outgoing.record_measures,
    Kind.DENIAL: outgoing.record_denial,
    Kind.REPORT: incoming.record_revision,
    Kind.FOLLOW_UP: incoming.record_follow_up,
    Kind.PERSISTING: incoming.record_persistence,
    Kind.REFERRAL: incoming.record_referral,
    Kind.RESOLVED: incoming.close,
    Kind.WITHDRAWAL: incoming.close,
}
# For mail that no installation wrote. Only the subject is read: a body quotes earlier letters.
_FOR_WORDS = [
    (r"\bmeasures\b", outgoing.record_measures),
    (r"investigat", outgoing.record_investigation),
    (r"", outgoing.record_acknowledgement),
    (r"revis", incoming.record_revision),
    (r"persist", incoming.record_persistence),
    (r"follow.?up|remind", incoming.record_follow_up),
]
_OUR_USUAL = {
    State.DRAFT: [outgoing.report],
    State.REPORTED: [outgoing.record_acknowledgement, outgoing.record_measures],
    State.ACKNOWLEDGED: [outgoing.record_investigation, outgoing.record_measures],
    State.INVESTIGATING: [outgoing.record_measures, outgoing.record_denial],
    State.MEASURES_REPORTED: [outgoing.resolve, outgoing.persist],
    State.NOT_THEIRS: [outgoing.persist, outgoing.resolve],
    State.PERSISTING: [outgoing.record_measures, outgoing.refer],
    State.REFERRED: [outgoing.record_measures, outgoing.resolve],
}
_SOLVING = [incoming.add_measure, incoming.tell_measures, incoming.deny]
_THEIR_USUAL = {
    State.RECEIVED: [incoming.acknowledge],
    State.ACKNOWLEDGED: [incoming.investigate, incoming.add_measure],
    State.MEASURES_TAKEN: [incoming.close, incoming.record_persistence],
    State.NOT_OURS: [incoming.close, incoming.record_persistence],
    **dict.fromkeys([State.INVESTIGATING, State.PERSISTING, State.REFERRED], _SOLVING),
}


def step_for(complaint: Complaint, mail: IncomingMessage) -> Step[Any] | None:
    if kind := payloads.kind_of(mail):
        candidates = [FOR_KIND[kind]]
    elif mail.payload:
        return None  # it is about a case or a notice
    else:
        candidates = [s for words, s in _FOR_WORDS if re.search(words, mail.subject, re.IGNORECASE)]
    return next((step for step in candidates if step.is_next_for(complaint)), None)


def usual_steps(complaint: Complaint) -> list[Step[Any]]:
    """The likeliest first."""
    table = _OUR_USUAL if complaint.is_outgoing else _THEIR_USUAL
    usual = table.get(State(complaint.state), [common.reopen])
    if complaint.is_incoming and not complaint.is_closed and complaint.untold_measures().exists():
        usual = [incoming.tell_measures, *usual]
    if _silent_too_long(complaint):
        usual = [outgoing.follow_up, *usual]
    return list(dict.fromkeys(usual))


def _silent_too_long(complaint: Complaint) -> Any:
    return Complaint.objects.filter(pk=complaint.pk).to_follow_up().first()


def notes_on(latest: Measurement) -> Iterator[Note]:
    complaint, report = latest.complaint, latest.complaint.reports.last()
    letters = OutgoingMessage.objects.filter(about=key_of(complaint))
    if letters.filter(sent_on=None).exclude(state=OutgoingMessage.State.CANCELLED).exists():
        yield Note(_("A letter has not gone yet. See the correspondence below."))
    if complaint.is_closed:
        return
    if complaint.safety:
        yield Note(_("A safety service is affected: act at once (RR 15.28, 15.37)."), Tone.BAD)
    if silent := _silent_too_long(complaint):
        text = _("They have been silent since %(day)s. A follow-up letter is proposed.")
        yield Note(text % {"day": date_format(silent.quiet_since)})
    if complaint.state == State.DRAFT and proposed_measurement(complaint) > latest.number > 0:
        yield Note(_("These readings date from before it was reopened. Measure again."))
    elif report and not report.evidence_stands:
        yield Note(_("The report went with incomplete evidence. Measure, and release a revision."))
    elif report and report.measurement == latest.number and report.items != texts_of(latest):
        yield Note(_("The items have changed since the report. A revision would tell them."))
    if complaint.is_incoming:
        yield from _shortfalls(latest)
    if latest.block and not latest.block.overlaps(complaint.version.terms.band):
        yield Note(_("This frequency is outside the band of the Arrangement."))


def _shortfalls(latest: Measurement) -> Iterator[Note]:
    if not latest.evidence.stands:
        text = _("The evidence on record does not meet §3.4. %(why)s")
        yield Note(text % {"why": latest.shortfall})
    for letter in EMISSION_CLASSES:
        if (written := latest.complaint.items.get(letter, "")) not in ("", "-", "–"):
            try:
                check_emission_class(written)
            except ValueError as error:
                yield Note(_("Item %(letter)s: %(fault)s") % {"letter": letter, "fault": error})
