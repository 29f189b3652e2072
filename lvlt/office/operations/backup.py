"""Backing up a running installation, and restoring into an empty one."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.db import DatabaseError, connection, transaction
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState
from django.utils import timezone

from lvlt.arrangement.clock import local_day
from lvlt.audit import freezing, restores, trail
from lvlt.audit.models import Entry
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Office
from lvlt.office.operations import archive, database
from lvlt.office.operations.archive import Contents, Manifest
from lvlt.office.operations.tables import TRANSIENT_APPS, Table, tables_of


def back_up(path: Path) -> Manifest:
    """Also works before an upgrade's migrations have run, which is when it is wanted most."""
    with _snapshot():
        party = database.stored_party()
        if party is None:
            raise CommandError(
                f"The database {database.location()} holds nothing to back up. "
                "Check LVLT_DATA_DIR and DATABASE_URL."
            )
        executor = MigrationExecutor(connection)
        database.refuse_later_release(executor)
        applied = _applied(executor)
        names = [str(step) for step in applied if step.app_label not in TRANSIENT_APPS]
        manifest = Manifest(party, timezone.now().isoformat(timespec="seconds"), names)
        with archive.writing(path, manifest) as file:
            for table in tables_of(_state_after(applied)):
                rows, sha256 = archive.add_table(file, table.name, table.dump())
                manifest.tables[table.name] = Contents(table.columns, rows, table.last_id(), sha256)
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every read sees the same moment, and no writer has to wait."""
    if connection.vendor == "sqlite":
        # Not `atomic`, which here begins by taking the write lock.
        connection.cursor().execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.connection.rollback()
    else:
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            # In one transaction they work behind a pooler too, and no table need fit in memory.
            connection.settings_dict["DISABLE_SERVER_SIDE_CURSORS"] = False
            yield


def restore(path: Path) -> Manifest:
    """Builds the tables as they were and fills them, in one transaction, then migrates forward."""
    with archive.reading(path) as (file, manifest):
        if settings.LVLT_PARTY not in ("", manifest.party):
            raise CommandError(
                f"The backup belongs to {manifest.party}, but LVLT_PARTY is {settings.LVLT_PARTY}."
            )
        steps = _in_order(MigrationExecutor(connection), manifest.migrations)
        if missing := sorted(set(manifest.migrations) - set(map(str, steps))):
            raise CommandError(
                f"The backup was made by a later release of lvlt ({missing[0]}). "
                "Install that release."
            )
        tables = tables_of(_state_after(steps))
        if {t.name: t.columns for t in tables} != {
            n: t.columns for n, t in manifest.tables.items()
        }:
            raise CommandError(f"{path} is damaged: its tables are not those of its release.")
        # SQLite makes tables in a transaction only if its checks of references are off already.
        with database.setting_up(), connection.constraint_checks_disabled(), transaction.atomic():
            _clear_if_unused()
            _create(tables, steps)
            _fill(tables, file, manifest)
    database.migrate()
    return manifest


def _in_order(executor: MigrationExecutor, names: Collection[str]) -> list[Migration]:
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    return [step for step, _backwards in whole if str(step) in names]


def _applied(executor: MigrationExecutor) -> list[Migration]:
    return _in_order(executor, {".".join(key) for key in executor.loader.applied_migrations})


def _state_after(steps: list[Migration]) -> ProjectState:
    state = ProjectState()
    for step in steps:
        step.mutate_state(state, preserve=False)
    return state


def _clear_if_unused() -> None:
    """Unused: at most migrated and told its Party. All other work leaves a user or an entry."""
    executor = MigrationExecutor(connection)
    ours = {table.name for table in tables_of(_state_after(_applied(executor)), transient=True)}
    present = set(connection.introspection.table_names())
    work = Entry.objects.exclude(kind="created", about__startswith=f"{Office._meta.label_lower}:")
    if present - ours - {"django_migrations"} or any(
        rows.model._meta.db_table in present and rows.exists()
        for rows in (User.objects.all(), work)
    ):
        raise CommandError(
            f"The database {database.location()} is not empty, and restore overwrites nothing. "
            "Name a new data directory (LVLT_DATA_DIR) or an empty database (DATABASE_URL)."
        )
    with connection.schema_editor() as editor:
        freezing.lift()
        for name in present:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})


def _create(tables: list[Table], steps: list[Migration]) -> None:
    """At once, as those migrations leave them. Any rows that they would add are in the backup."""
    with connection.schema_editor() as editor:
        for table in tables:
            if not table.model._meta.auto_created:  # else it comes with its model's
                editor.create_model(table.model)
        MigrationExecutor(connection).migrate([], [(step, False) for step in steps], fake=True)


def _fill(tables: list[Table], file: ZipFile, manifest: Manifest) -> None:
    part = "the rows"
    try:
        for table in tables:
            part = table.name
            with file.open(archive.member(table.name)) as lines:
                table.load(lines)
            table.continue_after(manifest.tables[table.name].last_id)
        part = "the entry of the restore"
        _hold(manifest)
        part = "the references between tables"
        connection.check_constraints()
    except DatabaseError as error:
        raise CommandError(f"Nothing was restored. The database refused {part}: {error}") from error


def _hold(manifest: Manifest) -> None:
    """Stored with the rows, so that no crash can leave them without it.

    The tables are still those of the backup's release: use only columns that every release has.
    """
    made_at = datetime.fromisoformat(manifest.made_at)
    trail.log(restores.RESTORED, made_at=made_at, made_on=local_day(made_at))
    # That worker is gone, and only a waiting letter can be recorded as sent.
    state = OutgoingMessage.State
    OutgoingMessage.objects.filter(state=state.SENDING).update(state=state.QUEUED)
