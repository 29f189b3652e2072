"""Cases on the worklist. Each has one deadline: day 45, and day 65 only once that has passed."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from coordination.models import Case, Item, Outcome
from coordination.models.cases import clock_of
from coordination.models.states import AWAITING_ANSWER, AWAITING_REPLY, RUNNING, State
from coordination.steps import incoming, outgoing
from coordination.steps.clock import earlier_clocks, without_outcome
from coordination.steps.following import WARNING
from lvlt.arrangement.clock import Clock
from lvlt.audit.keys import key_of
from lvlt.audit.prepared import prepared
from lvlt.office.desk.registry import WAITING, Queue, Row
from lvlt.office.desk.waiting import Waiting, lazy_queue, next_step, stored
from lvlt.office.desk.worklist import PRESSING
from lvlt.office.models import Version
from lvlt.office.pages.presenting import Badge, Link, Tone, address_pattern
from lvlt.office.roles import PREPARE

_NEXT_STEPS = {
    State.DRAFT: [outgoing.release],
    State.SENT: [outgoing.record_reply],
    State.REMINDED: [outgoing.record_reply],
    State.RECEIVED: [incoming.acknowledge, incoming.add_cells, incoming.draft_answer],
    State.ACKNOWLEDGED: [incoming.add_cells, incoming.draft_answer],
    State.ANSWER_DRAFTED: [incoming.release_answer],
}
_FIELDS = ["reference", "direction", "state", "title", "round", "received_on", "last_day"]
_FIELDS += ["version", "receipt_confirmed", "struck_out"]


def time_left(clock: Clock, is_ours_to_answer: bool) -> Badge:
    today = timezone.localdate()
    left, alarm = (
        (clock.deadline_on(today) - today).days,
        Tone.BAD if is_ours_to_answer else Tone.WARN,
    )
    if left < 0:
        return Badge(_("Time is up"), alarm)
    if today > clock.reply_due_on:
        overdue = _("Overdue. Days left: %(days)s") % {"days": left}
        return Badge(overdue if left else _("Last day"), alarm)
    label = _("Days left: %(days)s") % {"days": left} if left else _("Due today")
    return Badge(label, Tone.WARN if is_ours_to_answer and left <= PRESSING.days else Tone.BUSY)


def deadline_in_words(clock: Clock) -> str:
    day = clock.deadline_on(timezone.localdate())
    text = _("Due on %(day)s") if day == clock.reply_due_on else _("Last day: %(day)s")
    return text % {"day": date_format(day)}


@stored(Case, *_FIELDS)
def _open_cases() -> QuerySet[Case]:
    states = [State.DRAFT, State.RELEASED, *RUNNING]
    return Case.objects.filter(state__in=states).order_by("last_day", "pk")


@prepared
def _a_reopened_cell() -> QuerySet[Any]:
    reopened = Item.objects.filter(outcome=Outcome.PENDING, round__lt=F("case__round"))
    return reopened.order_by().values_list("pk")[:1]


_without_outcome = stored(Case, "reference", "title")(without_outcome)


def case_queues(user: User) -> Iterator[Queue]:
    cases = _open_cases()
    version_on, page = Version.by_day(), address_pattern(Case)

    def clock(case: Any) -> Clock:
        return Clock(case.received_on, version_on(case.received_on).terms)

    def row(case: Case) -> Row:
        url = page.format(case.pk)
        step = next_step(case, url, user, *_NEXT_STEPS.get(State(case.state), ()))
        if case.state not in RUNNING:
            return Row(case.reference, url, case.title, step=step)
        note = " · ".join(filter(None, [case.title, str(State(case.state).label)]))
        running = clock(case)
        badge = time_left(running, case.is_incoming)
        return Row(case.reference, url, note, badge, step, deadline_in_words(running))

    def queue(title: str, rank: int, states: list[State], **options: Any) -> Queue:
        def due_on(case: Any) -> date | None:
            return clock(case).reply_due_on if case.received_on else None

        query = f"state__in={','.join(states)}"
        return cases.queue(title, rank, query, row, lambda c: c.state in states, due_on, **options)

    told = [incoming.RECEIVED, WARNING]
    yield queue(_("Requests that we must answer"), 10, AWAITING_ANSWER, tells=told)
    yield queue(_("Waiting for release"), 20, [State.DRAFT])
    yield queue(_("Released, not yet sent"), 35, [State.RELEASED])
    yield queue(_("Waiting for the other Party"), WAITING, AWAITING_REPLY)

    if _a_reopened_cell():  # rare, and slow to ask about in full
        yield from _earlier_rounds()
    yield _of_the_past(user)


def _earlier_rounds() -> Iterator[Queue]:
    def row(case: Case, number: int, clock: Clock) -> Row:
        note, badge = _("Round %(round)s") % {"round": number}, time_left(clock, case.is_incoming)
        return Row(str(case), case.get_absolute_url(), note, badge, None, deadline_in_words(clock))

    for case, number, one in earlier_clocks():
        url, clock = case.get_absolute_url(), clock_of(one)
        shown = partial(row, case, number, clock)
        waiting = Waiting(url, shown, key_of(case), case.owner_id, True, clock.reply_due_on)
        # Just before the present round, whose deadline is the later one.
        rank = 9 if case.is_incoming else WAITING
        yield lazy_queue(_("An earlier round is unanswered again"), rank, [waiting], url)


def _of_the_past(user: User) -> Queue:
    def row(case: Case) -> Row:
        url = case.get_absolute_url()
        step = Link(_("Record what happened"), url) if user.has_perm(PREPARE) else None
        return Row(case.reference, url, case.title, step=step)

    title = _("Earlier requests with no known outcome")
    query = f"state__exact={State.UNKNOWN}"
    return _without_outcome().queue(title, 75, query, row)
