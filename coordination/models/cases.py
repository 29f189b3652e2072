"""A coordination case (§3.1–3.3). The steps that drive it are in coordination.cases."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from django.db import models
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django_fsm import RETURN_VALUE, FSMField, transition

from coordination.models.states import (
    AWAITING_ANSWER,
    AWAITING_REPLY,
    COORDINATING,
    DECIDED,
    REPLIES,
    RUNNING,
    TO_ANSWER,
    UNSETTLED,
    Outcome,
    State,
)
from lvlt.arrangement.clock import Clock
from lvlt.audit.freezing import frozen
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Correspondence, Version
from lvlt.office.roles import PREPARE, RELEASE, nobody

if TYPE_CHECKING:
    from coordination.models.items import Item

FOLLOWS_THE_CELLS = RETURN_VALUE(*RUNNING, *DECIDED, State.RELEASED)
Conditions = list[Callable[[Any], bool]]
OUTGOING: Conditions = [lambda case: case.is_outgoing]
INCOMING: Conditions = [lambda case: case.is_incoming]
UNACKNOWLEDGED: Conditions = [lambda case: not case.receipt_confirmed]
WITHOUT_CELLS: Conditions = [lambda case: not case.title]
RESTING_ON_THE_CLOCK: Conditions = [lambda case: not case.decided_on or case.has_deemed_cells()]
NO_ANSWER_ON_ITS_WAY: Conditions = [lambda case: not case.answer or case.answer.has_come_to_nothing]


def _message() -> Any:
    return models.ForeignKey(OutgoingMessage, models.PROTECT, null=True, related_name="+")


@frozen(fields=["reference", "direction", "opened_on", "version"])
class Case(Correspondence):
    """The fields from `note` on describe the present round; the trail has the earlier ones."""

    reference_letter = "C"

    state = FSMField(_("state"), choices=State, default=State.DRAFT, db_index=True)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    title = models.CharField(_("stations"), max_length=200, editable=False)
    round = models.PositiveSmallIntegerField(_("round"), default=1)

    note = models.TextField(_("note in the letter"), blank=True)
    remarks = models.JSONField(_("remarks on their file"), default=list, blank=True)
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

    class Meta:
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

    def current_items(self) -> models.QuerySet["Item"]:
        related = ("assessment", "cell__assessment", "cell__station")
        return self.items.filter(round=self.round).select_related(*related)

    def answered_items(self) -> models.QuerySet["Item"]:
        return self.current_items().filter(outcome__in=REPLIES)

    def has_deemed_cells(self) -> bool:
        return self.current_items().filter(outcome=Outcome.DEEMED).exists()

    def index_for_search(self, *more: str) -> None:
        """The title, like the search, follows the cells of the present round."""
        records = [item.shown.record for item in self.current_items()] if self.pk else []
        stations = dict.fromkeys(record.station for record in records)
        operators = dict.fromkeys(record.operator for record in records)
        self.title = Truncator(", ".join(stations)).chars(120)
        super().index_for_search(*stations, *operators, *more)

    def state_of_cells(self) -> str:
        """Where the case stands, given what has become of each cell in this round."""
        outcomes = set(self.current_items().values_list("outcome", flat=True))
        if self.decided_on is None:
            return self._running_state()
        if not outcomes:  # a request whose cells could not be read
            in_time = self.clock is not None and self.clock.in_time(self.decided_on)
            return State.MORE_DATA if in_time else State.DEEMED
        if outcomes == {Outcome.DEEMED}:
            return State.DEEMED
        if outcomes <= COORDINATING:
            return State.CONDITIONS if Outcome.CONDITIONS in outcomes else State.AGREED
        if outcomes & COORDINATING:
            return State.PARTLY_AGREED
        return State.OBJECTED if Outcome.OBJECTED in outcomes else State.MORE_DATA

    def _running_state(self) -> str:
        if self.is_outgoing:
            if self.received_on is None:
                return State.RELEASED
            return State.REMINDED if self.reminder_id else State.SENT
        if self.answer_id:
            return State.ANSWER_RELEASED
        if self.note or self.current_items().exclude(drafted_outcome="").exists():
            return State.ANSWER_DRAFTED
        return State.ACKNOWLEDGED if self.receipt_confirmed else State.RECEIVED

    # Our requests

    @transition(state, State.DRAFT, permission=PREPARE)
    def revise(self) -> None: ...

    @transition(state, State.DRAFT, State.RELEASED, permission=RELEASE)
    def release(self) -> None: ...

    @transition(state, State.RELEASED, State.SENT, permission=nobody)
    def start_clock(self) -> None: ...

    @transition(
        state,
        [*AWAITING_REPLY, State.DEEMED],
        State.RELEASED,
        permission=nobody,
        conditions=OUTGOING,
    )
    def stop_clock(self) -> None: ...

    @transition(
        state,
        [State.RELEASED, *AWAITING_REPLY, *DECIDED],
        FOLLOWS_THE_CELLS,
        permission=PREPARE,
        conditions=OUTGOING + RESTING_ON_THE_CLOCK,
    )
    def record_receipt(self) -> str:
        return self.state_of_cells()

    @transition(state, State.SENT, State.REMINDED, permission=nobody)
    def remind(self) -> None: ...

    @transition(
        state,
        [*AWAITING_REPLY, *DECIDED],
        FOLLOWS_THE_CELLS,
        permission=PREPARE,
        conditions=OUTGOING,
    )
    def record_reply(self) -> str:
        return self.state_of_cells()

    @transition(
        state,
        [*AWAITING_REPLY, *DECIDED],
        FOLLOWS_THE_CELLS,
        permission=PREPARE,
        conditions=OUTGOING,
    )
    def strike_reply(self) -> str:
        return self.state_of_cells()

    @transition(
        state, [*UNSETTLED, State.WITHDRAWN], State.DRAFT, permission=PREPARE, conditions=OUTGOING
    )
    def resubmit(self) -> None: ...

    @transition(state, [State.DRAFT, State.RELEASED], State.WITHDRAWN, permission=PREPARE)
    def discard(self) -> None: ...

    @transition(
        state,
        [*AWAITING_REPLY, State.OBJECTED, State.MORE_DATA],
        State.WITHDRAWN,
        permission=RELEASE,
        conditions=OUTGOING,
    )
    def withdraw(self) -> None: ...

    # Their requests

    @transition(
        state,
        [State.RECEIVED, State.ANSWER_DRAFTED],
        FOLLOWS_THE_CELLS,
        permission=RELEASE,
        conditions=UNACKNOWLEDGED,
    )
    def acknowledge(self) -> str:
        self.receipt_confirmed = True
        return self.state_of_cells()

    @transition(state, TO_ANSWER, FOLLOWS_THE_CELLS, permission=PREPARE, conditions=WITHOUT_CELLS)
    def add_cells(self) -> str:
        return self.state_of_cells()

    @transition(
        state,
        [*AWAITING_ANSWER, State.DEEMED],
        FOLLOWS_THE_CELLS,
        permission=PREPARE,
        conditions=INCOMING,
    )
    def correct_receipt(self) -> str:
        return self.state_of_cells()

    @transition(state, [*AWAITING_ANSWER, State.DEEMED], permission=PREPARE, conditions=INCOMING)
    def record_reminder(self) -> None: ...

    @transition(
        state,
        AWAITING_ANSWER,
        State.ANSWER_DRAFTED,
        permission=PREPARE,
        conditions=NO_ANSWER_ON_ITS_WAY,
    )
    def draft_answer(self) -> None: ...

    @transition(state, State.ANSWER_DRAFTED, State.ANSWER_RELEASED, permission=RELEASE)
    def release_answer(self) -> None: ...

    @transition(
        state,
        [State.ANSWER_RELEASED, *DECIDED],
        FOLLOWS_THE_CELLS,
        permission=nobody,
        conditions=INCOMING,
    )
    def follow_answer(self) -> str:
        return self.state_of_cells()

    @transition(
        state, [*DECIDED, State.WITHDRAWN], State.RECEIVED, permission=PREPARE, conditions=INCOMING
    )
    def receive_again(self) -> None: ...

    @transition(
        state,
        [*AWAITING_ANSWER, State.OBJECTED, State.MORE_DATA],
        State.WITHDRAWN,
        permission=PREPARE,
        conditions=INCOMING,
    )
    def record_withdrawal(self) -> None: ...

    # Both

    @transition(state, RUNNING, FOLLOWS_THE_CELLS, permission=nobody)
    def deem(self) -> str:
        return self.state_of_cells()
