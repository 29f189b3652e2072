"""Tells the officers, on Home and by e-mail, of what cannot wait until they look."""

from datetime import date
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Model
from django.dispatch import receiver
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event, sentence
from lvlt.audit.keys import key_of, record_for
from lvlt.mail import outbox
from lvlt.mail.composing import compose
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Administration, Alert
from lvlt.office.pages.middleware import in_language_of
from lvlt.office.pages.presenting import url_for
from lvlt.office.roles import officers
from lvlt.office.workflow.third_parties import is_about_others

UNDELIVERED = Event(
    "alert.undelivered",
    _("“%(subject)s” did not reach the other Party."),
    passive=True,
)
NOT_AT_THE_OPERATOR = Event(
    "alert.undelivered_to_operator", _("“%(subject)s” did not reach the operator."), passive=True
)
DISMISSED = Event("alert.dismissed", _("%(actor)s dismissed an alert: %(entry)s"), passive=True)


def alert(
    event: Event,
    record: Model,
    key: str,
    *,
    effective_on: date | None = None,
    link: str = "",
    due_on: date | None = None,
    **details: Any,
) -> None:
    """Raises the alert once for each `key`. It leads to `link`, or else to the record's page.

    Its e-mail begins with `due_on` while that day is ahead, as the sentence may name a later one.
    """
    with trail.writing():
        if Alert.objects.filter(key=key).exists():
            return
        draft = trail.draft_entry(event, record, details=details, effective_on=effective_on)
        [entry] = trail.append([draft])
        link = link or url_for(entry.about)
        settle(record, event)  # the new one says it all
        Alert.objects.create(key=key, entry=entry, link=link)
        for user in officers():
            with in_language_of(user):
                text = sentence(entry)
                if due_on and due_on >= timezone.localdate():
                    due = _("Due on %(day)s") % {"day": date_format(due_on)}
                    text = f"{due}. {text}"
            body = f"{text}\n\n{settings.LVLT_URL}{link}\n"
            mail_staff(user, f"{entry.about_label}: {text}", body, "alert")


def dismiss(raised: Alert) -> None:
    """Takes it off everyone's Home."""
    with trail.writing():
        if Alert.objects.filter(pk=raised.pk, dismissed=False).update(dismissed=True):
            trail.log(DISMISSED, record_for(raised.entry.about), entry=raised.entry.number)


def settle(record: Model, *events: Event) -> None:
    """Takes alerts off Home once what they asked for has been done."""
    raised = Alert.objects.filter(dismissed=False, entry__about=key_of(record))
    raised.filter(entry__kind__in=[event.kind for event in events]).update(dismissed=True)


def settle_all(keys: list[str]) -> None:
    Alert.objects.filter(dismissed=False, entry__about__in=keys).update(dismissed=True)


def mail_staff(user: User, subject: str, body: str, purpose: str) -> None:
    """Without a mail server nothing is queued: nobody would post such a note by hand."""
    sender = Administration.ours().email
    if settings.LVLT_SMTP and sender and user.email:
        raw = compose(sender, user.email, subject, body, automatic=True)
        outbox.queue(raw, None, purpose, internal=True)


@receiver(outbox.message_failed)
def _alert_of_failure(message: OutgoingMessage, **kwargs: Any) -> None:
    if not message.internal:
        key = f"undelivered:{message.pk}:{trail.head().number}"
        event = NOT_AT_THE_OPERATOR if is_about_others(message) else UNDELIVERED
        alert(event, record_for(message.about) or message, key, subject=message.subject)
