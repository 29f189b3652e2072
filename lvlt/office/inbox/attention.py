"""Officers hear of mail that may be a request or a reply: at once, and again while it waits."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.clock import Clock
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.mail.models import IncomingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.alerts import alert, settle
from lvlt.office.inbox.delays import DELAYED
from lvlt.office.models import Alert, Version
from lvlt.office.workflow.sweep import Job, Stage, duty
from lvlt.office.workflow.third_parties import is_from_others, their_domain

Kind, UNFILED = IncomingMessage.Kind, IncomingMessage.State.UNFILED
REPORTS = (Kind.BOUNCE, Kind.DELAY)
ABOUT_COORDINATION = re.compile(r"coordinat|koordin", re.IGNORECASE)

NEW_MAIL = Event(
    "alert.new_mail",
    _("Mail that may be a request or a reply came on %(received_on)s."),
    passive=True,
)
STILL_UNFILED = Event(
    "alert.still_unfiled",
    _(
        "Mail of %(received_on)s is still unfiled. If it is a request, it is granted unless we "
        "answer by %(last_day_on)s."
    ),
    passive=True,
)


def may_matter(message: IncomingMessage) -> bool:
    return not is_from_others(message) and bool(
        message.from_other_party
        or message.sender.endswith(their_domain())
        or message.forwarded_from
        or message.problems  # what could not be read may be anything
        or ABOUT_COORDINATION.search(message.subject)
        or message.kind == Kind.FILE
        or message.about
        or message.payload
        or message.references.strip()
        or any(intake.likely for intake in registry.intakes.collect(message))
    )


def announce(message: IncomingMessage) -> None:
    # A mere delay matters only against a deadline, and then has an alert of its own.
    if message.state == UNFILED and message.kind != Kind.DELAY and may_matter(message):
        alert(NEW_MAIL, message, f"new-mail:{message.pk}", received_on=message.received_on)


@duty(Stage.DEADLINES)
def warn_of_unfiled_mail() -> Iterator[Job]:
    """The clock of a request runs from its receipt, whether or not anyone has opened a case."""
    today = timezone.localdate()
    waiting = IncomingMessage.objects.filter(state=UNFILED).exclude(kind__in=REPORTS)
    announced = Alert.objects.filter(entry__kind=NEW_MAIL.kind)
    announced_keys = set(announced.values_list("entry__about", flat=True))
    for message in waiting.only("received_at", "from_other_party"):
        if message.from_other_party or key_of(message) in announced_keys:
            clock = Clock(message.received_on, Version.on(message.received_on).terms)
            if days := [day for day in clock.warning_days if day <= today]:
                yield partial(_warn, message.pk, clock, days[-1])


def _warn(pk: int, clock: Clock, day: date) -> None:
    with trail.writing():
        if message := IncomingMessage.objects.filter(pk=pk, state=UNFILED).first():
            settle(message, NEW_MAIL)
            days: dict[str, Any] = {"received_on": clock.received_on, "last_day_on": clock.last_day}
            alert(STILL_UNFILED, message, f"still-unfiled:{pk}:{day}", effective_on=day, **days)


@receiver(post_save, sender=IncomingMessage)
def _settle_once_handled(instance: IncomingMessage, **kwargs: Any) -> None:
    if instance.state != UNFILED:
        settle(instance, NEW_MAIL, STILL_UNFILED, DELAYED)
