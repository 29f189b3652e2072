"""What the apps tell the desk. Imports point down, so each app registers its own sources."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, ParamSpec, TypeVar

from django import forms
from django.contrib.auth.models import User
from django.db.models import QuerySet

from lvlt.arrangement.notices import InForce
from lvlt.arrangement.terms import Terms
from lvlt.audit.events import Event
from lvlt.audit.faults import Fault
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.pages.presenting import Badge, Link
from lvlt.office.text import Text

P = ParamSpec("P")
T = TypeVar("T")

QUEUE_ROWS = 5

# Ranks that mean more than a place in the order.
EMERGENCY = 0  # above every deadline
ALERTED = 10  # an alert lifts its matter to here
WAITING = 90  # from here on, the next move is not ours


class Sources(Generic[P, T]):
    def __init__(self) -> None:
        self._sources: list[Callable[P, Iterable[T]]] = []

    def register(self, source: Callable[P, Iterable[T]]) -> Callable[P, Iterable[T]]:
        self._sources.append(source)
        return source

    def collect(self, *args: P.args, **kwargs: P.kwargs) -> Iterator[T]:
        for source in self._sources:
            yield from source(*args, **kwargs)


@dataclass(frozen=True)
class Row:
    label: Text
    url: str
    note: Text = ""
    badge: Badge | None = None
    step: Link | None = None  # the next one, if it is open to the user
    deadline: Text = ""


@dataclass(frozen=True)
class Queue:
    """One kind of work that waits. Home lists the rows of all queues together, lowest rank first.

    `lvlt.office.desk.waiting` makes queues whose rows cost nothing until they are shown.
    """

    title: Text
    rank: int
    rows: Sequence[Row]  # all of them, or the first QUEUE_ROWS
    total: int
    url: str  # where all of them are
    tells: Collection[Event] = ()  # alerts that would only repeat its rows


def first_and_total(waiting: QuerySet[Any]) -> tuple[list[Any], int]:
    """The rows that a queue shows, and how many there are. Most are too short to need counting."""
    first = list(waiting[:QUEUE_ROWS])
    return first, len(first) if len(first) < QUEUE_ROWS else waiting.count()


@dataclass(frozen=True)
class Deadline:
    day: date
    title: Text
    url: str
    key: str  # stays the same when the day moves, so that calendars update the event


@dataclass(frozen=True)
class Table:
    title: Text
    rank: int
    header: Sequence[Text]
    rows: Sequence[Sequence[object]]
    note: Text = ""


@dataclass(frozen=True)
class FirstStep:
    """Something to do in a new installation. Home lists them all until no needed one is left."""

    title: Text
    rank: int
    why: Text
    page: str  # the name of its URL
    permission: str
    done: bool | Callable[[], bool]  # a function is called only if the steps are shown
    needed: bool = True
    form: Callable[[User], forms.BaseForm] | None = None  # shown in place, and posted to its page


@dataclass(frozen=True)
class Intake:
    """A way to open a new record from a message. `likely` marks the one to propose."""

    label: Text
    url: str
    likely: bool = False


@dataclass(frozen=True)
class Outlook:
    """A supposition: on `day`, these terms or these notices hold in place of the stored ones."""

    day: date
    terms: Terms | None = None
    in_force: InForce | None = None


@dataclass(frozen=True)
class Consequence:
    """A cell that would be judged otherwise."""

    label: str
    url: str
    before: Sequence[Badge]
    after: Sequence[Badge]


consequences: Sources[[Outlook], Consequence] = Sources()
queues: Sources[[User], Queue] = Sources()
deadlines: Sources[[date, date], Deadline] = Sources()  # from, to; both included
yearly_tables: Sources[[int], Table] = Sources()
first_steps: Sources[[], FirstStep] = Sources()
intakes: Sources[[IncomingMessage], Intake] = Sources()
last_days: Sources[[OutgoingMessage], date] = Sources()  # the deadlines that turn on a letter
checks: Sources[[], Fault] = Sources()  # part of every verification, and run without a lock
