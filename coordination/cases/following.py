"""What follows by itself: from a step, from the fate of a message, and from the calendar."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination.cases import clock, incoming, outgoing
from coordination.cases.their_cells import bring_register_in_line
from coordination.models import Case, Cell
from coordination.models.states import AWAITING_ANSWER, RUNNING, State
from coordination.register.judging import rejudge
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.alerts import alert, settle
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.runner import Step, step_taken
from lvlt.office.sweep import Job, Stage, duty

WARNING = Event(
    "alert.answer_due",
    _("Their request is still unanswered. Our answer must be sent by %(last_day_on)s."),
    passive=True,
)
DEEMED_AGAINST_US = Event(
    "alert.deemed_against_us",
    _("Their request went unanswered, and is deemed coordinated from %(deemed_on)s."),
    passive=True,
)
MESSAGE_FIELDS = {
    outgoing.release: "request",
    outgoing.remind: "reminder",
    incoming.release_answer: "answer",
}


@receiver(step_taken, sender=Case)
def _after_step(
    record: Case, step: Step[Case], message: OutgoingMessage | None, **kwargs: Any
) -> None:
    if field := MESSAGE_FIELDS.get(step):
        setattr(record, field, message)
        record.save()
    if record.is_outgoing:
        rejudge(Cell.objects.filter(pk__in=record.items.values("cell")))
    elif step in (clock.deem, incoming.follow_answer, incoming.correct_receipt):
        bring_register_in_line(record)
    if record.is_incoming:
        _keep_alerts_true(record, step)


def _keep_alerts_true(case: Case, step: Step[Case]) -> None:
    has_new_days = step is incoming.correct_receipt
    if case.state != State.RECEIVED:
        settle(case, incoming.RECEIVED)
    elif has_new_days:
        incoming.announce(case)
    if has_new_days or case.state not in AWAITING_ANSWER:
        settle(case, WARNING)
    if case.state != State.DEEMED:
        settle(case, DEEMED_AGAINST_US)
    elif step is clock.deem:
        deemed_on = clock.clock_of(case).deemed_on
        key = f"deemed:{case.pk}:{trail.head().number}"
        alert(DEEMED_AGAINST_US, case, key, effective_on=deemed_on, deemed_on=deemed_on)


@receiver([outbox.message_sent, outbox.message_failed])
def _after_message(message: OutgoingMessage, **kwargs: Any) -> None:
    sent_on = message.sent_on
    with suppress(OutOfTurn):  # the case has moved past the point where this message matters
        if case := Case.objects.filter(request=message, receipt_confirmed=False).first():
            if sent_on:
                outgoing.start_clock(case, None, received_on=sent_on, due_on=sent_on)
            elif not case.answered_items().exists():
                outgoing.stop_clock(case, None)
        elif case := Case.objects.filter(answer=message).first():
            had_counted = case.state not in (State.ANSWER_RELEASED, State.DEEMED)
            if sent_on or had_counted:
                incoming.follow_answer(case, None, sent_on=sent_on, due_on=sent_on)


@duty(Stage.DEADLINES)
def remind_warn_and_deem() -> Iterator[Job]:
    today = timezone.localdate()
    for case in Case.objects.filter(state__in=RUNNING).select_related("version"):
        due = clock.clock_of(case)
        if due.has_run_out(today):
            yield partial(_deem, case)
        elif case.state == State.SENT and due.reminder_due(today):
            yield partial(outgoing.remind, case, None, due_on=due.reply_due_on)
        elif case.is_incoming and due.warning_days[0] <= today:
            yield partial(_warn, case)


def _deem(case: Case) -> None:
    with trail.writing(), suppress(Refused):  # held back: the case's page says why
        case.refresh_from_db()
        if case.clock:
            clock.deem(case, None, due_on=case.clock.deemed_on)


def _warn(case: Case) -> None:
    """After days off, only the latest warning that fell due."""
    with trail.writing():
        case.refresh_from_db()
        due = clock.clock_of(case)
        days = [day for day in due.warning_days if day <= timezone.localdate()]
        if days and case.state in AWAITING_ANSWER:
            key = f"answer-due:{case.pk}:{case.round}:{due.received_on}:{days[-1]}"
            alert(WARNING, case, key, effective_on=days[-1], last_day_on=due.last_day)
