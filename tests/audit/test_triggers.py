import pytest
from django.db import IntegrityError, connection, transaction

from lvlt.audit import freezing
from lvlt.audit.models import Entry
from lvlt.mail.documents import File, attach
from lvlt.mail.models import Document
from tests.audit.tampering import sql


def is_sqlite():
    return connection.vendor == "sqlite"


def save_changed(rows, field):
    row = rows.last()
    setattr(row, field, "forged")
    row.save()


def replace_or_truncate(rows, field):
    table = rows.model._meta.db_table
    if is_sqlite():
        sql(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
    else:
        connection.check_constraints()
        sql(f"TRUNCATE {table} CASCADE")


WAYS = {
    "save": save_changed,
    "update": lambda rows, field: rows.update(**{field: "forged"}),
    "delete one": lambda rows, field: rows.last().delete(),
    "delete all": lambda rows, field: rows.delete(),
    "raw update": lambda rows, field: sql(f"UPDATE {rows.model._meta.db_table} SET {field} = 'x'"),
    "raw delete": lambda rows, field: sql(f"DELETE FROM {rows.model._meta.db_table}"),
    "replace or truncate": replace_or_truncate,
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("model", "field"), [(Entry, "actor"), (Document, "name")])
def test_the_database_refuses(office, model, field, way):
    attach(File("letter.pdf", b"%PDF"), office)
    before = list(model.objects.values_list("pk", field))
    with pytest.raises(IntegrityError, match="is frozen"), transaction.atomic():
        WAYS[way](model.objects.all(), field)
    assert list(model.objects.values_list("pk", field)) == before


@pytest.mark.parametrize(
    ("on_sqlite", "on_postgresql"),
    [
        (["DROP TRIGGER audit_entry_frozen_delete"], ["DROP TRIGGER frozen_table ON audit_entry"]),
        (
            ["DROP TRIGGER audit_entry_frozen_replace"],
            ["ALTER TABLE audit_entry DISABLE TRIGGER frozen_rows"],
        ),
        (
            [
                "DROP TRIGGER audit_entry_frozen_update",
                "CREATE TRIGGER audit_entry_frozen_update BEFORE UPDATE ON audit_entry "
                "BEGIN SELECT 1; END",
            ],
            [
                "CREATE OR REPLACE FUNCTION audit_entry_frozen() RETURNS trigger "
                "LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$"
            ],
        ),
    ],
    ids=["dropped", "switched off", "emptied"],
)
def test_a_weakened_trigger_is_noticed_and_put_back(db, on_sqlite, on_postgresql):
    assert freezing.unguarded_tables() == []
    for statement in on_sqlite if is_sqlite() else on_postgresql:
        sql(statement)
    assert freezing.unguarded_tables() == ["audit_entry"]
    freezing.restore_after_migration()
    assert freezing.unguarded_tables() == []
