"""Mail is unauthenticated, so it counts for nothing until an officer files it."""

from datetime import date, datetime, time

from django.db.models import Model, Q, QuerySet
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.clock import LOCAL_TIME
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of, record_for
from lvlt.audit.models import Entry
from lvlt.mail.models import IncomingMessage
from lvlt.mail.reading.messages import Reading, read_message

# Carries `message` and `record`, and runs inside the transaction.
message_filed = Signal()
# Carries `message`, the day that it had as `before_on`, and the `reason`.
receipt_corrected = Signal()

FILED = Event(
    "mail.filed",
    _("%(actor)s filed “%(subject)s” from %(sender)s, received on %(received_on)s."),
    passive=True,
)
SET_ASIDE = Event("mail.set_aside", _("%(actor)s set “%(subject)s” aside: %(reason)s"))
NO_REPLY = Event("mail.no_reply", _("“%(subject)s” was set aside, as it is not a reply."))
PUT_BACK = Event("mail.put_back", _("%(actor)s put “%(subject)s” back among the unfiled mail."))
TAKEN_OUT = Event(
    "mail.taken_out", _("%(actor)s took “%(subject)s” out of this record."), passive=True
)
RECEIPT_CORRECTED = Event(
    "mail.receipt_corrected",
    _("%(actor)s corrected the date of receipt from %(before_on)s to %(received_on)s: %(reason)s"),
)


def file_under(message: IncomingMessage, record: Model, is_news: bool = True) -> None:
    """Where it is filed already, it stays. Nothing follows from old mail, which is no news."""
    with trail.writing():
        message.refresh_from_db()
        filings, about, label = message.filings(), key_of(record), str(record)[:200]
        if about in filings:
            return
        if filings:
            message.further_filings.create(about=about, about_label=label)
        else:
            message.state = IncomingMessage.State.FILED
            message.about, message.about_label = about, label
            message.save(update_fields=["state", "about", "about_label"])
        details = {
            "subject": str(message),
            "sender": message.sender,
            "received_on": message.received_on,
        }
        documents = [message.raw.fingerprint()]
        trail.append([trail.draft_entry(FILED, record, details=details, documents=documents)])
        if is_news:
            message_filed.send(IncomingMessage, message=message, record=record)


def set_aside(message: IncomingMessage, reason: str = "") -> None:
    """Without a reason, for what the product itself can tell is no reply."""
    with trail.writing():
        message.state = IncomingMessage.State.SET_ASIDE
        message.save(update_fields=["state"])
        event = SET_ASIDE if reason else NO_REPLY
        trail.log(event, message, subject=str(message), reason=reason)


def put_back(message: IncomingMessage) -> None:
    with trail.writing():
        records = list(filter(None, map(record_for, message.filings())))
        message.further_filings.all().delete()
        message.state = IncomingMessage.State.UNFILED
        message.save(update_fields=["state"])
        for record in records:
            trail.log(TAKEN_OUT, record, subject=str(message))
        trail.log(PUT_BACK, message, subject=str(message), filed_under=", ".join(map(str, records)))


def correct_receipt(message: IncomingMessage, received_on: date, reason: str) -> None:
    with trail.writing():
        details = {"before_on": message.received_on, "received_on": received_on, "reason": reason}
        message.received_at = some_time_on(received_on)
        message.save(update_fields=["received_at"])
        trail.log(RECEIPT_CORRECTED, message, **details)
        before_on = details["before_on"]
        receipt_corrected.send(IncomingMessage, message=message, before_on=before_on, reason=reason)


def time_of_receipt(message: IncomingMessage) -> time | None:
    """None where an officer gave only the day."""
    kinds = set(Entry.objects.filter(about=key_of(message)).values_list("kind", flat=True))
    if RECEIPT_CORRECTED.kind in kinds or message.kind == IncomingMessage.Kind.FILE:
        return None
    if "mail.uploaded" in kinds and headers_of(message).received_at != message.received_at:
        return None
    return message.received_at.astimezone(LOCAL_TIME).time()


def headers_of(message: IncomingMessage) -> Reading:
    return read_message(message.raw.read(), too_large=True)


def some_time_on(day: date) -> datetime:
    """For a receipt of which only the day is known."""
    return min(datetime.combine(day, time(12), LOCAL_TIME), timezone.now())


def history_of(message: IncomingMessage) -> QuerySet[Entry]:
    """Its filing is told in the history of its record."""
    filed = Q(
        about__in=[message.about, *message.filings()],
        kind=FILED.kind,
        data__contains=message.sha256,
    )
    return Entry.objects.filter(Q(about=key_of(message)) | filed)
