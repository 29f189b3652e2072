"""The mail that waits for someone, on Home."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Queue, Row
from lvlt.office.desk.waiting import stored
from lvlt.office.inbox.attention import ABOUT_COORDINATION, NEW_MAIL
from lvlt.office.pages.presenting import Badge, Link, Tone, url_for
from lvlt.office.roles import PREPARE

State = OutgoingMessage.State
RANK = 15


def warning_for(message: IncomingMessage) -> Badge | None:
    if message.kind != IncomingMessage.Kind.LETTER:
        return Badge(message.get_kind_display())
    return None if message.from_other_party else Badge(_("Unknown sender"), Tone.WARN)


@registry.queues.register
def waiting_mail(user: User) -> Iterator[Queue]:
    may_act = user.has_perm(PREPARE)
    yield from _unfiled(may_act)
    yield from _unsent(may_act)


@stored(IncomingMessage, "kind", "sender", "from_other_party", "subject", "received_at", "about")
def _unfiled_mail() -> QuerySet[IncomingMessage]:
    unfiled = IncomingMessage.objects.filter(state=IncomingMessage.State.UNFILED)
    return unfiled.order_by("received_at")


@stored(OutgoingMessage, "about", "recipient", "subject", "last_day", "state", "error")
def _unsent_letters() -> QuerySet[OutgoingMessage]:
    unsent = [State.FAILED, State.UNSIGNED, State.QUEUED]
    return OutgoingMessage.objects.filter(internal=False, state__in=unsent).order_by("pk")


def _unfiled(may_act: bool) -> Iterator[Queue]:
    """Stray mail must not push a request out of sight. If it may be one, its alert lifts it."""
    unfiled = _unfiled_mail()
    queue = partial(unfiled.queue, query="state__exact=unfiled", row=partial(_received, may_act))
    title = _("Unfiled mail")
    yield queue(title, 8, where=_may_be_theirs, tells=[NEW_MAIL])
    yield queue(title, 68, where=lambda mail: not _may_be_theirs(mail), tells=[NEW_MAIL])


def _may_be_theirs(mail: Any) -> bool:
    return bool(mail.from_other_party or mail.about or ABOUT_COORDINATION.search(mail.subject))


def _received(may_act: bool, message: IncomingMessage) -> Row:
    note = " · ".join(filter(None, (date_format(message.received_on), message.sender)))
    proposed = reverse("admin:mail_incomingmessage_proposed", args=[message.pk])
    step = Link(_("Read and record it"), proposed) if may_act else None
    return Row(_short(str(message)), message.get_absolute_url(), note, warning_for(message), step)


def _unsent(may_act: bool) -> Iterator[Queue]:
    letters = _unsent_letters()
    by_server = bool(settings.LVLT_SMTP)
    queued = _("Mail that the server has not taken yet") if by_server else _("Mail to send by hand")

    def queue(title: str, rank: int, state: State, step: str) -> Queue:
        is_left_alone = by_server and state == State.QUEUED
        return letters.queue(
            title,
            rank,
            f"state__exact={state}&internal__exact=0",
            partial(_outgoing, step if may_act else ""),
            lambda letter: letter.state == state and (letter.error or not is_left_alone),
            lambda letter: letter.last_day,
        )

    yield queue(_("Failed mail"), 5, State.FAILED, _("Send it again"))
    yield queue(_("Letters to sign"), RANK, State.UNSIGNED, _("Sign the letter"))
    yield queue(queued, RANK, State.QUEUED, _("Send it by hand"))


def _outgoing(step: str, message: OutgoingMessage) -> Row:
    badge, url = None, message.get_absolute_url()
    if message.last_day:
        badge = Badge(_("By %(day)s") % {"day": date_format(message.last_day)}, Tone.WARN)
    # The record's page has all that signing or posting needs, and shows what follows from it.
    place = url if message.state == State.FAILED else url_for(message.about) or url
    note = _short(message.error) or message.recipient
    return Row(_short(str(message)), url, note, badge, Link(step, place) if step else None)


def _short(text: str) -> str:
    return text if len(text) <= 120 else Truncator(text).chars(120)
