"""What follows by itself: from a step, from the fate of a message, and from the calendar."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Min
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination.models import Act, Case, Cell, Outcome
from coordination.models.cases import clock_of
from coordination.models.states import State
from coordination.register.judging import rejudge
from coordination.register.their_cells import bring_register_in_line
from coordination.steps import acts, clock, corrections, incoming, outgoing
from lvlt.arrangement.acts import Kind, Round
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.mail import outbox
from lvlt.mail.filing import receipt_corrected
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.desk.alerts import alert, settle
from lvlt.office.models import Alert, Cancellation, Revision, Version
from lvlt.office.refusals import Refused
from lvlt.office.workflow.holds import restore_hold
from lvlt.office.workflow.runner import Step, step, step_taken
from lvlt.office.workflow.signals import rules_changed
from lvlt.office.workflow.sweep import Job, Stage, duty

WARNING = Event(
    "alert.answer_due",
    _("Their request is still unanswered. Without our answer by %(last_day_on)s it is granted."),
    passive=True,
)
DEEMED_AGAINST_US = Event(
    "alert.deemed_against_us",
    _("Their request went unanswered, and is deemed coordinated from %(deemed_on)s."),
    passive=True,
)
LETTER_LOST = Event("case.letter_lost", _("Our letter of round %(round)s did not arrive."))
MESSAGE_FIELDS = {
    outgoing.release: "request",
    outgoing.remind: "reminder",
    incoming.release_answer: "answer",
}


@receiver(step_taken, sender=Case)
def _after_step(
    record: Case, step: Step[Case], message: OutgoingMessage | None, **kwargs: Any
) -> None:
    rounds = record.rounds()
    if message and step in MESSAGE_FIELDS and record.acts.get(letter=message).round == record.round:
        setattr(record, MESSAGE_FIELDS[step], message)
    _stop_needless_letters(record, rounds)
    record.save()
    if record.is_outgoing:
        rejudge(Cell.objects.filter(pk__in=record.items.values("cell")))
    else:
        bring_register_in_line(record)
        _keep_alerts_true(record, step, rounds)


def _stop_needless_letters(case: Case, rounds: dict[int, Round]) -> None:
    for act in case.present_acts():
        is_unsent = act.letter_id and (act.struck or not act.effective_on)
        if is_unsent and act.letter and (act.struck or _is_needless(act, rounds[act.round])):
            was_stopped = outbox.cancel(act.letter)
            if was_stopped and not act.struck:
                acts.amend(case, act, struck=True)


def _is_needless(act: Act, its_round: Round) -> bool:
    if act.kind == Kind.REMINDER:
        return not its_round.is_running or its_round.reminder != act.plain
    is_withdrawn = all(made.outcome == Outcome.WITHDRAWN for made in its_round.decisions.values())
    is_answered = all(
        d.answer and d.outcome != Outcome.DEEMED for d in its_round.decisions.values()
    )
    if act.kind == Kind.ANSWER:  # by a letter that went outside lvlt
        return is_withdrawn or is_answered
    return is_withdrawn and act.kind == Kind.REQUEST


def _keep_alerts_true(case: Case, step: Step[Case], rounds: dict[int, Round]) -> None:
    last_days = {str(one.clock.last_day) for one in rounds.values() if one.clock and one.is_running}
    raised = Alert.objects.filter(dismissed=False, entry__about=key_of(case))
    told = {alert.entry.kind: alert.entry.details.get("last_day_on") for alert in raised}
    if case.state != State.RECEIVED:
        settle(case, incoming.RECEIVED)
    elif (step is corrections.correct_receipt and not case.afterwards_at) or told.get(
        incoming.RECEIVED.kind
    ) not in (
        None,
        str(case.last_day),
    ):
        incoming.announce(case)
    if told.get(WARNING.kind) not in last_days:
        settle(case, WARNING)
    deemed = case.items.filter(outcome=Outcome.DEEMED)
    if step is clock.deem:
        deemed_on = case.acts.filter(kind=Kind.DEEMING).latest("pk").effective_on
        key = f"deemed:{case.pk}:{trail.head().number}"
        alert(DEEMED_AGAINST_US, case, key, effective_on=deemed_on, deemed_on=deemed_on)
    elif case.state != State.DEEMED and not deemed.exists():
        settle(case, DEEMED_AGAINST_US)


@step(
    Case.follow_letter,
    _("Follow the letter"),
    _("Our letter of round %(round)s went on %(sent_on)s."),
)
def follow_letter(case: Case, act: Act, sent_on: date | None) -> dict[str, Any]:
    acts.amend(case, act, effective_on=sent_on)
    return {"round": act.round} | ({} if sent_on else {"event": LETTER_LOST})


@receiver([outbox.message_sent, outbox.message_failed])
def _after_message(message: OutgoingMessage, **kwargs: Any) -> None:
    sent_on = message.sent_on
    act = Act.objects.filter(letter=message, successor=None).exclude(kind=Kind.WITHDRAWAL).first()
    if act is None or act.effective_on == sent_on:
        return
    case, options = act.case, {"act": act, "due_on": sent_on}
    if act.kind == Kind.ANSWER:
        incoming.follow_answer(case, None, sent_on=sent_on, **options)
    elif act.kind != Kind.REQUEST or acts.standing(case, Kind.RECEIPT, act.round):
        follow_letter(case, None, sent_on=sent_on, **options)
    elif sent_on:
        outgoing.start_clock(case, None, received_on=sent_on, **options)
    else:
        outgoing.stop_clock(case, None, **options)


@receiver(receipt_corrected)
def _after_new_date_of_mail(
    message: IncomingMessage, before_on: date, reason: str, **kwargs: Any
) -> None:
    """An acknowledgement is dated by what it says, and the rest by when it came."""
    dated = Act.objects.filter(mail=message, effective_on=before_on, successor=None, struck=False)
    for pk in list(dated.exclude(kind=Kind.RECEIPT).reverse().values_list("pk", flat=True)):
        if before_on != message.received_on and (act := dated.filter(pk=pk).first()):
            day, actor = message.received_on, trail.current_actor()
            corrections.correct_act(act.case, actor, act=act, reason=reason, effective_on=day)


@receiver(rules_changed, sender=Revision)
@receiver(rules_changed, sender=Cancellation)
def _after_new_terms(**kwargs: Any) -> None:
    """A revision may be recorded after the day from which it holds."""
    if since := Version.objects.filter(number__gt=1).aggregate(day=Min("effective_on"))["day"]:
        received = Act.objects.filter(
            kind__in=[Kind.REQUEST, Kind.RECEIPT], effective_on__gte=since
        )
        for case in Case.objects.filter(pk__in=received.values("case")):
            if any(acts.differences(case)):
                corrections.conclude_again(case, None)


@duty(Stage.DEADLINES)
def remind_warn_and_deem() -> Iterator[Job]:
    today = timezone.localdate()
    for case, number, due in clock.all_clocks():
        is_reminded = (case.state, case.round) == (State.REMINDED, number)
        if due.has_run_out(today):
            yield partial(_deem, case)
        elif case.is_outgoing and due.reminder_due(today) and not is_reminded:
            yield partial(_remind, case, due.reply_due_on)
        elif case.is_incoming and due.warning_days[0] <= today:
            yield partial(_warn, case, number)


def _remind(case: Case, due_on: date) -> None:
    if case.round_to_remind() and not restore_hold():
        outgoing.remind(case, None, due_on=due_on)


def _deem(case: Case) -> None:
    with trail.writing(), suppress(Refused):
        case.refresh_from_db()
        if found := clock.round_to_deem(case):  # or it is held back: the case's page says why
            clock.deem(case, None, due_on=clock_of(found[1]).deemed_on)


def _warn(case: Case, number: int) -> None:
    """After days off, only the latest warning that fell due."""
    with trail.writing():
        case.refresh_from_db()
        if running := case.running_rounds().get(number):
            due = clock_of(running)
            today = timezone.localdate()
            if days := [day for day in due.warning_days if running.watched_from <= day <= today]:
                key = f"answer-due:{case.pk}:{number}:{due.received_on}:{days[-1]}"
                told: dict[str, Any] = {"due_on": due.reply_due_on, "last_day_on": due.last_day}
                alert(WARNING, case, key, effective_on=days[-1], **told)
