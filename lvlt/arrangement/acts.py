"""§3.1–3.2: what follows from the things that the Parties did, whatever the order of entry."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time
from enum import StrEnum
from typing import Any, TypeVar

from lvlt.arrangement.clock import Clock
from lvlt.arrangement.terms import Terms

T = TypeVar("T")

PENDING, WITHDRAWN, DEEMED = "pending", "withdrawn", "deemed"
COORDINATING = {"agreed", "conditions", DEEMED}
NO_CELL = None  # stands for the whole of a request whose cells could not be read


class Kind(StrEnum):
    REQUEST = "request"
    RECEIPT = "receipt"  # the day on which they say that our request reached them
    ACKNOWLEDGEMENT = "acknowledgement"
    REMINDER = "reminder"
    ANSWER = "answer"
    WITHDRAWAL = "withdrawal"
    DEEMING = "deeming"  # the office has made sure that the silence was silence
    SUPPRESSION = "suppression"


@dataclass(frozen=True)
class Answer:
    """What one Party says of one cell."""

    outcome: str
    remark: str = ""
    max_erp_dbw: float | None = None

    @property
    def cap_dbw(self) -> float | None:
        """A limit on power is a condition, and binds only as one."""
        return self.max_erp_dbw if self.outcome == "conditions" else None

    def write_to(self, item: Any) -> None:
        item.remark, item.max_erp_dbw = self.remark, self.cap_dbw


@dataclass(frozen=True)
class Moment:
    """Within a day the time decides. Where that is unknown, `rank` holds what an officer said."""

    day: date
    time_of_day: time | None = None
    rank: float = 0

    def is_told_apart_from(self, other: "Moment") -> bool:
        times = {self.time_of_day, other.time_of_day}
        return self.day != other.day or (len(times) == 2 and None not in times)

    def __lt__(self, other: "Moment") -> bool:
        if self.is_told_apart_from(other):
            return (self.day, self.time_of_day) < (other.day, other.time_of_day)
        return self.rank < other.rank


@dataclass(frozen=True)
class Act:
    """As last corrected. A letter of ours that has not gone, or came back, has no moment."""

    kind: Kind
    at: Moment | None
    cells: Mapping[Any, Answer | None] = field(default_factory=dict)
    issued_on: date | None = None  # the date on a letter of ours
    struck: bool = False
    source: int = 0
    afterwards_on: date | None = None  # the day on which it was entered as a record of the past

    def names(self, cell: Hashable) -> bool:
        is_for_all = cell is NO_CELL or self.kind is Kind.WITHDRAWAL
        return cell in self.cells or (is_for_all and not self.cells)


@dataclass(frozen=True)
class Decision:
    """What has become of one cell in one round."""

    outcome: str = PENDING
    decided_on: date | None = None
    # The last word on these parameters, which a withdrawal does not unsay.
    answer: Answer | None = None
    answered_at: Moment | None = None
    late_on: date | None = None  # of the first answer, if that came too late to count


@dataclass(frozen=True)
class Round:
    acts: Sequence[Act]
    asked_at: Moment | None  # None while the request is a draft
    clock: Clock | None
    decisions: Mapping[Any, Decision]
    watched_from: date = date.min  # what fell due before this day sets off nothing

    def standing(self, kind: Kind) -> list[Act]:
        return [act for act in self.acts if act.kind is kind and not act.struck]

    @property
    def open_cells(self) -> list[Any]:
        return [cell for cell, made in self.decisions.items() if made.outcome == PENDING]

    @property
    def is_running(self) -> bool:
        return self.clock is not None and bool(self.open_cells) and not self.is_unknown

    @property
    def is_unknown(self) -> bool:
        """In a record of the past, silence in the office's papers is not silence of a Party."""
        return bool(self.open_cells) and _is_past(self.clock, self.watched_from)

    @property
    def decided_on(self) -> date | None:
        days = [made.decided_on for made in self.decisions.values()]
        return max(filter(None, days)) if all(days) else None

    @property
    def late_reply_on(self) -> date | None:
        return min(filter(None, (made.late_on for made in self.decisions.values())), default=None)

    @property
    def reminder(self) -> Act | None:
        """Ours. One that was issued before the reply was due does not count."""
        due_on = self.clock.reply_due_on if self.clock else date.max
        reminders = self.standing(Kind.REMINDER)
        return next((a for a in reminders if a.issued_on and a.issued_on >= due_on), None)


def conclude(
    acts: Sequence[Act],
    cells: Iterable[Hashable],
    terms_on: Callable[[date], Terms],
    day: date = date.max,
) -> Round:
    """One round of a case, as it stands at the end of `day`."""
    dated = [(act.at, act) for act in acts if act.at and not act.struck]
    done = sorted(dated, key=lambda pair: pair[0])
    days = {act.kind: at.day for at, act in done}
    received_on = days.get(Kind.RECEIPT) or days.get(Kind.REQUEST)
    clock = Clock(received_on, terms_on(received_on)) if received_on else None

    request = next((act for act in reversed(acts) if act.kind is Kind.REQUEST), None)
    asked_at = _asked_at(request) if request else None
    watched_from = (request.afterwards_on if request else None) or date.min
    decisions = {}
    for cell in list(cells) or [NO_CELL]:
        own = [(at, act) for at, act in done if act.names(cell)]
        is_deemed = any(act.kind is Kind.DEEMING for _at, act in own)
        # Unless the record says that it was deemed, an answer of the past is not called late.
        is_timed = is_deemed or not _is_past(clock, watched_from)
        made = _decide(cell, own, clock if is_timed else None, day)
        if request and request.struck and asked_at and made.outcome in (PENDING, DEEMED):
            made = Decision(WITHDRAWN, asked_at.day)  # silence grants nothing that was not asked
        decisions[cell] = made
    return Round(acts, asked_at, clock, decisions, watched_from)


def _is_past(clock: Clock | None, watched_from: date) -> bool:
    return clock is not None and clock.has_run_out(watched_from)


def _asked_at(request: Act) -> Moment | None:
    """Ours is pending from its release, whenever it goes."""
    if request.issued_on and (request.at is None or request.issued_on < request.at.day):
        return Moment(request.issued_on)
    return request.at


def _decide(
    cell: Hashable, acts: Sequence[tuple[Moment, Act]], clock: Clock | None, day: date
) -> Decision:
    said = [(at, a) for at, a in acts if a.kind in (Kind.ANSWER, Kind.WITHDRAWAL) and at.day <= day]
    if clock and not (said and clock.in_time(said[0][0].day)):
        late_on = next((at.day for at, act in said if act.kind is Kind.ANSWER), None)
        # What we ourselves have withdrawn, however late, we do not claim.
        said = [(at, act) for at, act in said if act.kind is Kind.WITHDRAWAL and act.issued_on]
        if not said:
            return replace(_after_silence(acts, clock, day), late_on=late_on)
    made = Decision()
    for at, act in said:
        if act.kind is Kind.WITHDRAWAL:
            if made.outcome not in (*COORDINATING, WITHDRAWN):  # it ends a request, no agreement
                made = replace(made, outcome=WITHDRAWN, decided_on=at.day)
            continue
        answer = act.cells.get(cell) or Answer("more_data")
        if made.outcome != WITHDRAWN:
            since = made.decided_on if made.answer == answer else at.day  # it may only repeat
            made = Decision(answer.outcome, since, answer, at)
        elif answer.outcome not in COORDINATING:  # it crossed the withdrawal
            made = replace(made, answer=answer, answered_at=at)
    return made


def _after_silence(acts: Sequence[tuple[Moment, Act]], clock: Clock, day: date) -> Decision:
    """§3.2. A deeming made for an earlier last day says nothing of the days since."""
    is_sure = any(act.kind is Kind.DEEMING and clock.has_run_out(at.day) for at, act in acts)
    if not (is_sure and clock.has_run_out(day)):
        return Decision()
    daybreak = Moment(clock.deemed_on, time.min, -float("inf"))
    return Decision(DEEMED, clock.deemed_on, Answer(DEEMED), daybreak)


def last_words(requests: Iterable[tuple[Hashable, Decision, T]]) -> dict[Hashable, T]:
    """For each set of parameters, the request whose answer came last, across rounds and cases.

    Asking again suspends nothing, and a refusal of other parameters revokes nothing.
    """
    answered = [(made.answered_at, key, one) for key, made, one in requests if made.answered_at]
    return {key: one for _at, key, one in sorted(answered, key=lambda found: found[0])}
