"""The mail that waits for someone, on Home."""

from collections.abc import Callable, Iterator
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
from lvlt.office.desk.registry import Queue, Row, first_and_total
from lvlt.office.pages.presenting import Badge, Tone

RANK = 30


def warning_for(message: IncomingMessage) -> Badge | None:
    if message.kind != IncomingMessage.Kind.LETTER:
        return Badge(message.get_kind_display())
    return None if message.from_other_party else Badge(_("Unknown sender"), Tone.WARN)


@registry.queues.register
def waiting_mail(user: User) -> Iterator[Queue]:
    # Theirs first, and the oldest first, so that stray mail cannot push a request out of sight.
    unfiled = IncomingMessage.objects.filter(state=IncomingMessage.State.UNFILED)
    unfiled = unfiled.select_related("raw").defer("body", "payload", "raw__content")
    unfiled = unfiled.order_by("-from_other_party", "received_at")
    yield from _queue(_("Unfiled mail"), unfiled, "state__exact=unfiled", _received)
    letters = OutgoingMessage.objects.filter(internal=False).defer("body").order_by("pk")
    failed = letters.filter(state=OutgoingMessage.State.FAILED)
    yield from _queue(_("Failed mail"), failed, "state__exact=failed&internal__exact=0", _outgoing)
    queued = letters.filter(state=OutgoingMessage.State.QUEUED)
    title = _("Mail to send by hand")
    if settings.LVLT_SMTP:
        title, queued = _("Mail that the server has not taken yet"), queued.exclude(error="")
    yield from _queue(title, queued, "state__exact=queued&internal__exact=0", _outgoing)


def _queue(
    title: str, messages: QuerySet[Any], query: str, row: Callable[[Any], Row]
) -> Iterator[Queue]:
    first, total = first_and_total(messages)
    url = reverse(f"admin:mail_{messages.model._meta.model_name}_changelist")
    if total:
        yield Queue(title, RANK, [row(message) for message in first], total, f"{url}?{query}")


def _received(message: IncomingMessage) -> Row:
    facts = (date_format(message.received_on), message.sender, message.about_label)
    label = Truncator(str(message)).chars(120)
    return Row(
        label, message.get_absolute_url(), " · ".join(filter(None, facts)), warning_for(message)
    )


def _outgoing(message: OutgoingMessage) -> Row:
    note = Truncator(message.error).chars(120) or message.recipient
    badge = None
    if message.last_day:
        badge = Badge(_("By %(day)s") % {"day": date_format(message.last_day)}, Tone.WARN)
    return Row(str(message), message.get_absolute_url(), note, badge)
