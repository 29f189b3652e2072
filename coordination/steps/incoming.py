"""Their requests, from receipt to our answer. Silence for 65 days is consent."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination import letters
from coordination.models import Act, Assessment, Case, Cell, Item
from coordination.models.cases import clock_of
from coordination.models.states import State
from coordination.register.assessing import predict
from coordination.register.consequences import judge_pcis_again
from coordination.register.importing import UNNAMED_OPERATOR
from coordination.register.rules import Rules
from coordination.register.their_cells import bring_register_in_line
from coordination.register.uploads import retire_by_reference
from coordination.steps import acts
from lvlt.arrangement.acts import Answer, Kind
from lvlt.audit import trail
from lvlt.audit.events import CHANGED, Event
from lvlt.audit.keys import record_for
from lvlt.audit.tracking import changes_between
from lvlt.formats.records import CellList
from lvlt.language import gettext
from lvlt.mail.documents import File, attach
from lvlt.mail.filing import file_under
from lvlt.mail.models import Document, IncomingMessage
from lvlt.office.desk.alerts import alert
from lvlt.office.models import Direction, Version, our_party
from lvlt.office.models.afterwards import marks
from lvlt.office.refusals import OutOfTurn, Refused
from lvlt.office.workflow.runner import NO_EVIDENCE, Evidence, step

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

    def enter_in(self, case: Case) -> Document | None:
        """Returns the first of its files."""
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
        leaving = {cell.notice_reference: cell for cell in self.suppressed_cells()}
        case.remarks = [*self.remarks, *(_suppressed(r, leaving.get(r)) for r in self.withdrawn)]
        return next(iter([attach(file, case) for file in self.files]), None)

    def suppressed_cells(self) -> list[Cell]:
        named = Cell.objects.theirs().in_use().filter(notice_reference__in=self.withdrawn)
        return list(named.exclude(notice_reference=""))

    def retire_suppressed(self) -> list[Cell]:
        """Those that came in by no case, so that no act can speak of them."""
        unasked = [
            cell.notice_reference for cell in self.suppressed_cells() if not cell.items.all()
        ]
        if cells := retire_by_reference(unasked, our_party().other):
            judge_pcis_again(cells[0])
        return cells

    def suppress_in(self, case: Case, day: date, evidence: Evidence, came_last: bool) -> None:
        if self.withdrawn:
            cells = self.withdrawn
            acts.record(case, Kind.SUPPRESSION, day, evidence, cells=cells, came_last=came_last)
            self.retire_suppressed()

    def arrive_in(
        self, case: Case, day: date, reference: str, evidence: Evidence, afterwards: bool = False
    ) -> None:
        """What the file suppresses goes first: it may ask for the same reference anew."""
        evidence = replace(evidence, document=self.enter_in(case) or evidence.document)
        self.suppress_in(case, day, evidence, came_last=True)
        acts.record(case, Kind.REQUEST, day, evidence, reference=reference, afterwards=afterwards)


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
    afterwards: bool = False,
) -> Case:
    """Opens the case even if no cell could be read, because the clock runs all the same.

    One that is recorded `afterwards` waits for an officer to say what became of it.
    """
    with trail.writing():
        if mail and (twin := _opened_from(mail)):
            text = gettext("This message has opened a case already: %(case)s.")
            raise OutOfTurn(text % {"case": twin})
        case = Case.objects.create(
            direction=Direction.INCOMING,
            state=State.RECEIVED,
            version=Version.on(received_on),
            **({"opened_on": received_on, **marks()} if afterwards else {}),
        )
        request.arrive_in(case, received_on, their_reference, Evidence(mail), afterwards)
        case.state = case.state_of_cells()
        case.save()
        bring_register_in_line(case)
        if mail:
            file_under(mail, case)
        if not afterwards:
            announce(case)
    return case


def _opened_from(mail: IncomingMessage) -> Case | None:
    mail.refresh_from_db()
    cases = (record for record in map(record_for, mail.filings()) if isinstance(record, Case))
    return next((c for c in cases if c.is_incoming and c.opened_on >= mail.received_on), None)


def receive_suppressions(
    request: Request, mail: IncomingMessage | None = None, received_on: date | None = None
) -> list[Cell]:
    """Notices that only suppress open no case: each is an act in the case that asked for it."""
    received_on = received_on or (mail.received_on if mail else timezone.localdate())
    with trail.writing():
        cells, by_case = request.suppressed_cells(), _asked_before(request.withdrawn, received_on)
        unasked = request.retire_suppressed()
        if not by_case and not unasked:
            raise Refused(gettext("The notices only suppress cells, and none is in the register."))
        holder = next(iter([*by_case, *unasked]))
        document = next(iter([attach(file, holder) for file in request.files]), None)
        for case, items in by_case.items():
            given = {"items": items, "received_on": received_on, "document": document}
            record_suppression(case, trail.current_actor(), mail=mail, **given)
        if mail:
            file_under(mail, holder)
    return cells


def _asked_before(references: Sequence[str], day: date) -> dict[Case, list[Item]]:
    items = Item.objects.filter(case__direction=Direction.INCOMING, notice_reference__in=references)
    asked = [item for item in items.exclude(notice_reference="") if item.asked_at.day <= day]
    latest = {i.notice_reference: i for i in sorted(asked, key=lambda item: item.asked_at)}
    by_case: dict[Case, list[Item]] = {}
    for item in latest.values():
        by_case.setdefault(item.case, []).append(item)
    return by_case


@step(
    Case.record_suppression,
    _("Record their suppression"),
    _("%(actor)s recorded that the other Party suppressed cells on %(received_on)s."),
)
def record_suppression(
    case: Case,
    items: Sequence[Item],
    received_on: date,
    document: Document | None = None,
    evidence: Evidence = NO_EVIDENCE,
) -> None:
    evidence, cells = replace(evidence, document=document), [i.notice_reference for i in items]
    number = max(item.round for item in items)
    acts.record(case, Kind.SUPPRESSION, received_on, evidence, round=number, cells=cells)


def announce(case: Case) -> None:
    key = f"request:{case.pk}:{trail.head().number}"
    days: dict[str, Any] = {"received_on": case.received_on, "last_day_on": case.last_day}
    alert(RECEIVED, case, key, due_on=clock_of(case).reply_due_on, **days)


@step(
    Case.add_cells,
    _("Add the cells"),
    _("%(actor)s added the cells of the request."),
    condition=lambda case: case.is_incoming and not case.title,
)
def add_cells(case: Case, request: Request, evidence: Evidence = NO_EVIDENCE) -> None:
    case.note = ""  # an answer drafted without them no longer fits
    request.enter_in(case)
    request.suppress_in(case, clock_of(case).received_on, evidence, came_last=False)
    acts.refresh(case)


@step(
    Case.receive_again,
    _("Record their resubmission"),
    _("%(actor)s recorded a new round, received on %(received_on)s."),
)
def receive_again(
    case: Case,
    request: Request,
    received_on: date,
    their_reference: str = "",
    evidence: Evidence = NO_EVIDENCE,
) -> None:
    acts.begin_round(case)
    request.arrive_in(case, received_on, their_reference, evidence)
    announce(case)


@step(
    Case.acknowledge,
    _("Acknowledge receipt"),
    _("%(actor)s acknowledged receipt of the request."),
    letter=letters.acknowledgement,
    prepared_by=["case.receive_again"],
    condition=lambda case: not case.receipt_confirmed,
)
def acknowledge(case: Case, evidence: Evidence = NO_EVIDENCE) -> None:
    acts.record(case, Kind.ACKNOWLEDGEMENT, None, evidence)


@step(
    Case.record_reminder,
    _("Record their reminder"),
    _("%(actor)s recorded the other Party's reminder of %(received_on)s."),
)
def record_reminder(
    case: Case, received_on: date, round: int | None = None, evidence: Evidence = NO_EVIDENCE
) -> None:
    round = round or acts.round_on(case, received_on)
    acts.record(case, Kind.REMINDER, received_on, evidence, round=round)


@step(
    Case.draft_answer,
    _("Draft our answer"),
    _("%(actor)s drafted our answer."),
    condition=lambda case: (
        case.state != State.ANSWER_RELEASED or not case.answer or case.answer.has_come_to_nothing
    ),
)
def draft_answer(case: Case, answers: Mapping[int, Answer], note: str = "") -> None:
    if any(item.pk not in answers for item in case.loaded_items(case.round)):
        raise Refused(gettext("Answer every cell: one that is passed over would be granted."))
    if not case.title and not note:
        raise Refused(gettext("Say in the note which data we need."))
    for lost in acts.standing(case, Kind.ANSWER):
        if not lost.effective_on:  # it did not arrive, and gives way to this one
            acts.amend(case, lost, struck=True)
    case.note, case.answer = note, None
    changed = {}  # written together, as a request may have thousands
    for item in case.loaded_items(case.round):
        before = item.audited_values()
        answers[item.pk].write_to(item)
        item.drafted_outcome = answers[item.pk].outcome
        if changes := changes_between(before, item.audited_values()):
            changed[item] = item.entry(CHANGED, changes)
    Item.objects.bulk_update(changed, ["drafted_outcome", "remark", "max_erp_dbw"], 200)
    trail.append(changed.values())


@step(
    Case.release_answer,
    _("Release the answer"),
    _("%(actor)s released our answer for sending."),
    letter=letters.answer,
    prepared_by=["case.draft_answer"],
)
def release_answer(case: Case, evidence: Evidence = NO_EVIDENCE) -> None:
    """It counts once it has been sent, and not before."""
    acts.record(case, Kind.ANSWER, None, evidence, cells=letters.drafted_answers(case))


@step(Case.follow_answer, _("Follow the answer"), _("Our answer went on %(sent_on)s, in time."))
def follow_answer(case: Case, sent_on: date | None, act: Act | None = None) -> dict[str, Any]:
    """After the answer was sent, or, with no day, after it came back."""
    act = acts.amend(case, act or acts.standing(case, Kind.ANSWER)[-1], effective_on=sent_on)
    if sent_on is None:
        return {"event": ANSWER_LOST}
    return {"event": ANSWER_LATE} if case.rounds()[act.round].late_reply_on else {}


@step(
    Case.record_withdrawal,
    _("Record their withdrawal"),
    _("%(actor)s recorded that the other Party withdrew the request on %(received_on)s."),
)
def record_withdrawal(
    case: Case,
    received_on: date,
    round: int | None = None,
    items: Iterable[Item] = (),
    came_last: bool = True,
    evidence: Evidence = NO_EVIDENCE,
) -> None:
    """Of the whole round, unless it names `items`."""
    items = list(items)
    rounds = {item.round for item in items} or {round or acts.round_on(case, received_on)}
    for number in sorted(rounds):
        cells = [item.pk for item in items if item.round == number]
        acts.record(
            case,
            Kind.WITHDRAWAL,
            received_on,
            evidence,
            round=number,
            cells=cells,
            came_last=came_last,
        )
