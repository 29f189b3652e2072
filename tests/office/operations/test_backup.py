import json
import shutil
import sqlite3
import stat
import zipfile
from contextlib import closing

import pytest

from tests.fixtures.installation import EVERYTHING, SCHEMA, Installation

IS_FROZEN = """
    from django.db import IntegrityError
    try:
        Entry.objects.update(actor="someone else")
    except IntegrityError:
        result = True
"""
NEXT_ID = "result = Pulse.objects.create(name='probe', at='2026-01-01T00:00Z').pk"


@pytest.fixture(scope="module")
def source(played, tmp_path_factory):
    """The demo, in which the newest row of one table has been deleted."""
    office = Installation(tmp_path_factory.mktemp("source"))
    shutil.copytree(played.data_dir, office.data_dir)
    office.deleted_id = office.python(f"{NEXT_ID}; Pulse.objects.filter(pk=result).delete()")
    office.backup = office.folder / "office.zip"
    office.run("backup", office.backup)
    return office


def rewritten(backup, folder, name, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(folder / "changed.zip", "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return folder / "changed.zip"


def with_manifest(backup, folder, **changes):
    return rewritten(
        backup, folder, "manifest.json", lambda text: json.dumps(json.loads(text) | changes)
    )


def test_everything_survives_the_way_to_postgresql_and_back(source, install, postgres):
    assert stat.S_IMODE(source.backup.stat().st_mode) == 0o600
    original, backup = source.python(EVERYTHING), source.backup
    assert original["mail.Document"][0] > 0
    on_postgresql = install(LVLT_PARTY="", DATABASE_URL=postgres.new_database())
    on_postgresql.run("migrate")
    for office, by_migrations in [(on_postgresql, on_postgresql), (install(LVLT_PARTY=""), source)]:
        schema = by_migrations.python(SCHEMA)
        office.run("restore", backup)
        assert office.python(SCHEMA) == schema
        assert office.python(EVERYTHING) == original
        office.run("backup", backup := office.folder / "again.zip")
        office.run("verify_audit")
        assert office.python(IS_FROZEN)
        assert office.python(NEXT_ID) > source.deleted_id


def test_restore_overwrites_nothing(source):
    before = source.python(EVERYTHING)
    assert "is not empty" in source.refusal("restore", source.backup)
    assert source.python(EVERYTHING) == before


def test_a_file_that_cannot_be_trusted_is_refused_untouched(source, install, tmp_path):
    office, whole = install(), source.backup.read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[:-500])
    assert "is damaged" in office.refusal("restore", tmp_path / "cut.zip")
    assert "cannot be read" in office.refusal("restore", tmp_path / "absent.zip")
    users = "tables/auth_user.jsonl"
    altered = rewritten(source.backup, tmp_path, users, lambda rows: rows.replace(b"Demo", b"Real"))
    assert "checksum of auth_user is wrong" in office.refusal("restore", altered)
    for changes, reason in [
        ({"format": 2}, "later release"),
        ({"migrations": ["office.0099_later"]}, "later release of lvlt (office.0099_later)"),
        ({"party": "LTU"}, "belongs to LTU, but LVLT_PARTY is LVA"),
    ]:
        assert reason in office.refusal(
            "restore", with_manifest(source.backup, tmp_path, **changes)
        )
    assert "nothing to back up" in office.refusal("backup", tmp_path / "none.zip")


def test_a_row_that_postgresql_refuses_leaves_nothing_half_restored(source, install, postgres):
    lax, strict = install(), install(DATABASE_URL=postgres.new_database())
    shutil.copytree(source.data_dir, lax.data_dir)
    lax.python("User.objects.update(first_name='x' * 151)")  # SQLite takes any length
    lax.run("backup", backup := lax.folder / "lax.zip")
    assert "Nothing was restored. The database refused auth_user" in strict.refusal(
        "restore", backup
    )
    assert strict.run("showmigrations", "office").count("[X]") == 0
    strict.run("restore", source.backup)  # which it would refuse had anything stayed


def test_a_refused_restore_leaves_a_new_office_as_it_was(source, install, migrated):
    broken, new = install(), migrated(install())
    shutil.copytree(source.data_dir, broken.data_dir)
    with closing(sqlite3.connect(broken.data_dir / "lvlt.sqlite3")) as database, database:
        database.execute("UPDATE auth_user_groups SET user_id = user_id + 999")
    broken.run("backup", backup := broken.folder / "broken.zip")
    before = new.python(EVERYTHING), new.python(SCHEMA)
    assert before[0]["office.Administration"][0] == 2
    assert "refused the references between tables" in new.refusal("restore", backup)
    assert (new.python(EVERYTHING), new.python(SCHEMA)) == before


def test_only_a_backup_is_replaced(source):
    assert "is not a backup" in source.refusal("backup", source.data_dir / "secret_key")
    assert "cannot be written" in source.refusal("backup", source.folder / "absent/office.zip")
    source.run("backup", source.backup)


def test_a_backup_from_before_a_migration_is_migrated_forward(install, migrated):
    old, new = migrated(install()), install()
    schema = old.python(SCHEMA)
    old.python("Office.current(); User.objects.create_user('veteran')")
    for app, step in [("otp_totp", "0001"), ("otp_static", "zero")]:
        old.run("migrate", app, step)
    old.run("backup", backup := old.folder / "old.zip")
    assert "tables/otp_static_statictoken.jsonl" not in zipfile.ZipFile(backup).namelist()
    new.run("restore", backup)
    counts = "result = [m.objects.count() for m in (User, TOTPDevice, StaticToken, Schedule)]"
    assert new.python(counts) == [1, 0, 0, 1]
    assert new.python(SCHEMA) == schema
