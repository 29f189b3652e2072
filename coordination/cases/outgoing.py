"""Our requests, from the draft to the other Party's reply."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.cases import clock, letters
from coordination.models import Case, Cell, Item, Outcome, Standing
from coordination.models.states import REPLIES
from coordination.register.judging import note_as_reviewed
from lvlt.arrangement.clock import local_day
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Version, our_party
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.refusals import Refused
from lvlt.office.runner import step

MOST_CELLS = 500
REQUESTABLE = [Standing.COORDINATE, Standing.NOT_AGREED, Standing.OVER_CONDITIONS]

LATE_REPLY = Event(
    "case.late_reply",
    _("%(actor)s filed a reply of %(received_on)s. It came too late, and changes nothing."),
)


def in_a_draft() -> QuerySet[Item]:
    return Item.objects.filter(assessment=None, outcome=Outcome.PENDING)


def needing_a_request(cells: QuerySet[Cell] | None = None) -> QuerySet[Cell]:
    """Among `cells`, or in the whole register."""
    ours = Cell.objects.all() if cells is None else cells
    ours = ours.filter(station__country=our_party(), standing__in=REQUESTABLE)
    return ours.exclude(pk__in=in_a_draft().values("cell")).select_related("station")


def open_case(cells: QuerySet[Cell]) -> Case:
    """A draft for those of the cells that need coordination and are in no other draft."""
    with trail.writing():
        refuse_after_the_end()
        wanted = list(needing_a_request(cells).order_by("station__name", "name"))
        if not wanted:
            raise Refused(
                gettext(
                    "None of these cells needs a request: each is free, coordinated, "
                    "or in a case already."
                )
            )
        if len(wanted) > MOST_CELLS:
            raise Refused(
                gettext("A case holds up to %(most)s cells, and you chose %(count)s.")
                % {"most": MOST_CELLS, "count": len(wanted)}
            )
        case = Case.objects.create(version=Version.on())
        _add(case, wanted)
        case.save()
        note_as_reviewed(Cell.objects.filter(items__case=case))
    return case


def _add(case: Case, cells: Iterable[Cell]) -> None:
    for cell in cells:
        Item.objects.create(case=case, round=case.round, cell=cell)


@step(Case.revise, _("Edit the draft"), _("%(actor)s edited the draft."))
def revise(case: Case, cells: Iterable[Cell], note: str) -> None:
    case.note = note
    case.current_items().exclude(cell__in=cells).delete()
    held = set(case.current_items().values_list("cell", flat=True))
    _add(case, [cell for cell in cells if cell.pk not in held])


def _release_guard(case: Case) -> str:
    unfit = [Standing.RETIRED, Standing.OUTSIDE_BAND, Standing.UNASSESSED]
    if cell := Cell.objects.filter(items__in=case.current_items(), standing__in=unfit).first():
        return gettext("%(cell)s cannot be requested as it stands: %(standing)s.") % {
            "cell": cell,
            "standing": cell.get_standing_display(),
        }
    return ""


@step(
    Case.release,
    _("Release the request"),
    _("%(actor)s released the request for sending."),
    guard=_release_guard,
    letter=letters.request,
)
def release(case: Case) -> None:
    refuse_after_the_end()
    for item in case.current_items():
        item.assessment, item.notice_reference = item.shown, letters.notice_reference(item)
        item.save()


@step(Case.start_clock, _("Start the clock"), _("The clock started: %(received_on)s is day 0."))
def start_clock(case: Case, received_on: date) -> None:
    clock.set_receipt(case, received_on)


@step(
    Case.stop_clock,
    _("Stop the clock"),
    _("The request did not arrive, so the clock that it started was stopped."),
)
def stop_clock(case: Case) -> None:
    clock.set_receipt(case, None)
    _forget_reminder(case)


@step(
    Case.record_receipt,
    _("Record their acknowledgement"),
    _("%(actor)s recorded that the other Party received the request on %(received_on)s."),
)
def record_receipt(case: Case, received_on: date, their_reference: str = "") -> None:
    """Their own date replaces ours. An acknowledgement is not a reply, so the clock runs on."""
    _refuse_before_release(case, received_on)
    clock.set_receipt(case, received_on)
    case.receipt_confirmed = True
    case.their_reference = their_reference or case.their_reference
    if case.reminder and local_day(case.reminder.created_at) < clock.clock_of(case).reply_due_on:
        _forget_reminder(case)  # it went too early to count, so another will


def _reminder_guard(case: Case) -> str:
    is_due = clock.clock_of(case).reminder_due(timezone.localdate())
    return "" if is_due else gettext("The reminder is not due today.")


@step(
    Case.remind,
    _("Remind"),
    _("No reply had come, so the reminder was issued (§3.2)."),
    guard=_reminder_guard,
    letter=letters.reminder,
)
def remind(case: Case) -> None:
    """The letter is all there is to it."""


@step(
    Case.record_reply,
    _("Record their reply"),
    _("%(actor)s recorded the other Party's reply of %(received_on)s."),
)
def record_reply(
    case: Case, received_on: date, answers: Mapping[int, clock.Answer], their_reference: str = ""
) -> dict[str, Any]:
    """`answers` go by item. For a cell that the reply passes over, the clock runs on."""
    _refuse_before_release(case, received_on)
    case.their_reference = their_reference or case.their_reference
    answered = list(case.current_items().filter(pk__in=answers))
    if not answered:
        raise Refused(gettext("Give their answer for at least one cell."))
    for item in answered:
        _refuse_if_superseded(item, answers[item.pk], received_on)
    in_time = clock.clock_of(case).in_time(received_on)
    if in_time:
        counting = answered
    else:  # too late for what was unanswered; an earlier answer they may still change
        counting = [i for i in answered if i.outcome in REPLIES]
        if counting != answered:
            case.late_reply_on = min(received_on, case.late_reply_on or received_on)
    if not counting:
        return {"event": LATE_REPLY}
    for item in counting:
        answers[item.pk].write_to(item)
        clock.decide(item, case, answers[item.pk].outcome, received_on)
    unanswered = case.current_items().exclude(outcome__in=REPLIES)
    if in_time and (received_on == case.late_reply_on or not unanswered.exists()):
        case.late_reply_on = None
    days = list(case.current_items().values_list("decided_on", flat=True))
    if all(days):
        case.decided_on = max(filter(None, days))
        clock.cancel_unsent(case)
    return {}


@step(
    Case.strike_reply,
    _("Strike out an answer"),
    _("%(actor)s struck out an answer that was recorded in error: %(reason)s"),
    condition=lambda case: case.answered_items().exists(),
)
def strike_reply(case: Case, items: Iterable[Item], reason: str) -> None:
    """The cells are unanswered again, on the clock that they had. The sweep may then deem them."""
    struck = list(case.answered_items().filter(pk__in=[item.pk for item in items]))
    if not struck:
        raise Refused(gettext("Choose at least one cell that has an answer."))
    for item in struck:
        clock.Answer(Outcome.PENDING).write_to(item)
        clock.decide(item, case, Outcome.PENDING, None)
    case.decided_on = None
    if case.reminder and case.reminder.state == OutgoingMessage.State.CANCELLED:
        case.reminder = None  # the supposed reply stopped it, so another must go


def _resubmission_guard(case: Case) -> str:
    """A reply can be recorded only for the present round."""
    return " ".join(clock.doubts_about_deeming(case))


@step(
    Case.resubmit, _("Resubmit"), _("%(actor)s began round %(round)s."), guard=_resubmission_guard
)
def resubmit(case: Case, cells: Iterable[Cell], note: str) -> dict[str, Any]:
    refuse_after_the_end()
    clock.begin_round(case)
    revise.work(case, cells, note)
    return {"round": case.round}


def _discard_guard(case: Case) -> str:
    is_leaving = case.request and case.request.state == OutgoingMessage.State.SENDING
    return gettext("The request is being sent at this moment.") if is_leaving else ""


@step(
    Case.discard,
    _("Withdraw unsent"),
    _("%(actor)s withdrew the request before it was sent: %(reason)s"),
    guard=_discard_guard,
)
def discard(case: Case, reason: str) -> None:
    clock.withdraw_cells(case, timezone.localdate())


@step(
    Case.withdraw,
    _("Withdraw the request"),
    _("%(actor)s withdrew the request: %(reason)s"),
    letter=letters.withdrawal,
)
def withdraw(case: Case, reason: str) -> None:
    clock.withdraw_cells(case, timezone.localdate())


def _refuse_before_release(case: Case, day: date) -> None:
    released_on = local_day(case.request.created_at) if case.request else None
    clock.refuse_before(day, released_on, gettext("The request was only released on %(day)s."))


def _refuse_if_superseded(item: Item, answer: clock.Answer, received_on: date) -> None:
    """Mail is not always handled in the order in which it came."""
    if item.outcome not in REPLIES or item.decided_on is None or received_on >= item.decided_on:
        return
    if answer != clock.Answer(item.outcome, item.remark, item.max_erp_dbw):
        text = gettext(
            "%(cell)s has a later answer, of %(day)s, which stands. Leave the cell out, or give "
            "that day if the answer was recorded wrongly."
        )
        raise Refused(text % {"cell": item, "day": date_format(item.decided_on)})


def _forget_reminder(case: Case) -> None:
    if case.reminder:
        outbox.cancel(case.reminder)
    case.reminder = None
