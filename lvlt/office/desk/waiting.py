"""Queues that Home can sort, filter and count without building the rows that it does not show."""

from collections import namedtuple
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from django.contrib.auth.models import User
from django.db.models import Model, QuerySet

from lvlt.audit.events import Event
from lvlt.audit.prepared import prepared
from lvlt.office.desk.registry import Queue, Row
from lvlt.office.pages.presenting import Link, address_pattern
from lvlt.office.text import Text
from lvlt.office.workflow.runner import Step

M = TypeVar("M", bound=Model)


class Waiting(NamedTuple):
    """What the worklist must know of every row."""

    url: str
    row: Callable[[], Row]
    about: str = ""  # the key of the record whose matter it is
    owner: int | None = None
    knows_owner: bool = False  # if not, it is the owner of that record
    due_on: date | None = None
    records: Callable[[], QuerySet[Any]] | None = None  # where one row stands for many


class Rows(Sequence[Row]):
    def __init__(self, waiting: Iterable[Waiting]) -> None:
        self.waiting = list(waiting)

    def __len__(self) -> int:
        return len(self.waiting)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Rows(self.waiting[index])
        return self.waiting[index].row()


def lazy_queue(
    title: Text, rank: int, waiting: Iterable[Waiting], url: str, tells: Collection[Event] = ()
) -> Queue:
    rows = Rows(waiting)
    return Queue(title, rank, rows, len(rows), url, tells)


class Stored(Generic[M]):
    """Records as named tuples of some of their fields, for any number of queues.

    Only a row that is shown gets a model instance. A field that was left out costs it a query.
    """

    def __init__(self, model: type[M], names: list[str], found: list[Any]) -> None:
        self.model, self.names, self.found = model, names, found
        self.page = address_pattern(model)

    def queue(
        self,
        title: Text,
        rank: int,
        query: str,
        row: Callable[[M], Row],
        where: Callable[[Any], object] = bool,
        due_on: Callable[[Any], date | None] = lambda found: None,
        tells: Collection[Event] = (),
    ) -> Queue:
        """`query` filters the model's list to the same records."""
        label, is_owned = self.model._meta.label_lower, "owner_id" in self.names
        waiting = (
            Waiting(
                self.page.format(found.id),
                partial(self._row, row, found),
                f"{label}:{found.id}" if is_owned else getattr(found, "about", ""),
                found.owner_id if is_owned else None,
                is_owned,
                due_on(found),
            )
            for found in filter(where, self.found)
        )
        return lazy_queue(title, rank, waiting, f"{self.page.removesuffix('{}/')}?{query}", tells)

    def _row(self, row: Callable[[M], Row], found: Any) -> Row:
        return row(self.model.from_db("default", self.names, found))


def stored(
    model: type[M], *fields: str
) -> Callable[[Callable[..., QuerySet[M]]], Callable[..., Stored[M]]]:
    """Makes a function that chooses records read them, in one `prepared` query."""
    columns: Any = model._meta.concrete_fields
    names = [column.attname for column in columns if column.name in ("id", "owner", *fields)]
    found: Any = namedtuple("found", names)  # type: ignore[misc]

    def declare(choose: Callable[..., QuerySet[M]]) -> Callable[..., Stored[M]]:
        read = prepared(lambda *args: choose(*args).values_list(*names))
        return lambda *args: Stored(model, names, list(map(found._make, read(*args))))

    return declare


def being(**values: object) -> Callable[[Any], bool]:
    """For `where`."""
    return lambda found: all(getattr(found, name) == value for name, value in values.items())


def next_step(record: Any, page: str, user: User, *steps: Step[Any]) -> Link | None:
    """The first of the steps that this user can take now. `page` is the record's."""
    step = next((step for step in steps if step.is_open_to(record, user)), None)
    return Link(step.label, f"{page}step/{step.transition}/") if step else None
