"""Queries that are compiled once in a process, for a page that asks many small ones.

Django takes several times longer to build such a query than the database takes to answer it.
Only the SQL is kept. The rows are read afresh at every call.
"""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import QuerySet


def prepared(build: Callable[..., QuerySet[Any]]) -> Callable[..., list[tuple[Any, ...]]]:
    """`build` returns a `values_list`. All that can vary, such as the day, must be an argument."""

    @lru_cache(maxsize=8)
    def compiled(*args: Hashable) -> tuple[Any, str, Any]:
        compiler = build(*args).query.get_compiler(DEFAULT_DB_ALIAS)
        return compiler, *compiler.as_sql()

    def read(*args: Hashable) -> list[tuple[Any, ...]]:
        compiler, sql, parameters = compiled(*args)
        with connection.cursor() as cursor:
            cursor.execute(sql, parameters)
            rows = [row[: compiler.col_count] for row in cursor.fetchall()]
        return list(compiler.results_iter([rows], tuple_expected=True))

    return read
