"""Our requests, from the draft to the other Party's reply."""

from collections.abc import Iterable, Mapping
from datetime import date, time
from typing import Any

from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination import letters
from coordination.models import Act, Case, Cell, Item, Outcome, Standing
from coordination.register.close_calls import close_calls_among, covering_request
from coordination.register.judging import note_as_reviewed
from coordination.register.rules import requests_of
from coordination.steps import acts
from lvlt.arrangement.acts import Answer, Kind
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Version, our_party
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.refusals import Refused
from lvlt.office.workflow.holds import restore_hold
from lvlt.office.workflow.runner import NO_EVIDENCE, Evidence, step

MOST_CELLS = 500
REQUESTABLE = [Standing.COORDINATE, Standing.NOT_AGREED, Standing.OVER_CONDITIONS]

LATE_REPLY = Event(
    "case.late_reply",
    _("%(actor)s filed a reply of %(received_on)s. It came too late, and changes nothing."),
)


def in_a_draft() -> QuerySet[Item]:
    return Item.objects.filter(assessment=None, outcome=Outcome.PENDING, round=F("case__round"))


def needing_a_request(cells: QuerySet[Cell] | None = None) -> QuerySet[Cell]:
    """Among `cells`, or in the whole register."""
    ours = Cell.objects.all() if cells is None else cells
    ours = ours.filter(station__country=our_party(), standing__in=REQUESTABLE)
    return ours.exclude(pk__in=in_a_draft().values("cell")).select_related("station")


def requestable_close_calls(cells: QuerySet[Cell]) -> list[Cell]:
    """Free cells of ours for which an officer may ask all the same, and has not yet."""
    free = cells.filter(station__country=our_party(), standing=Standing.FREE)
    if not free.exists():
        return []
    free = free.exclude(pk__in=in_a_draft().values("cell")).select_related("station", "assessment")
    close = list(close_calls_among(free))
    requests = requests_of(close)
    return [cell for cell in close if not covering_request(cell, requests[cell.pk])]


def open_case(cells: QuerySet[Cell], close_calls: bool = False) -> Case:
    """A draft for those of the cells that need coordination and are in no other draft.

    With `close_calls`, also for those that are only just free.
    """
    with trail.writing():
        refuse_after_the_end()
        wanted = list(needing_a_request(cells).order_by("station__name", "name"))
        if close_calls:
            wanted += requestable_close_calls(cells.order_by("station__name", "name"))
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
        note_as_reviewed(Cell.objects.filter(pk__in=[c.pk for c in wanted if c.was_standing]))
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
    cells = (item.cell for item in case.loaded_items(case.round))
    if cell := next((cell for cell in cells if cell and cell.standing in unfit), None):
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
    prepared_by=["case.revise", "case.resubmit"],
)
def release(case: Case, evidence: Evidence = NO_EVIDENCE) -> None:
    refuse_after_the_end()
    freeze(case)
    acts.record(case, Kind.REQUEST, None, evidence)


def freeze(case: Case) -> None:
    for item in case.loaded_items(case.round):
        item.assessment, item.notice_reference = item.shown, letters.notice_reference(item)
        item.save()


@step(Case.start_clock, _("Start the clock"), _("The clock started: %(received_on)s is day 0."))
def start_clock(case: Case, received_on: date, act: Act | None = None) -> None:
    acts.amend(case, act or acts.standing(case, Kind.REQUEST)[0], effective_on=received_on)


@step(
    Case.stop_clock,
    _("Stop the clock"),
    _("The request did not arrive, so the clock that it started was stopped."),
)
def stop_clock(case: Case, act: Act | None = None) -> None:
    acts.amend(case, act or acts.standing(case, Kind.REQUEST)[0], effective_on=None)


@step(
    Case.record_receipt,
    _("Record their acknowledgement"),
    _("%(actor)s recorded that the other Party received the request on %(received_on)s."),
)
def record_receipt(
    case: Case,
    received_on: date,
    their_reference: str = "",
    round: int | None = None,
    evidence: Evidence = NO_EVIDENCE,
) -> None:
    """Their own date replaces ours. An acknowledgement is not a reply, so the clock runs on."""
    round = round or acts.round_on(case, received_on)
    for earlier in acts.standing(case, Kind.RECEIPT, round):
        acts.amend(case, earlier, struck=True)
        their_reference = their_reference or earlier.reference
    acts.record(case, Kind.RECEIPT, received_on, evidence, round=round, reference=their_reference)


def _reminder_guard(case: Case) -> str:
    return restore_hold() if case.round_to_remind() else gettext("The reminder is not due today.")


@step(
    Case.remind,
    _("Remind"),
    _("No reply had come, so the reminder was issued (§3.2)."),
    guard=_reminder_guard,
    letter=letters.reminder,
    condition=lambda case: any(not one.reminder for one in case.running_rounds().values()),
)
def remind(case: Case, evidence: Evidence = NO_EVIDENCE) -> None:
    acts.record(case, Kind.REMINDER, None, evidence, round=case.round_to_remind())


@step(
    Case.record_reply,
    _("Record their reply"),
    _("%(actor)s recorded the other Party's reply of %(received_on)s."),
)
def record_reply(
    case: Case,
    received_on: date,
    answers: Mapping[int, Answer],
    their_reference: str = "",
    received_at: time | None = None,
    came_last: bool = True,
    evidence: Evidence = NO_EVIDENCE,
) -> dict[str, Any]:
    """`answers` go by item, of any round. For a cell that they pass over, the clock runs on.

    `came_last` orders it among other answers of that day, where the times do not.
    """
    answered = dict(case.items.filter(pk__in=answers).values_list("pk", "round"))
    if not answered:
        raise Refused(gettext("Give their answer for at least one cell."))
    for number in sorted(set(answered.values())):
        acts.record(
            case,
            Kind.ANSWER,
            received_on,
            evidence,
            round=number,
            cells={pk: answers[pk] for pk in answered if answered[pk] == number},
            reference=their_reference,
            at=received_at,
            came_last=came_last,
        )
    rounds = case.rounds()
    is_late = all(rounds[number].decisions[pk].late_on for pk, number in answered.items())
    return {"event": LATE_REPLY} if is_late else {}


@step(Case.resubmit, _("Resubmit"), _("%(actor)s began round %(round)s."))
def resubmit(case: Case, cells: Iterable[Cell], note: str) -> dict[str, Any]:
    refuse_after_the_end()
    acts.begin_round(case)
    revise.work(case, cells, note)
    acts.refresh(case)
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
    acts.record(case, Kind.WITHDRAWAL, timezone.localdate())


@step(
    Case.withdraw,
    _("Withdraw the request"),
    _("%(actor)s withdrew the request: %(reason)s"),
    letter=letters.withdrawal,
)
def withdraw(case: Case, reason: str, evidence: Evidence = NO_EVIDENCE) -> None:
    """It binds us from its release, and names the cells that its letter does."""
    cells = [item.pk for item in letters.withdrawn_items(case)]
    acts.record(case, Kind.WITHDRAWAL, timezone.localdate(), evidence, cells=cells)
