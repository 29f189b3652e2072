"""What our requests and theirs share: the day of receipt, outcomes, and deeming (§3.2)."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Case, Item, Outcome
from lvlt.arrangement.clock import Clock
from lvlt.audit.events import Event
from lvlt.mail import outbox
from lvlt.office.holds import reasons_to_wait, short_subject, unfiled_in_time
from lvlt.office.refusals import Refused
from lvlt.office.runner import step

PARTLY_DEEMED = Event(
    "case.partly_deemed",
    _(
        "The last day was %(last_day_on)s, so the assignment is deemed coordinated for the cells "
        "that their reply passed over (§3.2)."
    ),
)


@dataclass(frozen=True)
class Answer:
    """What one Party says of one cell."""

    outcome: str
    remark: str = ""
    max_erp_dbw: float | None = None

    def write_to(self, item: Item) -> None:
        item.remark = self.remark
        item.max_erp_dbw = self.max_erp_dbw if self.outcome == Outcome.CONDITIONS else None


def clock_of(case: Case) -> Clock:
    """For a case in a state in which the clock runs, or has run."""
    assert case.clock is not None
    return case.clock


def begin_round(case: Case) -> None:
    case.round += 1
    case.note, case.receipt_confirmed = "", False
    case.received_on = case.last_day = case.decided_on = None
    case.their_reminder_on = case.late_reply_on = None
    case.request = case.reminder = case.answer = None


def set_receipt(case: Case, received_on: date | None) -> None:
    """Starts, moves or stops the clock. What was deemed is undone, for the sweep to judge anew."""
    case.received_on = received_on
    case.last_day = clock_of(case).last_day if received_on else None
    case.decided_on = None
    for item in case.current_items().filter(outcome=Outcome.DEEMED):
        decide(item, case, Outcome.PENDING, None)


def decide(item: Item, case: Case, outcome: str, day: date | None) -> None:
    item.outcome, item.decided_on = outcome, day
    item.decided_on_day = case.clock.day_number(day) if case.clock and day else None
    item.save()


def withdraw_cells(case: Case, day: date) -> None:
    """Cells that were agreed stay agreed."""
    open_outcomes = [Outcome.PENDING, Outcome.OBJECTED, Outcome.MORE_DATA]
    for item in case.current_items().filter(outcome__in=open_outcomes):
        decide(item, case, Outcome.WITHDRAWN, day)
    case.decided_on = day
    cancel_unsent(case)


def cancel_unsent(case: Case) -> None:
    for message in (case.request, case.reminder, case.answer):
        if message:
            outbox.cancel(message)


def refuse_before(day: date, earliest: date | None, message: str) -> None:
    if earliest and day < earliest:
        raise Refused(message % {"day": date_format(earliest)})


def reasons_not_to_deem(case: Case) -> list[str]:
    """Only our own silence is certain."""
    if case.is_incoming:
        return []
    clock = clock_of(case)
    reasons = reasons_to_wait(case, clock.last_day)
    if case.late_reply_on and clock.in_time(case.late_reply_on):
        reasons.append(
            gettext("A reply that was filed as late is in time by the new date. Record it again.")
        )
    return reasons


def doubts_about_deeming(case: Case) -> list[str]:
    """Mail that came in time can turn up afterwards: uploaded, put back, or with a new date."""
    is_deemed = case.is_outgoing and case.has_deemed_cells()
    waiting = unfiled_in_time(case, clock_of(case).last_day) if is_deemed else None
    if waiting is None:
        return []
    text = gettext(
        "“%(subject)s” came by the last day of %(case)s, and is still unfiled in the "
        "inbox. If it is their reply, it would overturn the deeming."
    )
    return [text % {"subject": short_subject(waiting), "case": case}]


def _deeming_guard(case: Case) -> str:
    if not clock_of(case).has_run_out(timezone.localdate()):
        return gettext("The period for a reply has not run out.")
    return " ".join(reasons_not_to_deem(case))


@step(
    Case.deem,
    _("Deem coordinated"),
    _("There was no reply by %(last_day_on)s, so the assignment is deemed coordinated (§3.2)."),
    guard=_deeming_guard,
)
def deem(case: Case) -> dict[str, Any]:
    clock = clock_of(case)
    for item in case.current_items().filter(outcome=Outcome.PENDING):
        decide(item, case, Outcome.DEEMED, clock.deemed_on)
    case.decided_on = clock.deemed_on
    is_partial = case.current_items().exclude(outcome=Outcome.DEEMED).exists()
    return {"last_day_on": clock.last_day} | ({"event": PARTLY_DEEMED} if is_partial else {})
