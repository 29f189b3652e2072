"""Their requests, from receipt to our answer. Silence for 65 days is consent."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.cases import clock, letters
from coordination.models import Assessment, Case, Cell, Item, Outcome
from coordination.models.states import State
from coordination.register.assessing import predict
from coordination.register.consequences import judge_pcis_again
from coordination.register.importing import UNNAMED_OPERATOR
from coordination.register.rules import Rules
from coordination.register.uploads import retire_by_reference
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import record_for
from lvlt.formats.records import CellList
from lvlt.mail.documents import File, attach
from lvlt.mail.filing import file_under
from lvlt.mail.models import IncomingMessage
from lvlt.office.alerts import alert
from lvlt.office.models import Direction, Version, our_party
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.runner import step

RECEIVED = Event(
    "alert.request_received",
    _("A request arrived on %(received_on)s. Without our answer by %(last_day_on)s it is granted."),
    passive=True,
)
ANSWER_LATE = Event(
    "case.answer_late", _("Our answer went on %(sent_on)s, after the last day. It changes nothing.")
)
ANSWER_LOST = Event("case.answer_lost", _("Our answer did not arrive, so the clock runs again."))


class Request:
    """The cells of a request with our own prediction for each, made before anything is locked."""

    def __init__(self, cell_list: CellList | None = None, files: Sequence[File] = ()) -> None:
        """`files` are kept with the case."""
        cell_list = cell_list or CellList()
        records = [replace(r, operator=r.operator or UNNAMED_OPERATOR) for r in cell_list.cells]
        self.assessments = predict(records, Rules.on())
        self.withdrawn = [withdrawal.target_reference for withdrawal in cell_list.withdrawals]
        # Assumptions are shown with each cell, so the case's remarks leave them out.
        assumed = tuple({text for record in records for text in record.assumptions})
        self.remarks = [text for text in cell_list.remarks if not text.startswith(assumed)]
        self.files = files

    def enter_in(self, case: Case) -> None:
        for assessment in Assessment.objects.bulk_create(self.assessments):
            record = assessment.record
            Item.objects.create(
                case=case,
                round=case.round,
                assessment=assessment,
                notice_reference=record.reference,
                replaces_reference=record.target_reference,
                assumptions=list(record.assumptions),
            )
        for file in self.files:
            attach(file, case)
        retired = {cell.notice_reference: cell for cell in self.retire_suppressed()}
        case.remarks = [*self.remarks, *(_suppressed(r, retired.get(r)) for r in self.withdrawn)]

    def retire_suppressed(self) -> list[Cell]:
        cells = retire_by_reference(self.withdrawn, our_party().other)
        if cells:
            judge_pcis_again(cells[0])
        return cells


def _suppressed(reference: str, cell: Cell | None) -> str:
    if cell:
        return gettext("Their file suppresses %(cell)s, which has left the register.") % {
            "cell": cell
        }
    text = gettext("Their file suppresses “%(reference)s”, but no cell in use has that reference.")
    return text % {"reference": reference}


def receive_request(
    request: Request,
    received_on: date,
    their_reference: str = "",
    mail: IncomingMessage | None = None,
) -> Case:
    """Opens the case even if no cell could be read, because the clock runs all the same."""
    with trail.writing():
        if mail and (twin := _opened_from(mail)):
            text = gettext("This message has opened a case already: %(case)s.")
            raise OutOfTurn(text % {"case": twin})
        case = Case(
            direction=Direction.INCOMING,
            state=State.RECEIVED,
            version=Version.on(received_on),
            their_reference=their_reference,
            received_on=received_on,
        )
        case.last_day = clock.clock_of(case).last_day
        case.save()
        request.enter_in(case)
        case.save()
        if mail:
            file_under(mail, case)
        announce(case)
    return case


def _opened_from(mail: IncomingMessage) -> Case | None:
    mail.refresh_from_db()
    cases = (record for record in map(record_for, mail.filings()) if isinstance(record, Case))
    return next((c for c in cases if c.is_incoming and c.opened_on >= mail.received_on), None)


def receive_suppressions(request: Request, mail: IncomingMessage | None = None) -> list[Cell]:
    """Notices that only suppress ask for nothing, so they open no case and start no clock."""
    with trail.writing():
        cells = request.retire_suppressed()
        if not cells:
            raise Refused(gettext("The notices only suppress cells, and none is in the register."))
        for file in request.files:
            attach(file, cells[0])
        if mail:
            file_under(mail, cells[0])
    return cells


def announce(case: Case) -> None:
    key = f"request:{case.pk}:{trail.head().number}"
    alert(RECEIVED, case, key, received_on=case.received_on, last_day_on=case.last_day)


@step(Case.add_cells, _("Add the cells"), _("%(actor)s added the cells of the request."))
def add_cells(case: Case, request: Request) -> None:
    request.enter_in(case)
    case.note = ""  # an answer drafted without them no longer fits


@step(
    Case.receive_again,
    _("Record their resubmission"),
    _("%(actor)s recorded a new round, received on %(received_on)s."),
)
def receive_again(
    case: Case, request: Request, received_on: date, their_reference: str = ""
) -> None:
    clock.refuse_before(
        received_on, case.received_on, gettext("The previous round was received on %(day)s.")
    )
    clock.begin_round(case)
    clock.set_receipt(case, received_on)
    case.their_reference = their_reference or case.their_reference
    request.enter_in(case)
    announce(case)


@step(
    Case.acknowledge,
    _("Acknowledge receipt"),
    _("%(actor)s acknowledged receipt of the request."),
    letter=letters.acknowledgement,
)
def acknowledge(case: Case) -> None:
    """The letter is all there is to it."""


@step(
    Case.correct_receipt,
    _("Correct the date of receipt"),
    _("%(actor)s corrected the date of receipt to %(received_on)s: %(reason)s"),
)
def correct_receipt(case: Case, received_on: date, reason: str) -> None:
    if received_on == case.received_on:
        raise Refused(gettext("That is already the day of receipt."))
    clock.set_receipt(case, received_on)
    if case.answer and case.answer.sent_on:
        _apply_answer(case, case.answer.sent_on)


@step(
    Case.record_reminder,
    _("Record their reminder"),
    _("%(actor)s recorded the other Party's reminder of %(received_on)s."),
)
def record_reminder(case: Case, received_on: date) -> None:
    clock.refuse_before(
        received_on, case.received_on, gettext("The request was only received on %(day)s.")
    )
    case.their_reminder_on = received_on


@step(Case.draft_answer, _("Draft our answer"), _("%(actor)s drafted our answer."))
def draft_answer(case: Case, answers: Mapping[int, clock.Answer], note: str = "") -> None:
    items = list(case.current_items())
    if any(item.pk not in answers for item in items):
        raise Refused(gettext("Answer every cell: one that is passed over would be granted."))
    if not items and not note:
        raise Refused(gettext("Say in the note which data we need."))
    clock.cancel_unsent(case)  # an answer that did not arrive gives way to this one
    case.note, case.answer = note, None
    for item in items:
        answers[item.pk].write_to(item)
        item.drafted_outcome = answers[item.pk].outcome
        item.save()


@step(
    Case.release_answer,
    _("Release the answer"),
    _("%(actor)s released our answer for sending."),
    letter=letters.answer,
)
def release_answer(case: Case) -> None:
    """It counts once it has been sent, and not before."""


@step(Case.follow_answer, _("Follow the answer"), _("Our answer went on %(sent_on)s, in time."))
def follow_answer(case: Case, sent_on: date | None) -> dict[str, Any]:
    """After the answer was sent, or, with no day, after it came back."""
    if sent_on:
        return {} if _apply_answer(case, sent_on) else {"event": ANSWER_LATE}
    for item in case.current_items():
        clock.decide(item, case, Outcome.PENDING, None)
    case.decided_on = None
    return {"event": ANSWER_LOST}


def _apply_answer(case: Case, sent_on: date) -> bool:
    if not clock.clock_of(case).in_time(sent_on):
        return False
    for item in case.current_items():
        clock.decide(item, case, item.drafted_outcome, sent_on)
    case.decided_on = sent_on
    return True


@step(
    Case.record_withdrawal,
    _("Record their withdrawal"),
    _("%(actor)s recorded that the other Party withdrew the request on %(received_on)s."),
)
def record_withdrawal(case: Case, received_on: date) -> None:
    clock.withdraw_cells(case, received_on)
