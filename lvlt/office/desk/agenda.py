"""What the apps have registered, gathered by kind. `worklist` makes one list of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from lvlt.audit import trail
from lvlt.audit.events import EVENTS
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Deadline, FirstStep, Queue
from lvlt.office.models import Alert, Office
from lvlt.office.pages.presenting import Note, Tone
from lvlt.office.roles import ADMINISTER, PREPARE


@dataclass(frozen=True)
class MergedQueue:
    """Each part keeps its own rows and list, so that a long one cannot hide a short one."""

    title: str
    parts: list[Queue]

    @property
    def total(self) -> int:
        return sum(part.total for part in self.parts)


def queues_for(user: User) -> list[MergedQueue]:
    by_title: dict[str, list[Queue]] = {}
    for queue in sorted(registry.queues.collect(user), key=lambda queue: queue.rank):
        if queue.total:
            by_title.setdefault(str(queue.title), []).append(queue)
    return [MergedQueue(title, parts) for title, parts in by_title.items()]


def deadlines_within(days_ahead: int, days_back: int = 0) -> list[Deadline]:
    today = timezone.localdate()
    found = registry.deadlines.collect(today - timedelta(days_back), today + timedelta(days_ahead))
    return sorted(found, key=lambda deadline: (deadline.day, deadline.key))


def open_alerts() -> QuerySet[Alert]:
    is_urgent = Q(entry__kind__in=[kind for kind, event in EVENTS.items() if event.urgent])
    alerts = Alert.objects.filter(dismissed=False).select_related("entry")
    return alerts.alias(is_urgent=is_urgent).order_by("-is_urgent", "-pk")


def end_of_the_arrangement() -> Note | None:
    ends_on = Office.current().ends_on
    if ends_on is None:
        return None
    if timezone.localdate() < ends_on:
        text = _("The Arrangement ends on %(day)s (§4.2). From that day nothing new can be opened.")
    else:
        text = _("The Arrangement ended on %(day)s (§4.2). Its records stay here to be read.")
    return Note(text % {"day": date_format(ends_on)}, Tone.WARN)


def first_steps() -> list[FirstStep]:
    """Empty once the office is set up."""
    steps = sorted(registry.first_steps.collect(), key=lambda step: step.rank)
    if all(_is_done(step) for step in steps if step.needed):
        return []
    return [replace(step, done=_is_done(step)) for step in steps]


def _is_done(step: FirstStep) -> bool:
    return step.done() if callable(step.done) else step.done


@registry.first_steps.register
def _set_up_the_office() -> Iterator[FirstStep]:
    user = trail.current_actor()
    yield FirstStep(
        _("Enter your own name"),
        15,
        _("Letters that you release are signed with it."),
        "admin:own_name",
        PREPARE,
        done=bool(user and user.get_full_name()),
        needed=False,
    )
    yield FirstStep(
        _("Give your colleagues accounts"),
        20,
        _("Viewers read, Officers prepare, Approvers release. An administrator adds them."),
        "admin:auth_user_add",
        ADMINISTER,
        done=lambda: User.objects.count() > 1,
        needed=False,  # an office may be one person
    )
