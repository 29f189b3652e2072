"""Whether the database is fit for a command, and making it so."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.core.management import CommandError, call_command, get_commands
from django.db import DatabaseError, OperationalError, connection
from django.db.backends.signals import connection_created
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model
from django.db.models.signals import class_prepared
from django.dispatch import receiver
from django_fsm import FSMField

from lvlt.environment import COMMAND
from lvlt.office.models import Office

NEED_NO_DATABASE = {"assess", "collectstatic", "findstatic"}
NEED_NO_MIGRATIONS = {"backup", "demo", "migrate", "restore", "serve"}
SET_UP_LOCK = int.from_bytes(b"lvlt")
INSUFFICIENT_PRIVILEGE = "42501"


@contextmanager
def checked_for(command: str) -> Iterator[None]:
    """Django's tools for developers, such as `check` and `dbshell`, are left alone."""
    if command in NEED_NO_MIGRATIONS:
        connect()
        Office.check_party(stored_party())
    elif command not in NEED_NO_DATABASE and get_commands()[command] != "django.core":
        connect()
        require_migrated()
        Office.current()
    try:
        yield
    except OperationalError as error:
        raise CommandError(f"The database failed: {error}") from error
    except DatabaseError as error:
        if not (refusal := _lack_of_privilege(error)):
            raise
        raise CommandError(
            f"This role may not do that in the database {location()}: {refusal}. Run "
            f"`{COMMAND} migrate` as the owner of the tables, and check this role's grants."
        ) from error


def _lack_of_privilege(error: BaseException | None) -> str:
    while error and getattr(error, "sqlstate", None) != INSUFFICIENT_PRIVILEGE:
        error = error.__context__
    return str(error or "").partition("\n")[0]


@receiver(connection_created)
def _notice_a_pooler(connection: Any, **kwargs: Any) -> None:
    """PgBouncer makes up a process id. Behind it, no cursor or plan outlives its transaction."""
    if connection.vendor == "postgresql":
        [process] = connection.connection.execute("SELECT pg_backend_pid()").fetchone()
        if process != connection.connection.info.backend_pid:
            connection.settings_dict["DISABLE_SERVER_SIDE_CURSORS"] = True


@receiver(class_prepared)
def _silence_historical_state_fields(sender: type[Model], **kwargs: Any) -> None:
    """django-fsm has each state field hear of every later model. Migrating makes thousands of
    passing ones, none with a transition, and telling them of each other takes a quarter of it.
    """
    if sender.__module__ == "__fake__":
        for field in sender._meta.local_fields:
            if isinstance(field, FSMField):
                class_prepared.disconnect(field._collect_transitions)


def location() -> str:
    config = connection.settings_dict
    if connection.vendor == "sqlite":
        return str(config["NAME"])
    return f"{config['NAME']} on {config['HOST'] or 'this machine'}"


def connect() -> None:
    try:
        if connection.vendor == "sqlite" and not (path := Path(location())).exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.touch(mode=0o600)
        connection.ensure_connection()
    except (DatabaseError, OSError) as error:
        raise CommandError(f"The database {location()} cannot be opened: {error}") from error


def stored_party() -> str | None:
    """Reads one column only, since the tables may be those of an earlier release."""
    if Office._meta.db_table not in connection.introspection.table_names():
        return None
    return Office.objects.values_list("party", flat=True).first()


def refuse_later_release(executor: MigrationExecutor) -> None:
    loader = executor.loader
    known = {*loader.disk_migrations}
    known |= {key for migration in loader.disk_migrations.values() for key in migration.replaces}
    if unknown := sorted(set(loader.applied_migrations) - known):
        raise CommandError(
            f"The database {location()} was migrated by a later release of lvlt "
            f"({'.'.join(unknown[0])}). Install that release again."
        )


def require_migrated() -> None:
    executor = MigrationExecutor(connection)
    refuse_later_release(executor)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError(
            f"The database {location()} is not migrated to this release. "
            f"Run `{COMMAND} migrate`, or check LVLT_DATA_DIR and DATABASE_URL."
        )


@contextmanager
def setting_up() -> Iterator[None]:
    """Processes that start together take turns, on one host or on several."""
    if connection.vendor == "sqlite":
        # Not the database file: closing that would drop SQLite's own locks on it.
        folder = os.open(Path(location()).parent, os.O_RDONLY)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            yield
        finally:
            os.close(folder)
    else:
        with closing(connection.copy()) as holder:
            # A transaction's lock: behind PgBouncer, a session's would stay in the pool.
            holder.set_autocommit(False)
            holder.cursor().execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            holder.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [SET_UP_LOCK])
            yield


def migrate() -> None:
    with setting_up():
        refuse_later_release(MigrationExecutor(connection))
        call_command("migrate", verbosity=0, interactive=False)
