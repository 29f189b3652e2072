"""Spares a request, or a writer, from reading the same thing again while it cannot have changed.

What is remembered is forgotten at a write to a table that it was read from, and at any statement
whose effect is not known. It never passes into or out of a transaction, or of the trail's lock.
So a request sees its own writes, and reads everything afresh once it has the lock.
"""

import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import connection

P = ParamSpec("P")
T = TypeVar("T")

_WRITE = re.compile(r'(?:INSERT INTO|UPDATE|DELETE FROM) ("\w+")')


@dataclass(eq=False)
class _Memory:
    results: dict[Hashable, tuple[Any, str]] = field(default_factory=dict)  # each with its SQL
    reading: list[list[str]] = field(default_factory=list)  # the SQL of each read under way

    def note(self, sql: str) -> None:
        for statements in self.reading:
            statements.append(sql)

    def __call__(self, execute: Callable[..., Any], sql: Any, *rest: Any) -> Any:
        text = str(sql)
        if text.startswith("SELECT ") and " FOR " not in text:
            self.note(text)
        elif write := _WRITE.match(text):
            self.results = {
                key: read for key, read in self.results.items() if write[1] not in read[1]
            }
        elif not text.startswith(("SAVEPOINT ", "RELEASE SAVEPOINT ")):
            self.results.clear()
        return execute(sql, *rest)


_memory: ContextVar[_Memory | None] = ContextVar("memory", default=None)


@contextmanager
def remembering_reads() -> Iterator[None]:
    if outer := _memory.get():
        outer.results.clear()
    token = _memory.set(memory := _Memory())
    # Django's own context manager would take off the last wrapper, even if it is another's.
    connection.execute_wrappers.append(memory)
    try:
        yield
    finally:
        connection.execute_wrappers.remove(memory)
        _memory.reset(token)


def read_once(read: Callable[P, T]) -> Callable[P, T]:
    """For a function of the database and its arguments alone. Callers share the result."""

    @wraps(read)
    def remembered_or_read(*args: P.args, **kwargs: P.kwargs) -> T:
        memory = _memory.get()
        if memory is None:
            return read(*args, **kwargs)
        # BEGIN and ROLLBACK need not pass as statements.
        key = read, args, tuple(kwargs.items()), *connection.atomic_blocks[:1]
        if key in memory.results:
            memory.note(memory.results[key][1])
        else:
            statements: list[str] = []
            memory.reading.append(statements)
            try:
                result = read(*args, **kwargs)
            finally:
                memory.reading.pop()
            memory.results[key] = result, " ".join(statements)
        remembered: T = memory.results[key][0]
        return remembered

    return remembered_or_read
