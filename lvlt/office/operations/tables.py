"""Any table's rows as JSON and back, the same on every database.

Rows are written by SQL, so that no model's `save`, default or signal has a say in them.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db import connection, models
from django.db.migrations.state import ProjectState
from django.utils.duration import duration_iso_string

# Open sessions, lockouts and the worker's queue belong to a running system, not to its records.
TRANSIENT_APPS = {"axes", "django_q", "sessions"}
ROWS_AT_ONCE = 200
BYTES_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Table:
    model: type[models.Model]

    @property
    def name(self) -> str:
        return self.model._meta.db_table

    @property
    def fields(self) -> list[Any]:
        return [field for field in self.model._meta.local_concrete_fields if not field.generated]

    @property
    def columns(self) -> list[str]:
        return sorted(field.column for field in self.fields)

    def dump(self) -> Iterator[bytes]:
        """One line for each row."""
        fields = self.fields
        columns = [field.column for field in fields]
        holds_files = any(isinstance(field, models.BinaryField) for field in fields)
        rows = self.model._base_manager.order_by("pk").values_list(*(f.attname for f in fields))
        for row in rows.iterator(1 if holds_files else ROWS_AT_ONCE):
            yield (
                json.dumps(dict(zip(columns, row, strict=True)), default=_as_text).encode() + b"\n"
            )

    def load(self, lines: Iterable[bytes]) -> None:
        """In place of the rows that it has."""
        fields, quote = self.fields, connection.ops.quote_name
        insert = (
            f"INSERT INTO {quote(self.name)} ({', '.join(quote(f.column) for f in fields)}) "
            f"VALUES ({', '.join(['%s'] * len(fields))})"
        )
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {quote(self.name)}")
            for batch in _batches(lines):
                rows = [[_stored(f, row[f.column]) for f in fields] for row in batch]
                cursor.executemany(insert, rows)

    def last_id(self) -> int:
        """It may be a deleted row's. The trail still speaks of that id, so it is never reused."""
        if not (key := self.model._meta.auto_field):
            return 0
        with connection.cursor() as cursor:
            if connection.vendor == "sqlite":
                cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [self.name])
            else:
                query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
                cursor.execute(query, [self.name, key.column])
            return int(cursor.fetchone()[0] or 0)

    def continue_after(self, last_id: int) -> None:
        if not (key := self.model._meta.auto_field):
            return
        last_id = max(last_id, self.model._base_manager.aggregate(n=models.Max("pk"))["n"] or 0)
        with connection.cursor() as cursor:
            if connection.vendor == "sqlite":
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [self.name])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [self.name, last_id])
            else:
                query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s, %s)"
                cursor.execute(query, [self.name, key.column, max(last_id, 1), last_id > 0])


def tables_of(state: ProjectState, *, transient: bool = False) -> list[Table]:
    """As they are at that point of the migrations, which need not be today's models."""
    return [
        Table(model)
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
        if transient or model._meta.app_label not in TRANSIENT_APPS
    ]


def _as_text(value: Any) -> str:
    """Not Django's JSON encoder, which cuts off microseconds and so would break the trail."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def _stored(field: Any, value: Any) -> Any:
    if value is None:
        return "null" if isinstance(field, models.JSONField) and not field.null else None
    value = b64decode(value) if isinstance(field, models.BinaryField) else field.to_python(value)
    return field.get_db_prep_save(value, connection)


def _batches(lines: Iterable[bytes]) -> Iterator[list[dict[str, Any]]]:
    batch, size = [], 0
    for line in lines:
        batch.append(json.loads(line))
        if (size := size + len(line)) > BYTES_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
