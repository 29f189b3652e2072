"""A coordination case (§3.1–3.3). The steps that drive it are in coordination.steps."""

from collections.abc import Callable, Sequence
from copy import copy
from datetime import date
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django_fsm import RETURN_VALUE, FSMField, transition

from coordination.models.acts import Act, last_versions
from coordination.models.items import Item
from coordination.models.states import (
    AWAITING_ANSWER,
    AWAITING_REPLY,
    COORDINATING,
    DECIDED,
    REPLIES,
    TO_ANSWER,
    UNSETTLED,
    Outcome,
    State,
)
from lvlt.arrangement.acts import Kind, Round, conclude
from lvlt.arrangement.clock import Clock
from lvlt.audit.freezing import frozen
from lvlt.audit.prepared import prepared
from lvlt.audit.remarks import RemarksField
from lvlt.audit.rereading import read_once
from lvlt.formats.records import CellRecord
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Version
from lvlt.office.models.afterwards import Recordable
from lvlt.office.roles import PREPARE, RELEASE, nobody

Conditions = list[Callable[[Any], bool]]
OUTGOING: Conditions = [lambda case: case.is_outgoing]
INCOMING: Conditions = [lambda case: case.is_incoming]
ASKED: Conditions = [lambda case: case.state != State.DRAFT or case.round > 1]

_WITH_AN_ITEM = ("assessment", "cell__assessment", "cell__station")
_acts_of = read_once(prepared(lambda case: Act.objects.filter(case=case)))


@read_once
@prepared
def _items_of(case: int) -> models.QuerySet[Item]:
    return Item.objects.filter(case=case).select_related(*_WITH_AN_ITEM)


@read_once
@prepared
def _rounds_and_items(case: int) -> models.QuerySet[Item, tuple[int, int]]:
    return Item.objects.filter(case=case).values_list("round", "pk")


def _message() -> Any:
    return models.ForeignKey(OutgoingMessage, models.PROTECT, null=True, related_name="+")


def _by_the_acts(
    field: FSMField,
    name: str,
    permission: Any,
    source: Any = "*",
    conditions: Conditions | None = None,
) -> Any:
    """A transition to whatever state the acts give."""

    def follow(self: "Case") -> str:
        return self.state_of_cells()

    follow.__name__, follow.__qualname__ = name, f"Case.{name}"
    target = RETURN_VALUE(*State)
    conditions = [*(conditions or ()), lambda case: not case.struck_out]
    return transition(field, source, target, permission=permission, conditions=conditions)(follow)


@frozen(fields=["reference", "direction", "opened_on", "afterwards_at", "afterwards_by"])
class Case(Recordable):
    """Its state, version and days are those of the present round, and follow from the acts."""

    reference_letter = "C"

    state = FSMField(_("state"), choices=State, default=State.DRAFT, db_index=True)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    title = models.CharField(_("stations"), max_length=200, editable=False)
    round = models.PositiveSmallIntegerField(_("round"), default=1)

    note = models.TextField(_("note in the letter"), blank=True)
    remarks = RemarksField(_("remarks on their file"), default=list, blank=True)
    received_on = models.DateField(_("received on"), null=True)
    receipt_confirmed = models.BooleanField(_("receipt confirmed"), default=False)
    last_day = models.DateField(_("last day"), null=True, db_index=True)
    their_reminder_on = models.DateField(_("their reminder"), null=True)
    late_reply_on = models.DateField(_("late reply"), null=True)
    decided_on = models.DateField(_("decided on"), null=True, db_index=True)
    request = _message()
    reminder = _message()
    answer = _message()

    unaudited = ("search_text", "title", "request", "reminder", "answer")

    class Meta(Recordable.Meta):
        ordering = ["-pk"]
        verbose_name = _("case")
        verbose_name_plural = _("cases")

    @property
    def is_editable(self) -> bool:
        return False  # even a draft changes by steps

    @property
    def is_closed(self) -> bool:
        return self.state in {State.AGREED, State.DEEMED, State.WITHDRAWN}

    @property
    def clock(self) -> Clock | None:
        return Clock(self.received_on, self.version.terms) if self.received_on else None

    def current_items(self) -> models.QuerySet[Item]:
        return self.items.filter(round=self.round).select_related(*_WITH_AN_ITEM)

    def loaded_items(self, number: int | None = None) -> list[Item]:
        """Of that round, or of all, each with its cell and assessments."""
        stored = _items_of(case=self.pk) if self.pk else []
        items = [copy(item) for item in stored if number in (None, item.round)]
        for item in items:
            item.case = self
        return items

    def answered_items(self) -> models.QuerySet[Item]:
        return self.current_items().filter(outcome__in=REPLIES)

    def has_deemed_cells(self) -> bool:
        return any(item.outcome == Outcome.DEEMED for item in self.loaded_items(self.round))

    def index_for_search(self, *more: str) -> None:
        """The title, like the search, follows the cells of the present round."""
        self.index_as([item.shown.record for item in self.loaded_items(self.round)], *more)

    def index_as(self, records: Sequence[CellRecord], *more: str) -> None:
        stations = dict.fromkeys(record.station for record in records)
        operators = dict.fromkeys(record.operator for record in records)
        self.title = Truncator(", ".join(stations)).chars(120)
        super().index_for_search(*stations, *operators, *more)

    def present_acts(self) -> list[Act]:
        """Each as last corrected, the struck ones too."""
        acts = [copy(act) for act in last_versions(_acts_of(case=self.pk))]
        for act in acts:
            act.case = self
        return acts

    def rounds(self) -> dict[int, Round]:
        return self.rounds_by(
            self.present_acts(), _rounds_and_items(case=self.pk), Version.by_day()
        )

    def rounds_by(
        self,
        acts: Sequence[Act],
        items: Sequence[tuple[int, int]],
        version_on: Callable[[date], Version],
    ) -> dict[int, Round]:
        return {
            number: conclude(
                [act.plain for act in acts if act.round == number],
                [pk for its_round, pk in items if its_round == number],
                lambda day: version_on(day).terms,
            )
            for number in range(1, self.round + 1)
        }

    def running_rounds(self) -> dict[int, Round]:
        return {number: one for number, one in self.rounds().items() if one.is_running}

    def round_to_remind(self) -> int | None:
        today, running = timezone.localdate(), self.running_rounds().items()
        for number, one in running:
            clock = clock_of(one)
            is_still_to_come = clock.reply_due_on >= one.watched_from
            if not one.reminder and clock.reminder_due(today) and is_still_to_come:
                return number
        return None

    def state_of_cells(self, present: Round | None = None) -> str:
        """Where the case stands, given what has become of each cell in this round."""
        present = present or self.rounds()[self.round]
        if present.open_cells:
            return self._open_state(present)
        decisions = present.decisions.values()
        if Outcome.WITHDRAWN in {
            d.outcome for d in decisions if d.decided_on == present.decided_on
        }:
            return State.WITHDRAWN
        outcomes = {decision.outcome for decision in decisions}
        if outcomes == {Outcome.DEEMED}:
            return State.DEEMED
        if outcomes <= COORDINATING:
            return State.CONDITIONS if Outcome.CONDITIONS in outcomes else State.AGREED
        if outcomes & COORDINATING:
            return State.PARTLY_AGREED
        return State.OBJECTED if Outcome.OBJECTED in outcomes else State.MORE_DATA

    def _open_state(self, present: Round) -> str:
        if present.is_unknown:
            return State.UNKNOWN
        if self.is_outgoing:
            if present.clock is None:
                return State.RELEASED if present.asked_at else State.DRAFT
            return State.REMINDED if present.reminder else State.SENT
        if any(act.issued_on for act in present.standing(Kind.ANSWER)):
            return State.ANSWER_RELEASED
        if self.note or any(item.drafted_outcome for item in self.loaded_items(self.round)):
            return State.ANSWER_DRAFTED
        return State.ACKNOWLEDGED if present.standing(Kind.ACKNOWLEDGEMENT) else State.RECEIVED

    # What we do is open only in its turn. What has happened can be recorded in any state.

    # Our requests
    revise = _by_the_acts(state, "revise", PREPARE, State.DRAFT)
    release = _by_the_acts(state, "release", RELEASE, State.DRAFT)
    discard = _by_the_acts(state, "discard", PREPARE, [State.DRAFT, State.RELEASED])
    resubmit = _by_the_acts(
        state, "resubmit", PREPARE, [*UNSETTLED, State.WITHDRAWN, State.UNKNOWN], OUTGOING
    )
    withdraw = _by_the_acts(
        state, "withdraw", RELEASE, [*AWAITING_REPLY, State.OBJECTED, State.MORE_DATA], OUTGOING
    )
    start_clock = _by_the_acts(state, "start_clock", nobody, conditions=OUTGOING + ASKED)
    stop_clock = _by_the_acts(state, "stop_clock", nobody, conditions=OUTGOING + ASKED)
    remind = _by_the_acts(state, "remind", nobody, conditions=OUTGOING)
    record_receipt = _by_the_acts(state, "record_receipt", PREPARE, conditions=OUTGOING + ASKED)
    record_reply = _by_the_acts(state, "record_reply", PREPARE, conditions=OUTGOING + ASKED)
    strike_reply = _by_the_acts(state, "strike_reply", PREPARE, conditions=OUTGOING)

    # Their requests
    acknowledge = _by_the_acts(
        state, "acknowledge", RELEASE, [State.RECEIVED, State.ANSWER_DRAFTED]
    )
    add_cells = _by_the_acts(state, "add_cells", PREPARE, [*TO_ANSWER, State.DEEMED, State.UNKNOWN])
    draft_answer = _by_the_acts(state, "draft_answer", PREPARE, AWAITING_ANSWER)
    release_answer = _by_the_acts(state, "release_answer", RELEASE, State.ANSWER_DRAFTED)
    receive_again = _by_the_acts(
        state, "receive_again", PREPARE, [*DECIDED, State.WITHDRAWN, State.UNKNOWN], INCOMING
    )
    follow_answer = _by_the_acts(state, "follow_answer", nobody, conditions=INCOMING)
    correct_receipt = _by_the_acts(state, "correct_receipt", PREPARE, conditions=INCOMING)
    record_reminder = _by_the_acts(state, "record_reminder", PREPARE, conditions=INCOMING)
    record_withdrawal = _by_the_acts(state, "record_withdrawal", PREPARE, conditions=INCOMING)
    record_suppression = _by_the_acts(state, "record_suppression", PREPARE, conditions=INCOMING)

    # What went outside lvlt can put a cell on air, and so needs an Approver.
    record_request_sent = _by_the_acts(state, "record_request_sent", RELEASE, State.DRAFT)
    record_answer_sent = _by_the_acts(state, "record_answer_sent", RELEASE, conditions=INCOMING)
    record_letter_sent = _by_the_acts(state, "record_letter_sent", RELEASE, conditions=ASKED)
    record_deeming = _by_the_acts(state, "record_deeming", RELEASE)

    # Both
    strike_act = _by_the_acts(state, "strike_act", PREPARE)
    correct_act = _by_the_acts(state, "correct_act", PREPARE)
    follow_letter = _by_the_acts(state, "follow_letter", nobody)
    conclude_again = _by_the_acts(state, "conclude_again", nobody)
    deem = _by_the_acts(state, "deem", nobody)


def clock_of(case: Case | Round) -> Clock:
    """For one whose clock runs, or has run."""
    assert case.clock is not None
    return case.clock
