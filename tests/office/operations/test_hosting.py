"""The database roles of docs/operations.md, PgBouncer, and the versions of Python."""

import json
import re
import shutil
import subprocess

import psycopg
import pytest

from tests.fixtures.installation import wait_until
from tests.fixtures.pgbouncer import pooling
from tests.shared import ROOT

MANUAL = (ROOT / "docs/operations.md").read_text()
PASSWORDS = {"lvlt_owner": "of-the-owner", "lvlt_server": "of-the-server"}
FORBIDDEN = [
    "UPDATE audit_entry SET actor = 'another'",
    "DELETE FROM audit_entry",
    "TRUNCATE audit_entry CASCADE",
    "DROP TABLE audit_entry CASCADE",
    "DROP TRIGGER frozen_rows ON audit_entry",
    "ALTER TABLE audit_entry DISABLE TRIGGER frozen_rows",
    "DROP FUNCTION audit_entry_frozen CASCADE",
    "SET session_replication_role = replica",
    "DROP SCHEMA public CASCADE",
    "CREATE TABLE another ()",
]


def follow_the_manual(postgres, number, url):
    """Here `lvlt` is the superuser, so the manual's role gets another name."""
    script = re.findall(r"<<'SQL'\n(.*?)\nSQL", MANUAL, re.DOTALL)[number]
    script = re.sub(r"\b(ROLE|TO|FROM) lvlt\b", r"\1 lvlt_server", script)
    command = [postgres.programs / "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", url]
    subprocess.run(command, input=script, text=True, check=True)


def test_serving_as_a_role_that_cannot_alter_the_trail_behind_pgbouncer(install, postgres):
    def url(role, port=postgres.port):
        return f"postgresql://{role}:{PASSWORDS[role]}@127.0.0.1:{port}/lvlt"

    def sql(statement, address=postgres.url("lvlt")):  # noqa: B008
        with psycopg.connect(address, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchone()[0] if cursor.description else None

    follow_the_manual(postgres, 0, postgres.url())
    for role, password in PASSWORDS.items():
        sql(f"ALTER ROLE {role} PASSWORD '{password}'")
    with pooling(postgres, PASSWORDS) as port:
        owner, office = (install(DATABASE_URL=url(role, port)) for role in PASSWORDS)
        assert "migrate` as the owner" in office.refusal("serve", "--port=0")
        owner.run("migrate")
        follow_the_manual(postgres, 1, postgres.url("lvlt"))

        server = office.serve()
        visitor = server.visitor().log_in("admin", server.password)
        assert sql("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'") == 0
        assert "admin" in visitor.get("/admin/audit/export.jsonl").text

        def health():
            return json.loads(visitor.get("/health").text)

        wait_until(lambda: health()["worker"]["age_seconds"] is not None, "the first sweep")
        assert health()["ok"]
        assert server.stop() == 0
        assert "Traceback" not in server.output
        assert office.serve("--only=web").stop() == 0
        office.run("backup", "office.zip")
        office.run("verify_audit")

        for statement in FORBIDDEN:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                sql(statement, url("lvlt_server"))
        sql("ALTER TABLE audit_entry DISABLE TRIGGER frozen_rows")
        assert "migrate` as the owner" in office.refusal("serve", "--port=0")
        owner.run("migrate")
        office.run("verify_audit")


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 15, 0)])
def test_make_names_the_pythons_that_fit(tmp_path, version):
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    shutil.copy(ROOT / "Makefile", tmp_path)
    (python := tmp_path / "python").write_text(
        f"#!{shutil.which('python3')}\nimport sys\nsys.version_info = {version}\n"
        f"exec(sys.argv[2]) if sys.argv[1] == '-c' else print('Python %d.%d.%d' % {version})\n"
    )
    python.chmod(0o755)
    command = ["make", "setup", f"PYTHON={python}"]
    made = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert made.returncode
    assert f"needs Python 3.11 to 3.14, but {python} is Python 3.{version[1]}" in made.stderr
    assert not (tmp_path / ".venv").exists()
