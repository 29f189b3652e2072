"""Queries that are compiled once in a process, for the small ones that are asked all the time.

Django takes several times longer to build such a query than the database takes to answer it.
Only the SQL is kept. The rows are read afresh at every call.
"""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import Model, QuerySet

M = TypeVar("M", bound=Model)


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


def prepared_records(build: Callable[..., QuerySet[M]]) -> Callable[..., list[M]]:
    """The same for whole records, without related ones or annotations."""
    rows = prepared(lambda *args: build(*args).values_list())

    @lru_cache(maxsize=8)
    def shape(*args: Hashable) -> tuple[type[M], list[str]]:
        model = build(*args).model
        return model, [field.attname for field in model._meta.concrete_fields]

    def read(*args: Hashable) -> list[M]:
        model, names = shape(*args)
        return [model.from_db(DEFAULT_DB_ALIAS, names, row) for row in rows(*args)]

    return read
