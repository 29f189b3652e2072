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


def _postgresql_triggers(freeze: _Freeze) -> Iterator[str]:
    table = freeze.table
    yield f"""
        CREATE OR REPLACE FUNCTION {table}_frozen() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF TG_OP = 'TRUNCATE' OR (({freeze.when})
                AND (TG_OP = 'DELETE' OR {freeze.changed("IS DISTINCT FROM")})) THEN
                RAISE 'this row of {table} is frozen' USING ERRCODE = '23000';
            END IF;
            RETURN COALESCE(NEW, OLD);
        END $$"""
    call = f"EXECUTE FUNCTION {table}_frozen()"
    create = "CREATE OR REPLACE TRIGGER"
    yield f"{create} frozen_rows BEFORE UPDATE OR DELETE ON {table} FOR EACH ROW {call}"
    yield f"{create} frozen_table BEFORE TRUNCATE ON {table} {call}"


def lift() -> None:
    with connection.cursor() as cursor:
        for freeze in _freezes:
            if connection.vendor == "sqlite":
                cursor.execute(f"DROP TRIGGER IF EXISTS {freeze.table}_frozen_update")
                cursor.execute(f"DROP TRIGGER IF EXISTS {freeze.table}_frozen_delete")
            else:
                cursor.execute(f"DROP FUNCTION IF EXISTS {freeze.table}_frozen CASCADE")


def install() -> None:
    """Other hosts may be at work, so PostgreSQL locks one table at a time, against writers."""
    is_sqlite = connection.vendor == "sqlite"
    triggers = _sqlite_triggers if is_sqlite else _postgresql_triggers
    with transaction.atomic() if is_sqlite else nullcontext(), connection.cursor() as cursor:
        if is_sqlite:
            lift()
        tables = connection.introspection.table_names(cursor)
        for freeze in _freezes:
            for statement in triggers(freeze) if freeze.table in tables else ():
                cursor.execute(statement)


def lift_for_migration(plan: Sequence[object] = (), **kwargs: Any) -> None:
    if plan:
        lift()


def restore_after_migration(**kwargs: Any) -> None:
    install()
