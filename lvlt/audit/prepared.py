"""Queries that are compiled once in a process, for those that every page or step asks.

Django takes several times longer to build such a query than the database takes to answer it.
Only the SQL is kept. The rows are read afresh at every call.
"""

import json
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import lru_cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import Expression, Field, QuerySet

Row = TypeVar("Row")
Value = int | str | list[int] | None


class _Slot(Expression):
    """Stands in the compiled query's parameters for the value of a keyword argument."""

    def __init__(self, name: str, is_list: bool) -> None:
        super().__init__(Field())
        self.name, self.is_list = name, is_list

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        if not self.is_list:
            return "%s", (self,)
        is_sqlite = connection.vendor == "sqlite"
        rows = "value FROM json_each(%s)" if is_sqlite else "unnest(%s::bigint[])"
        return f"(SELECT {rows})", (self,)

    def filled_from(self, values: dict[str, Value]) -> Value:
        value = values[self.name]
        return json.dumps(value) if self.is_list and connection.vendor == "sqlite" else value


@contextmanager
def _keeping_the_plan(cursor: Any) -> Iterator[None]:
    """PostgreSQL takes longer to plan a join than to run it.

    A pooler would lose the plan, and Django's log of queries would lose the statement.
    """
    connection = cursor.db
    is_pooled = connection.settings_dict.get("DISABLE_SERVER_SIDE_CURSORS")
    if connection.vendor == "sqlite" or is_pooled or connection.queries_logged:
        yield
        return
    from django.db.backends.postgresql.base import ServerBindingCursor  # loads the driver

    driver = connection.connection
    cursor.cursor = ServerBindingCursor(driver)  # type: ignore[call-arg]
    # Left on, psycopg would remember every other statement too, with the documents in it.
    before, driver.prepare_threshold, driver.prepared_max = driver.prepare_threshold, 0, 500
    try:
        yield
    finally:
        driver.prepare_threshold = before


class _Compiled:
    def __init__(self, rows: QuerySet[Any, Any]) -> None:
        self._rows = rows
        self._compiler: Any = rows.query.get_compiler(DEFAULT_DB_ALIAS)
        self._sql, self._parameters = self._compiler.as_sql()
        columns = [column for column, *_rest in self._compiler.select[: self._compiler.col_count]]
        converters = self._compiler.get_converters(columns)
        self._compiler.get_converters = lambda columns: converters

    def read(self, values: dict[str, Value]) -> list[Any]:
        parameters = [p.filled_from(values) if type(p) is _Slot else p for p in self._parameters]
        with connection.cursor() as cursor, _keeping_the_plan(cursor):
            cursor.execute(self._sql, parameters)
            found = [row[: self._compiler.col_count] for row in cursor.fetchall()]
        if not found:
            return []
        # Django makes its records or tuples of these, as if its compiler had just fetched them.
        compiler, rows = copy(self._compiler), self._rows.all()
        compiler.execute_sql = lambda *args, **kwargs: [found]
        vars(rows.query)["get_compiler"] = lambda *args, **kwargs: compiler
        return list(rows)


def prepared(build: Callable[..., QuerySet[Any, Row]]) -> Callable[..., list[Row]]:
    """All that can vary, such as the day, must be an argument of `build`.

    It is built again for other positional arguments. Keyword arguments are only filled in: they
    take a text, a stored id or a list of ids, which `build` may use as values in a filter.
    """

    @lru_cache(maxsize=64)
    def compiled(*args: Hashable, **is_list: bool) -> _Compiled:
        return _Compiled(build(*args, **{name: _Slot(name, is_list[name]) for name in is_list}))

    def read(*args: Hashable, **values: Value) -> list[Row]:
        is_list = {name: isinstance(value, list) for name, value in values.items()}
        return compiled(*args, **is_list).read(values)

    return read


prepared_records = prepared  # its name in 0.2.0


def first(rows: list[Row]) -> Row | None:
    return rows[0] if rows else None
