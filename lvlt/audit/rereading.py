"""Spares a request from reading the same thing again while nothing can have come between.

Whatever is remembered is forgotten at the first statement that is not a plain SELECT, and
never passes into or out of a transaction. So a request sees its own writes, and reads everything
afresh once it has the trail's lock. Outside a request nothing is remembered.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import connection

P = ParamSpec("P")
T = TypeVar("T")

_remembered: ContextVar[dict[Hashable, Any] | None] = ContextVar("remembered", default=None)


@contextmanager
def remembering_reads() -> Iterator[None]:
    remembered: dict[Hashable, Any] = {}

    def forget_unless_reading(execute: Callable[..., Any], sql: Any, *rest: Any) -> Any:
        if not (isinstance(sql, str) and sql.startswith("SELECT ")) or " FOR " in sql:
            remembered.clear()
        return execute(sql, *rest)

    token = _remembered.set(remembered)
    # Django's own context manager would take off the last wrapper, even if it is another's.
    connection.execute_wrappers.append(forget_unless_reading)
    try:
        yield
    finally:
        connection.execute_wrappers.remove(forget_unless_reading)
        _remembered.reset(token)


def read_once(read: Callable[P, T]) -> Callable[P, T]:
    """For a function of the database and its arguments alone. Callers share the result."""

    @wraps(read)
    def remembered_or_read(*args: P.args, **kwargs: P.kwargs) -> T:
        remembered = _remembered.get()
        if remembered is None:
            return read(*args, **kwargs)
        # BEGIN and ROLLBACK need not pass as statements.
        key = read, args, tuple(kwargs.items()), *connection.atomic_blocks[:1]
        if key not in remembered:
            remembered[key] = read(*args, **kwargs)
        return remembered[key]

    return remembered_or_read
