"""One row as the trail tells it, and whether a value agrees with that."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

BLANK = (None, "")


@dataclass(frozen=True)
class Vague:
    """A value that an entry of release 0.1.0 did not state exactly."""

    fits: Callable[[Any], bool]
    text: str = "?"

    def __str__(self) -> str:
        return self.text


UNKNOWN = Vague(lambda value: True)
UNTOLD = Vague(lambda value: value in BLANK, "–")  # entries leave out what is blank


@dataclass(eq=False)
class Told:
    model: type[models.Model]
    label: str
    pk: int | None = None
    entry: int | None = None  # the last that spoke of it
    values: dict[str, Any] = field(default_factory=dict)
    # By field, the rows that an entry without an id may have meant just as well as this one.
    twins: dict[str, list["Told"]] = field(default_factory=dict)

    def holder_of(self, name: str, value: Any) -> "Told | None":
        """This row if it has that value, or else a twin that has."""
        if name in self.values and self.values[name] == value:
            return self
        column = self.model._meta.get_field(name)
        rows = sorted(
            [self, *self.twins.get(name, ())], key=lambda r: r.values.get(name) is UNKNOWN
        )
        return next((r for r in rows if _agree(column, r.values.get(name, UNTOLD), value)), None)

    def claim(self, name: str, value: Any) -> bool:
        """Whether the row may have that value. If a twin had it, the two change places."""
        holder = self.holder_of(name, value)
        if holder and holder is not self:
            ours, theirs = (row.values.pop(name, UNTOLD) for row in (self, holder))
            self.values[name], holder.values[name] = theirs, ours
        return holder is not None

    def leave_twins(self) -> None:
        for twins in self.twins.values():
            twins.remove(self)
        self.twins = {}


def make_twins(rows: Iterable[Told], name: str) -> None:
    twins = list(dict.fromkeys(twin for row in rows for twin in row.twins.get(name, [row])))
    for twin in twins:
        twin.twins[name] = twins


def _agree(column: Any, told: Any, value: Any) -> bool:
    if isinstance(told, Vague):
        return told.fits(value) or (told is UNTOLD and _is_default(column, value))
    if told in BLANK:
        return value in BLANK
    if value is None and column.is_relation and column.remote_field.on_delete is models.SET_NULL:
        return not column.related_model._base_manager.filter(pk=told).exists()  # a removed user
    return bool(_typed(column, told) == _typed(column, value))


def _is_default(column: Any, value: Any) -> bool:
    """A migration that adds a field fills it without an entry."""
    if not column.has_default():
        return False
    if callable(column.default) and isinstance(column, models.DateField):
        return True  # the day of that migration, which we cannot know
    return bool(_typed(column, column.get_default()) == _typed(column, value))


def _typed(column: Any, value: Any) -> Any:
    if isinstance(value, float):  # `to_python` would cut 1.5 in a column of integers to 1
        return value
    try:
        value = column.to_python(value)
    except (ValidationError, TypeError):
        return value
    if isinstance(value, datetime | time):  # entries keep milliseconds
        return value.replace(microsecond=value.microsecond // 1000 * 1000)
    return value
