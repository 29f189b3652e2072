"""A message is stored whole before it is sent, and every attempt sends those same bytes."""

import logging
import time
from collections.abc import Callable
from datetime import date, datetime, timedelta
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.parser import BytesHeaderParser
from functools import partial
from typing import Any, cast

from django.conf import settings
from django.db import OperationalError, connection, transaction
from django.db.models import Exists, F, Model, OuterRef, Q, QuerySet
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_q.tasks import async_task

from lvlt.audit import restores, trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of, record_for
from lvlt.audit.models import Entry
from lvlt.language import gettext
from lvlt.mail import smtp
from lvlt.mail.documents import File, store
from lvlt.mail.models import OutgoingMessage

logger = logging.getLogger(__name__)
State = OutgoingMessage.State

# Both carry `message`, and run inside the transaction that records the outcome.
message_sent = Signal()
message_failed = Signal()

RETRY_AFTER = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240)]
# An SMTP dialogue has about ten turns, and each may take as long as the timeout.
TIMEOUTS_PER_CLAIM = 15

QUEUED = Event("mail.queued", _("“%(subject)s” was put in the outbox."), passive=True)
AWAITS_SIGNATURE = Event(
    "mail.awaits_signature", _("“%(subject)s” waits for a signature."), passive=True
)
SIGNATURE_WAIVED = Event(
    "mail.signature_waived", _("%(actor)s let “%(subject)s” go without a signature."), passive=True
)
SENT = Event("mail.sent", _("The mail server accepted “%(subject)s”."), passive=True)
SENT_BY_HAND = Event(
    "mail.sent_by_hand",
    _("%(actor)s recorded that “%(subject)s” was sent by hand on %(sent_on)s."),
    passive=True,
)
FAILED = Event("mail.failed", _("“%(subject)s” was not delivered: %(error)s"), passive=True)
RESENT = Event(
    "mail.resent",
    _("%(actor)s put “%(subject)s” back in the outbox, to be sent again."),
    passive=True,
)
CANCELLED = Event(
    "mail.cancelled", _("“%(subject)s” was no longer needed, and was not sent."), passive=True
)


def parse_own(raw: bytes) -> EmailMessage:
    return message_from_bytes(raw, policy=policy.default)


def message_id_of(raw: bytes) -> str:
    headers = BytesHeaderParser(policy=policy.default).parsebytes(raw.partition(b"\r\n\r\n")[0])
    return str(headers["Message-ID"]).strip()


def text_of(message: EmailMessage) -> str:
    body = cast(EmailMessage, message.get_body(("plain",)))
    return str(body.get_content()).replace("\r\n", "\n")


def files_of(message: EmailMessage) -> list[File]:
    return [
        File(str(part.get_filename()), cast(bytes, part.get_payload(decode=True)))
        for part in message.iter_attachments()
    ]


def queue(
    raw: bytes,
    record: Model | None,
    purpose: str,
    *,
    internal: bool = False,
    quoted_head: str = "",
    last_day: date | None = None,
    number: str = "",
    unsigned: bool = False,
) -> OutgoingMessage:
    """Takes the bytes from `compose`. An `unsigned` letter waits for `editions.sign`."""
    parsed = parse_own(raw)
    with trail.writing():
        files = [store(file, record) for file in files_of(parsed)]
        message = OutgoingMessage.objects.create(
            about=key_of(record),
            about_label=str(record or "")[:200],
            purpose=purpose,
            internal=internal,
            message_id=message_id_of(raw),
            sender=parsed["From"],
            recipient=parsed["To"],
            copies=parsed.get("Cc", "").strip(),
            number=number,
            state=State.UNSIGNED if unsigned else State.QUEUED,
            subject=parsed["Subject"].strip(),  # a long one is folded before its first word
            body=text_of(parsed),
            raw=store(File(f"{record or 'lvlt'} {purpose.rpartition('.')[2]}.eml", raw)),
            quoted_head=quoted_head,
            last_day=last_day,
        )
        message.attachments.set(files)
        _log(QUEUED, message, documents=[d.fingerprint() for d in (message.raw, *files)])
        if unsigned:
            _log(AWAITS_SIGNATURE, message)
        else:
            wake_worker(message)
    return message


def waive_signature(message: OutgoingMessage) -> bool:
    queued = _settle(message.pk, [State.UNSIGNED], SIGNATURE_WAIVED, state=State.QUEUED)
    if queued:
        wake_worker(message)
    return queued


def due() -> QuerySet[OutgoingMessage]:
    """Queued messages whose time has come, and those whose sender died on the way.

    None is due after a restore, until it is confirmed: it may have gone in the days that were lost.
    """
    if restores.unconfirmed().exists():
        return OutgoingMessage.objects.none()
    waiting = OutgoingMessage.objects.filter(state__in=[State.QUEUED, State.SENDING])
    has_lapsed = Q(last_day__lt=timezone.localdate())
    return waiting.filter(~is_behind_another() | has_lapsed, due_at__lte=timezone.now()).order_by(
        "pk"
    )


def is_behind_another() -> Q:
    """The letters of one record leave in order.

    One that lapses on its `last_day`, the reminder, waits only for the mail server: never for a
    letter that needs a person first, nor for those behind such a letter.
    """
    earlier = OutgoingMessage.objects.filter(about=OuterRef("about"), pk__lt=OuterRef("pk"))
    unsent = earlier.exclude(about="").exclude(
        state__in=[State.SENT, State.FAILED, State.CANCELLED]
    )
    is_on_its_way = Q(state__in=[State.QUEUED, State.SENDING])
    for_the_server = unsent.filter(is_on_its_way, ~Exists(unsent.exclude(is_on_its_way)))
    return Q(Exists(unsent), last_day=None) | Q(Exists(for_the_server))


def deliver(message_pk: int) -> None:
    """Sends the message, and then those of its record that waited for it."""
    about = OutgoingMessage.objects.filter(pk=message_pk).exclude(about="").values("about")
    pk: int | None = message_pk
    while pk is not None:
        _attempt(pk)
        pk = due().filter(about__in=about, pk__gt=pk).values_list("pk", flat=True).first()


def _attempt(message_pk: int) -> None:
    """Safe to call twice at once: only one caller wins the claim."""
    if due().filter(pk=message_pk, last_day__lt=timezone.localdate()).exists():
        _settle(message_pk, [State.QUEUED, State.SENDING], CANCELLED, state=State.CANCELLED)
        return
    if not settings.LVLT_SMTP:
        return
    lapse = timezone.now() + timedelta(0, settings.LVLT_MAIL_TIMEOUT_SECONDS * TIMEOUTS_PER_CLAIM)
    claim = {"state": State.SENDING, "due_at": lapse, "attempts": F("attempts") + 1}
    if not due().filter(pk=message_pk).update(**claim):
        return
    message = OutgoingMessage.objects.select_related("raw").get(pk=message_pk)
    if message.attempts > len(RETRY_AFTER) + 1:
        mark_failed(
            message, gettext("lvlt broke off while sending it, so it may or may not have gone.")
        )
        return
    try:
        _transmit(message)
    except smtp.SendingError as error:
        _retry_or_fail(message, error)
    else:
        outcome = {"state": State.SENT, "sent_on": timezone.localdate(), "error": ""}
        _insist(partial(_settle, message_pk, [State.SENDING], SENT, message_sent, **outcome), lapse)


def record_sent_by_hand(message: OutgoingMessage, sent_on: date) -> bool:
    outcome = {"state": State.SENT, "sent_on": sent_on, "sent_by_hand": True, "error": ""}
    return _settle(message.pk, [State.QUEUED, State.FAILED], SENT_BY_HAND, message_sent, **outcome)


def mark_failed(message: OutgoingMessage, error: str) -> bool:
    """For a refusal by the server, or a bounce that comes later."""
    outcome = {"state": State.FAILED, "sent_on": None, "error": error}
    return _settle(message.pk, [State.SENDING, State.SENT], FAILED, message_failed, **outcome)


def resend(message: OutgoingMessage) -> bool:
    outcome: dict[str, Any] = {"state": State.QUEUED, "attempts": 0, "due_at": timezone.now()}
    queued = _settle(message.pk, [State.FAILED], RESENT, sent_by_hand=False, **outcome)
    if queued:
        wake_worker(message)
    return queued


def cancel(message: OutgoingMessage) -> bool:
    unsent = [State.UNSIGNED, State.QUEUED, State.FAILED]
    return _settle(message.pk, unsent, CANCELLED, state=State.CANCELLED)


def history_of(message: OutgoingMessage) -> QuerySet[Entry]:
    """What happens to a letter is told in the history of its record."""
    about = message.about or key_of(message)
    return Entry.objects.filter(about=about, data__contains=message.message_id)


def _transmit(message: OutgoingMessage) -> None:
    smtp.send(message.sender, message.recipients, message.current.read())


def _insist(record_sending: Callable[[], object], lapse: datetime) -> None:
    """Outlasts a restart of the database: a send that is not recorded would be made again."""
    while True:
        try:
            record_sending()
            return
        except OperationalError as error:
            if timezone.now() > lapse or connection.in_atomic_block:
                raise
            logger.warning("A message has gone, but that cannot be recorded yet: %s", error)
            connection.close()
            time.sleep(1)


def _retry_or_fail(message: OutgoingMessage, cause: smtp.SendingError) -> None:
    error = str(cause)
    logger.warning("Attempt %s to send %s failed: %s", message.attempts, message.message_id, error)
    if message.attempts > len(RETRY_AFTER) or cause.is_final:
        mark_failed(message, error)
        return
    OutgoingMessage.objects.filter(pk=message.pk, state=State.SENDING).update(
        state=State.QUEUED, error=error, due_at=timezone.now() + RETRY_AFTER[message.attempts - 1]
    )


def _settle(
    pk: int, sources: list[State], event: Event, signal: Signal | None = None, **outcome: Any
) -> bool:
    """Moves the message on if it is still in one of `sources`, and says whether it was."""
    with trail.writing():
        if not OutgoingMessage.objects.filter(pk=pk, state__in=sources).update(**outcome):
            return False
        message = OutgoingMessage.objects.get(pk=pk)
        _log(event, message)
        if signal:
            signal.send(OutgoingMessage, message=message)
    return True


def _log(event: Event, message: OutgoingMessage, **extra: Any) -> None:
    names = ("subject", "recipient", "message_id", "sent_on", "error", "number")
    details = {name: value for name in names if (value := getattr(message, name))}
    record = record_for(message.about) or message
    trail.append([trail.draft_entry(event, record, details=details, **extra)])


def wake_worker(message: OutgoingMessage) -> None:
    if settings.LVLT_SMTP:
        # Only for speed: the sweep sends whatever this misses.
        transaction.on_commit(lambda: async_task(deliver, message.pk), robust=True)
