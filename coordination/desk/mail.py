"""What a message probably means for the cases. An officer confirms it, or chooses otherwise."""

import hashlib
import re
from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import Any

from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from coordination.letters import their_round
from coordination.models import Act, Case
from coordination.register.reading import request_files
from coordination.steps import incoming, outgoing
from lvlt.arrangement.acts import Kind
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.formats.t12.sections import is_t12
from lvlt.mail.documents import File
from lvlt.mail.filing import headers_of, message_filed
from lvlt.mail.models import Document, IncomingMessage, OutgoingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.alerts import alert, settle
from lvlt.office.inbox.attention import ABOUT_COORDINATION
from lvlt.office.models import Direction, our_party
from lvlt.office.workflow.runner import Step
from lvlt.office.workflow.third_parties import is_from_others

REQUEST = "case.request"
NOTICES_LEFT = Event(
    "alert.notices_left",
    _("This message was filed under %(other)s, but no case holds the T12 notices that it carries."),
    passive=True,
)

_STEPS_BY_PAYLOAD = {
    "case.acknowledgement": outgoing.record_receipt,
    "case.reply": outgoing.record_reply,
    "case.reminder": incoming.record_reminder,
    "case.withdrawal": incoming.record_withdrawal,
}
_ACKNOWLEDGES = re.compile(r"acknowledg|confirmation of receipt", re.IGNORECASE)
_ANSWERS = re.compile(r"\b(reply|answer|agreement|objection)\b", re.IGNORECASE)
_REMINDS = re.compile(r"remind|atgādin|priminim", re.IGNORECASE)
_ROUND = re.compile(r"\bround (\d{1,3})\b", re.IGNORECASE)
_WITHDRAWS = re.compile(r"withdraw|atsauk|atšauk", re.IGNORECASE)


def files_of(mail: IncomingMessage) -> list[File]:
    """Notices that were pasted into the text count as a file, unless some are attached."""
    files = [File(d.name, d.read()) for d in mail.attachments.defer(None).order_by("pk")]
    text = File("message.t12.txt", mail.body.encode("utf-8-sig"))
    if is_t12(text.content) and not any(is_t12(file.content) for file in request_files(files)):
        files.append(text)
    return files


def their_reference_in(mail: IncomingMessage | None, case: Case | None) -> str:
    known = case.their_reference if case else ""
    if mail is None:
        return known
    theirs = f"{our_party().other}-{Case.reference_letter}-"
    quoted = (reference for reference in mail.references.split() if reference.startswith(theirs))
    stated = mail.payload.get("reference", "")
    is_of_a_case = mail.payload.get("kind", "").startswith("case.")
    return (stated[:100] if is_of_a_case else "") or known or next(quoted, "")


def round_answered(case: Case, mail: IncomingMessage) -> int | None:
    """The round whose letter the message answers, if anything in it says so."""
    acts = [act for act in case.present_acts() if act.kind == Kind.REQUEST]
    asked = {
        their_round(act): act.round
        for act in acts
        if (act.issued_on or act.effective_on or date.max) <= mail.received_on
    }
    if len(asked) == 1:
        return next(iter(asked.values()))
    by_message = {
        message_id: number
        for number, *message_ids in case.acts.values_list("round", "letter", "mail__message_id")
        for message_id in filter(None, message_ids)
    }
    in_thread = (by_message.get(message_id) for message_id in headers_of(mail).answers)
    in_subject = (asked.get(int(number)) for number in _ROUND.findall(mail.subject))
    stated = mail.data_of(mail.payload.get("kind", "")).get("round")
    in_payload = [asked.get(stated)] if isinstance(stated, int) else []
    return next(filter(None, chain(in_thread, in_payload, in_subject)), None)


def proposed_step(case: Case, mail: IncomingMessage) -> Step[Case] | None:
    steps = _by_payload(case, mail) if mail.payload else _by_appearance(case, mail)
    return next((step for step in steps if step.is_next_for(case)), None)


def _by_payload(case: Case, mail: IncomingMessage) -> list[Step[Case]]:
    """Another installation says which case it means, whatever else its letter quotes."""
    payload = mail.payload
    is_meant = (
        payload["your_reference"] == case.reference
        or payload["reference"] == case.their_reference
        or (mail.about == key_of(case) and payload["kind"] != REQUEST)
    )
    if not is_meant:
        return []
    if payload["kind"] == REQUEST:
        return [incoming.add_cells, *([incoming.receive_again] * _is_a_later_round(case, mail))]
    return [_STEPS_BY_PAYLOAD[payload["kind"]]] if payload["kind"] in _STEPS_BY_PAYLOAD else []


def _by_appearance(case: Case, mail: IncomingMessage) -> list[Step[Case]]:
    if case.is_outgoing:  # in doubt a reply, which is the worse one to overlook
        only_acknowledges = _ACKNOWLEDGES.search(mail.subject) and not _ANSWERS.search(mail.subject)
        return [outgoing.record_receipt if only_acknowledges else outgoing.record_reply]
    if _REMINDS.search(mail.subject):
        return [incoming.record_reminder]
    if _WITHDRAWS.search(mail.subject):
        return [incoming.record_withdrawal]
    return [incoming.add_cells, incoming.receive_again] if _new_files(mail) else []


def _is_a_later_round(case: Case, mail: IncomingMessage) -> bool:
    theirs = mail.data_of(REQUEST).get("round")
    return not isinstance(theirs, int) or theirs > case.round


def _new_files(mail: IncomingMessage) -> list[File]:
    """A reply may return our own notices, and a reminder may repeat theirs."""
    by_hash = {hashlib.sha256(f.content).hexdigest(): f for f in request_files(files_of(mail))}
    held = Document.objects.filter(about__startswith="coordination.", sha256__in=by_hash)
    known = set(held.values_list("sha256", flat=True))
    return [file for sha256, file in by_hash.items() if sha256 not in known]


def _is_a_new_request(mail: IncomingMessage) -> bool:
    if not mail.payload:
        sounds_like_one = not mail.about and ABOUT_COORDINATION.search(mail.subject)
        return any(sounds_like_one or is_t12(file.content) for file in _new_files(mail))
    if mail.payload["kind"] != REQUEST:
        return False
    known = Case.objects.filter(
        direction=Direction.INCOMING, their_reference=mail.payload["reference"]
    )
    case = known.exclude(their_reference="").first()
    if case is None:
        return True
    can_take_it = not case.is_closed and incoming.receive_again.is_next_for(case)
    return _is_a_later_round(case, mail) and not can_take_it


def _form_for(mail: IncomingMessage) -> str:
    return f"{reverse('admin:coordination_case_receive')}?mail={mail.pk}"


@registry.intakes.register
def intakes(mail: IncomingMessage) -> Iterator[registry.Intake]:
    label = _("Open a case for their request")
    yield registry.Intake(label, _form_for(mail), _is_a_new_request(mail))


@receiver(message_filed)
def _mind_the_notices(message: IncomingMessage, record: object, **kwargs: Any) -> None:
    """A request that came in one letter with something else must not vanish with it."""
    if message.kind == IncomingMessage.Kind.BOUNCE or is_from_others(message):
        return
    if any(is_t12(file.content) for file in _new_files(message)):
        key = f"notices-left:{message.pk}"
        alert(NOTICES_LEFT, message, key, link=_form_for(message), other=str(record))
    else:
        settle(message, NOTICES_LEFT)


@registry.last_days.register
def last_day_of_its_round(letter: OutgoingMessage) -> Iterator[date]:
    acts = Act.objects.filter(letter=letter, successor=None, struck=False)
    for act in acts.filter(kind__in=[Kind.REQUEST, Kind.REMINDER, Kind.ANSWER]):
        if clock := act.case.rounds()[act.round].clock:
            yield clock.last_day
