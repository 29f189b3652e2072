"""Stores what arrives. Apart from a bounce, nothing here changes any record."""

import hashlib
from datetime import datetime
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.mail.documents import store
from lvlt.mail.filing import set_aside
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.mail.payloads import payload_in
from lvlt.mail.reading.messages import Reading
from lvlt.office.inbox import attention, bounces, matching
from lvlt.office.models import Administration, our_party
from lvlt.office.workflow.third_parties import their_domain

Kind, State = IncomingMessage.Kind, IncomingMessage.State

RECEIVED = Event(
    "mail.received", _("“%(subject)s” from %(sender)s arrived on %(received_on)s."), passive=True
)
UPLOADED = Event(
    "mail.uploaded",
    _("%(actor)s uploaded “%(subject)s”, received on %(received_on)s."),
    passive=True,
)

_NO_REPLY = {Kind.AUTOMATIC, Kind.RECEIPT, Kind.OWN}


def receive(
    reading: Reading, received_at: datetime | None = None, *, to_archive: bool = False
) -> tuple[IncomingMessage, bool]:
    """The stored message, and whether it is new: the same bytes are stored once."""
    sha256 = hashlib.sha256(reading.raw.content).hexdigest()
    now, payload = timezone.now(), _payload_of(reading)
    places = matching.places_to_search(reading, payload)
    record = None if to_archive else matching.match(_thread_of(reading), places)
    references = matching.references_in(*places)
    with trail.writing():
        if known := IncomingMessage.objects.filter(sha256=sha256).first():
            return known, False
        theirs = Administration.theirs()
        from_them = theirs.writes_from(reading.sender)
        passed_on = [] if from_them else filter(theirs.writes_from, reading.earlier_senders)
        message = IncomingMessage.objects.create(
            kind=_kind_of(reading),
            raw=store(reading.raw),
            sha256=sha256,
            message_id=reading.message_id,
            sender=reading.sender,
            from_other_party=from_them,
            forwarded_from=next(iter(passed_on), "")[:254],
            subject=reading.subject,
            body=reading.text,
            payload=payload,
            references=f" {' '.join(references)} ",
            problems=reading.problems,
            received_at=min(received_at or now, now),
            about=key_of(record),
            about_label=str(record or "")[:200],
        )
        _store_files(message, reading)
        if to_archive:
            return message, True
        if message.kind in _NO_REPLY:
            set_aside(message)
        elif reading.bounce:
            bounces.apply(reading.bounce, message)
        attention.announce(message)
    return message, True


def concerns_us(reading: Reading) -> bool:
    """For mail in a folder that is not ours: is it from the other Party, or about our records?"""
    theirs, payload = Administration.theirs(), _payload_of(reading)
    places = matching.places_to_search(reading, payload)
    return bool(
        any(map(theirs.writes_from, [reading.sender, *reading.earlier_senders]))
        or reading.sender.endswith(their_domain())
        or payload
        or matching.references_in(*places)
        or matching.match(_thread_of(reading), places)
    )


def _thread_of(reading: Reading) -> list[str]:
    return [*(reading.bounce.message_ids if reading.bounce else []), *reading.answers]


def _kind_of(reading: Reading) -> IncomingMessage.Kind:
    ours = OutgoingMessage.objects
    if ours.filter(message_id=reading.message_id, sender__iexact=reading.sender).exists():
        return Kind.OWN
    if reading.kind == Kind.LETTER and reading.is_marked_automatic:
        # An officer's program answers an alert. An alert about that would be answered again.
        notes = ours.filter(internal=True, recipient__iexact=reading.sender)
        if notes.filter(message_id__in=reading.answers[:1]).exists():
            return Kind.AUTOMATIC
    return reading.kind


def _payload_of(reading: Reading) -> dict[str, Any]:
    """Their one payload. A reply may return ours, and of several none speaks for the message."""
    payloads = filter(None, map(payload_in, reading.files))
    theirs = [p for p in payloads if not p["reference"].startswith(f"{our_party()}-")]
    return theirs[0] if theirs and all(payload == theirs[0] for payload in theirs) else {}


def _store_files(message: IncomingMessage, reading: Reading) -> None:
    files = [message.raw if file is reading.raw else store(file) for file in reading.files]
    message.attachments.set(files)
    entry = trail.draft_entry(
        UPLOADED if trail.current_actor() else RECEIVED,
        message,
        details={
            "subject": str(message),
            "sender": message.sender,
            "message_id": message.message_id,
            "received_on": message.received_on,
            "received_at": message.received_at,
        },
        documents=[document.fingerprint() for document in dict.fromkeys([message.raw, *files])],
    )
    trail.append([entry])


@receiver(post_save, sender=Administration)
def _recognise_new_senders(instance: Administration, raw: bool, **kwargs: Any) -> None:
    """Mail that already waits from an address that has now become known holds back deeming."""
    waiting = IncomingMessage.objects.filter(state=State.UNFILED, from_other_party=False)
    if not raw and waiting.exists() and instance.party != our_party():
        senders = set(filter(instance.writes_from, waiting.values_list("sender", flat=True)))
        waiting.filter(sender__in=senders).update(from_other_party=True)
