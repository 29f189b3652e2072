"""A letter that is signed or readdressed goes as a new edition, under the same Message-ID.

What was released stays in `raw`. Each edition is a document of its own, vouched for by an entry.
"""

from collections.abc import Collection, Sequence
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.utils import format_datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import record_for
from lvlt.mail import outbox
from lvlt.mail.documents import File, store
from lvlt.mail.models import Document, OutgoingMessage

State = OutgoingMessage.State
UNSENT = [State.UNSIGNED, State.QUEUED, State.FAILED]

SIGNED = Event("mail.signed", _("%(actor)s uploaded “%(subject)s” as signed."), passive=True)
READDRESSED = Event(
    "mail.readdressed",
    _("%(actor)s readdressed “%(subject)s” to %(addresses)s. It was addressed to %(before)s."),
    passive=True,
)

# Headers that are not replaced stay as they were written.
_POLICY = policy.SMTP.clone(cte_type="7bit", refold_source="none")


def sign(message: OutgoingMessage, signed: File, replacing: Collection[bytes]) -> bool:
    """Queues the letter with `signed` in the place of the attachments that have those contents."""
    with trail.writing():
        if not (letter := _locked(message, [State.UNSIGNED])):
            return False
        edition = _next_edition(letter)
        main_type, subtype = signed.content_type.split("/")
        edition.add_attachment(signed.content, main_type, subtype, filename=signed.name)
        text, *files, added = edition.iter_parts()
        kept = [part for part in files if part.get_payload(decode=True) not in replacing]
        edition.set_payload([text, added, *kept])
        letter.signed, letter.state = store(signed, record_for(letter.about)), State.QUEUED
        _issue(letter, edition, SIGNED, [letter.signed])
    return True


def readdress(message: OutgoingMessage, sender: str, recipients: Sequence[str]) -> bool:
    """The first recipient is the main one. A letter that failed still has to be sent again."""
    with trail.writing():
        letter = _locked(message, UNSENT)
        if not letter or letter.is_addressed(sender, recipients):
            return False
        before, edition = ", ".join(letter.recipients), _next_edition(letter)
        letter.sender, letter.recipient = sender, recipients[0]
        letter.copies = ", ".join(recipients[1:])
        edition.replace_header("From", letter.sender)
        edition.replace_header("To", letter.recipient)
        del edition["Cc"]
        if letter.copies:
            edition["Cc"] = letter.copies
        if letter.state == State.QUEUED:
            letter.attempts, letter.error = 0, ""
        addresses = ", ".join(recipients)
        _issue(letter, edition, READDRESSED, [], sender=sender, addresses=addresses, before=before)
    return True


def as_draft(message: OutgoingMessage) -> File:
    """With this header, Outlook opens the file ready to send, and not as mail received."""
    return File(message.raw.name, b"X-Unsent: 1\r\n" + message.current.read())


def _locked(message: OutgoingMessage, states: Sequence[State]) -> OutgoingMessage | None:
    """A worker claims a letter without the trail's lock, so the row needs its own."""
    return (
        OutgoingMessage.objects.select_for_update().filter(pk=message.pk, state__in=states).first()
    )


def _next_edition(letter: OutgoingMessage) -> EmailMessage:
    edition = message_from_bytes(letter.current.read(), policy=_POLICY)
    edition.replace_header("Date", format_datetime(timezone.localtime()))
    return edition


def _issue(
    letter: OutgoingMessage,
    edition: EmailMessage,
    event: Event,
    documents: Sequence[Document],
    **details: Any,
) -> None:
    name = f"{letter.raw.name.removesuffix('.eml')} {event.kind.removeprefix('mail.')}.eml"
    letter.edition, letter.due_at = store(File(name, edition.as_bytes())), timezone.now()
    letter.save()
    entry = trail.draft_entry(
        event,
        record_for(letter.about) or letter,
        details={"subject": letter.subject, "message_id": letter.message_id, **details},
        documents=[document.fingerprint() for document in (letter.edition, *documents)],
    )
    trail.append([entry])
    if letter.state == State.QUEUED:
        outbox.wake_worker(letter)
