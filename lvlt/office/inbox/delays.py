"""Officers hear of a letter that is held up on its way while a deadline runs."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db.models import Q
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.mail import outbox
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.alerts import alert, settle
from lvlt.office.workflow.sweep import Job, Stage, duty

State = OutgoingMessage.State
NEAR = timedelta(days=7)  # the reminder goes with five days left

DELAYED = Event(
    "alert.letter_delayed",
    _(
        "A mail server reports that “%(subject)s” has not arrived yet. "
        "The last day is %(last_day_on)s."
    ),
    passive=True,
)
STILL_UNSENT = Event(
    "alert.letter_unsent",
    _("“%(subject)s” has still not left the office. The last day is %(last_day_on)s."),
    passive=True,
)


def last_day_of(letter: OutgoingMessage) -> date | None:
    days = [letter.last_day, *registry.last_days.collect(letter)]
    return min(filter(None, days), default=None)


def warn_of_delay(letter: OutgoingMessage, report: IncomingMessage) -> None:
    if not letter.has_come_to_nothing and (last_day := last_day_of(letter)):
        key = f"delayed:{report.pk}"
        alert(DELAYED, report, key, subject=letter.subject, last_day_on=last_day)


@duty(Stage.SEND)
def warn_of_unsent_letters() -> Iterator[Job]:
    if settings.LVLT_SMTP:
        is_held_up = ~Q(error="") | Q(attempts__gt=1) | outbox.is_behind_another()
        waiting = OutgoingMessage.objects.filter(is_held_up, state=State.QUEUED, internal=False)
        for letter in waiting.defer("body"):
            last_day = last_day_of(letter)
            if last_day and last_day - timezone.localdate() <= NEAR:
                yield partial(_warn, letter.pk, last_day)


def _warn(pk: int, last_day: date) -> None:
    """Once a day, for as long as it waits."""
    with trail.writing():
        if letter := OutgoingMessage.objects.filter(pk=pk, state=State.QUEUED).first():
            key = f"unsent:{pk}:{timezone.localdate()}"
            alert(STILL_UNSENT, letter, key, subject=letter.subject, last_day_on=last_day)


@receiver([outbox.message_sent, outbox.message_failed])
def _settle_once_it_is_over(message: OutgoingMessage, **kwargs: Any) -> None:
    settle(message, STILL_UNSENT)
