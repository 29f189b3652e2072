"""Issued means frozen: database triggers refuse changes, whoever asks and by whatever way.

The triggers are rebuilt around every migration, because SQLite drops them without a word when
it alters a table.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db import connection, transaction
from django.db.models import Model

M = TypeVar("M", bound=type[Model])

_SQLITE_IN_FORCE = "SELECT sql FROM sqlite_master WHERE type = 'trigger'"
_POSTGRESQL_IN_FORCE = """
    SELECT tgrelid::regclass::text, tgtype, prosrc
    FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE tgenabled IN ('O', 'A') AND tgqual IS NULL AND tgattr = ''::int2vector"""
_POSTGRESQL_TYPES = (27, 34)  # before each row's update or delete; before truncation


@dataclass(frozen=True)
class _Freeze:
    model: type[Model]
    when: str
    mutable: Sequence[str]
    fields: Sequence[str]

    @property
    def table(self) -> str:
        return self.model._meta.db_table

    def changed(self, differs: str) -> str:
        return " OR ".join(
            f'OLD."{field.column}" {differs} NEW."{field.column}"'
            for field in self.model._meta.concrete_fields
            if field.name not in self.mutable and (not self.fields or field.name in self.fields)
        )


_freezes: list[_Freeze] = []


def frozen(
    when: str = "TRUE", *, mutable: Sequence[str] = (), fields: Sequence[str] = ()
) -> Callable[[M], M]:
    """Rows that meet the SQL condition (on `OLD`) can be neither deleted nor changed.

    Name either the few fields that stay `mutable`, or the only `fields` that are frozen.
    """

    def register(model: M) -> M:
        _freezes.append(_Freeze(model, when, mutable, fields))
        return model

    return register


def _sqlite_triggers(freeze: _Freeze) -> Iterator[str]:
    table = freeze.table
    refuse = f"BEGIN SELECT RAISE(ABORT, 'this row of {table} is frozen'); END"
    yield (
        f"CREATE TRIGGER {table}_frozen_update BEFORE UPDATE ON {table} "
        f"WHEN ({freeze.when}) AND ({freeze.changed('IS NOT')}) {refuse}"
    )
    yield (
        f"CREATE TRIGGER {table}_frozen_delete BEFORE DELETE ON {table} "
        f"WHEN ({freeze.when}) {refuse}"
    )
    # INSERT OR REPLACE removes the old row without firing the trigger above.
    key = freeze.model._meta.pk.column
    yield (
        f"CREATE TRIGGER {table}_frozen_replace BEFORE INSERT ON {table} WHEN EXISTS (SELECT 1 "
        f'FROM {table} AS OLD WHERE OLD."{key}" = NEW."{key}" AND ({freeze.when})) {refuse}'
    )


def _postgresql_body(freeze: _Freeze) -> str:
    return f""" BEGIN
            IF TG_OP = 'TRUNCATE' OR (({freeze.when})
                AND (TG_OP = 'DELETE' OR {freeze.changed("IS DISTINCT FROM")})) THEN
                RAISE 'this row of {freeze.table} is frozen' USING ERRCODE = '23000';
            END IF;
            RETURN COALESCE(NEW, OLD);
        END """


def _postgresql_triggers(freeze: _Freeze) -> Iterator[str]:
    table = freeze.table
    yield (
        f"CREATE OR REPLACE FUNCTION {table}_frozen() RETURNS trigger LANGUAGE plpgsql "
        f"AS $${_postgresql_body(freeze)}$$"
    )
    call = f"EXECUTE FUNCTION {table}_frozen()"
    create = "CREATE OR REPLACE TRIGGER"
    yield f"{create} frozen_rows BEFORE UPDATE OR DELETE ON {table} FOR EACH ROW {call}"
    yield f"{create} frozen_table BEFORE TRUNCATE ON {table} {call}"


def _drops(freeze: _Freeze) -> list[str]:
    if connection.vendor == "sqlite":
        actions = ("update", "delete", "replace")
        return [f"DROP TRIGGER IF EXISTS {freeze.table}_frozen_{action}" for action in actions]
    return [f"DROP FUNCTION IF EXISTS {freeze.table}_frozen CASCADE"]


def lift() -> None:
    with connection.cursor() as cursor:
        for freeze in _freezes:
            for statement in _drops(freeze):
                cursor.execute(statement)


def install() -> None:
    """Makes only what is amiss, so a role that does not own the tables can call it too.

    Other hosts may be at work, so PostgreSQL locks one table at a time, against writers.
    """
    if not (amiss := set(unguarded_tables()) & set(connection.introspection.table_names())):
        return
    is_sqlite = connection.vendor == "sqlite"
    triggers = _sqlite_triggers if is_sqlite else _postgresql_triggers
    with transaction.atomic() if is_sqlite else nullcontext(), connection.cursor() as cursor:
        for freeze in _freezes:
            if freeze.table in amiss:
                for statement in (*(_drops(freeze) if is_sqlite else ()), *triggers(freeze)):
                    cursor.execute(statement)


def unguarded_tables() -> list[str]:
    """Those whose triggers are not, to the letter, the ones that `install` makes."""
    is_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute(_SQLITE_IN_FORCE if is_sqlite else _POSTGRESQL_IN_FORCE)
        in_force = set(cursor.fetchall())

    def wanted(freeze: _Freeze) -> set[tuple[object, ...]]:
        if is_sqlite:
            return {(statement,) for statement in _sqlite_triggers(freeze)}
        return {(freeze.table, when, _postgresql_body(freeze)) for when in _POSTGRESQL_TYPES}

    return [freeze.table for freeze in _freezes if not wanted(freeze) <= in_force]


def lift_for_migration(plan: Sequence[object] = (), **kwargs: Any) -> None:
    if plan:
        lift()


def restore_after_migration(**kwargs: Any) -> None:
    install()
