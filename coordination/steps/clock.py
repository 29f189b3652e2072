"""The rounds whose clock runs, and deeming when it has run out (§3.2)."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Act, Case, Item, Outcome
from coordination.models.cases import clock_of
from coordination.models.states import RUNNING, State
from coordination.steps import acts
from lvlt.arrangement.acts import NO_CELL, Kind, Round
from lvlt.arrangement.clock import Clock
from lvlt.audit.events import Event
from lvlt.office.workflow.holds import reasons_to_wait, restore_hold, short_subject, unfiled_in_time
from lvlt.office.workflow.runner import step

LONGEST_CLOCK = timedelta(800)  # a version allows up to 365 + 365 days

PARTLY_DEEMED = Event(
    "case.partly_deemed",
    _(
        "The last day was %(last_day_on)s, so the assignment is deemed coordinated for the cells "
        "that their reply passed over (§3.2)."
    ),
)


def earlier_clocks() -> Iterator[tuple[Case, int, Round]]:
    """A struck answer or a bounce can set the clock of an earlier round running again."""
    reopened = Item.objects.filter(outcome=Outcome.PENDING, round__lt=F("case__round"))
    # Rounds of the past with no outcome may be many, and their clocks ran out long ago.
    recent = Act.objects.filter(
        kind__in=[Kind.REQUEST, Kind.RECEIPT], case=OuterRef("case"), round=OuterRef("round")
    )
    recent = recent.filter(
        Q(afterwards_on=None) | Q(effective_on__gte=timezone.localdate() - LONGEST_CLOCK)
    )
    for case in Case.objects.filter(pk__in=reopened.filter(Exists(recent)).values("case")):
        yield from ((case, n, one) for n, one in case.running_rounds().items() if n < case.round)


def without_outcome() -> QuerySet[Case]:
    """Requests of the past that wait for an officer, in the present round or an earlier one."""
    earlier = Item.objects.filter(outcome=Outcome.PENDING, round__lt=F("case__round"))
    earlier = earlier.exclude(case__afterwards_at=None)
    return Case.objects.filter(Q(state=State.UNKNOWN) | Q(pk__in=earlier.values("case")))


def all_clocks() -> Iterator[tuple[Case, int, Clock]]:
    yield from ((case, number, clock_of(one)) for case, number, one in earlier_clocks())
    for case in Case.objects.filter(state__in=RUNNING).select_related("version"):
        yield case, case.round, clock_of(case)


def reasons_not_to_deem(case: Case, round: Round | None = None) -> list[str]:
    round = round or case.rounds()[case.round]
    clock = clock_of(round)
    # Only our own silence is certain, and not even that after a restore.
    reasons = reasons_to_wait(case, clock.last_day) if case.is_outgoing else [restore_hold()]
    for act in round.acts:
        if act.kind is Kind.DEEMING and act.struck and act.at and clock.has_run_out(act.at.day):
            reasons.append(gettext("An officer struck out the deeming. Restore it if it holds."))
    reasons += unknown_answers(round, in_time=True)
    return list(filter(None, reasons))


def unknown_answers(round: Round, in_time: bool = False) -> list[str]:
    """Release 0.1.0 kept only the day of a reply that it took for late."""
    text = gettext(
        "Their reply of %(day)s is on file without what it said, and may count. "
        "Correct that act to say what it was."
    )
    if NO_CELL in round.decisions or round.clock is None:
        return []
    days = [act.at.day for act in round.standing(Kind.ANSWER) if act.at and not act.cells]
    is_answered = any(d.answer and d.outcome != Outcome.DEEMED for d in round.decisions.values())
    counting = [day for day in days if round.clock.in_time(day) or (is_answered and not in_time)]
    return [text % {"day": date_format(day)} for day in counting]


def doubts_about_deeming(case: Case, item: Item | None = None) -> list[str]:
    """Mail that came in time can turn up afterwards: uploaded, put back, or with a new date."""
    text = gettext(
        "“%(subject)s” came by the last day of %(case)s, and is still unfiled in the "
        "inbox. If it is their reply, it would overturn the deeming."
    )
    doubts = []
    for one in case.rounds().values() if case.is_outgoing else ():
        doubts += unknown_answers(one)
        made = [d for pk, d in one.decisions.items() if item is None or pk == item.pk]
        is_deemed = any(decision.outcome == Outcome.DEEMED for decision in made)
        if is_deemed and (waiting := unfiled_in_time(case, clock_of(one).last_day)):
            doubts.append(text % {"subject": short_subject(waiting), "case": case})
    return list(dict.fromkeys(doubts))


def round_to_deem(case: Case) -> tuple[int, Round] | None:
    today = timezone.localdate()
    for number, one in case.running_rounds().items():
        if clock_of(one).has_run_out(today) and not reasons_not_to_deem(case, one):
            return number, one
    return None


def _deeming_guard(case: Case) -> str:
    if round_to_deem(case):
        return ""
    today, running = timezone.localdate(), case.running_rounds().values()
    held = [one for one in running if clock_of(one).has_run_out(today)]
    reasons = reasons_not_to_deem(case, held[0]) if held else []
    return " ".join(reasons) or gettext("The period for a reply has not run out.")


@step(
    Case.deem,
    _("Deem coordinated"),
    _("There was no reply by %(last_day_on)s, so the assignment is deemed coordinated (§3.2)."),
    guard=_deeming_guard,
    condition=lambda case: bool(case.running_rounds()),
)
def deem(case: Case) -> dict[str, Any]:
    found = round_to_deem(case)
    assert found is not None
    number, one = found
    acts.record(case, Kind.DEEMING, clock_of(one).deemed_on, round=number, cells=one.open_cells)
    is_partial = len(one.open_cells) < len(one.decisions)
    return {"last_day_on": clock_of(one).last_day} | (
        {"event": PARTLY_DEEMED} if is_partial else {}
    )
