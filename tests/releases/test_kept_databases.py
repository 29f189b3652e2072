"""Today's code opens, whole, the database that each release made."""

import lzma
import sqlite3
from contextlib import closing

import pytest

from tests.fixtures.installation import EVERYTHING
from tests.releases.keep import FOLDER, SUFFIX, THIS_RELEASE

# Migrating rewrites these. A migration that means to rewrite another needs a check of its own.
# The head moves on as the trail tells of the migration, and verify_audit checks it.
REWRITTEN = ("django_", "sqlite_", "auth_permission", "auth_group_permissions", "audit_head")
USE_EVERY_RECORD = """
    from django.contrib import admin
    from django.test import Client
    from django.urls import reverse
    from lvlt.office.pages.records import RecordAdmin

    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(User.objects.get(username="admin"))
    paths = [reverse("admin:index"), *(d.get_absolute_url() for d in Document.objects.all()[:1])]
    for model, pages in admin.site._registry.items():
        if isinstance(pages, RecordAdmin):
            paths.append(reverse(pages.url_name("changelist")))
            paths += [reverse(pages.url_name("page"), args=[row.pk]) for row in model.objects.all()]
    result = {path: client.get(path, follow=True).status_code for path in paths}
"""


@pytest.fixture(params=sorted({*FOLDER.glob(f"*{SUFFIX}"), THIS_RELEASE}), ids=lambda p: p.name)
def kept(request, install):
    """An installation as that release left it."""
    if not request.param.exists():
        pytest.fail(
            f"{request.param.name} is missing. Make it with "
            "`.venv/bin/python -m tests.releases.keep`, and commit it.",
            pytrace=False,
        )
    office = install()
    office.data_dir.mkdir()
    (office.data_dir / "lvlt.sqlite3").write_bytes(lzma.decompress(request.param.read_bytes()))
    return office


def query(office, sql):
    with closing(sqlite3.connect(office.data_dir / "lvlt.sqlite3")) as database:
        return database.execute(sql).fetchall()


def columns_by_table(office):
    return {
        table: ", ".join(f'{table}."{c[1]}"' for c in query(office, f"PRAGMA table_info({table})"))
        for [table] in query(office, "SELECT name FROM sqlite_master WHERE type = 'table'")
        if not table.startswith(REWRITTEN)
    }


def rows_in(office, tables):
    return {t: query(office, f"SELECT {c} FROM {t} ORDER BY 1") for t, c in tables.items()}


def test_it_migrates_whole_on_sqlite_and_into_postgresql(kept, install, postgres):
    assert query(kept, "SELECT DISTINCT password FROM auth_user") == [("!",)]
    tables = columns_by_table(kept)
    before = rows_in(kept, tables)
    assert all(before[table] for table in ("audit_entry", "coordination_case", "mail_document"))
    kept.run("backup", backup := kept.folder / "before.zip")

    kept.run("migrate")
    after = rows_in(kept, tables)
    assert [table for table in tables if after[table][: len(before[table])] != before[table]] == []

    # The same migrations, run by PostgreSQL over the same rows.
    moved = install(DATABASE_URL=postgres.new_database())
    moved.run("restore", backup)
    counts = [{m: n for m, (n, _) in o.python(EVERYTHING).items()} for o in (kept, moved)]
    assert counts[0] == counts[1]
    for office in (kept, moved):
        office.run("verify_audit")

    statuses = kept.python(USE_EVERY_RECORD)
    assert len(statuses) > len(before["coordination_case"]) + len(before["coordination_cell"])
    assert {path: status for path, status in statuses.items() if status != 200} == {}
    kept.run("sweep")
