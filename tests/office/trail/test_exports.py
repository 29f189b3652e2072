import csv
import io
import json
import re
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from lvlt.audit import trail
from lvlt.audit.events import EXPORTED
from lvlt.audit.models import Entry
from lvlt.office.models import Profile
from tests.audit.tampering import tamper, write_entries
from tests.fixtures.office import client_of
from tests.shared import ROOT


def exported(user, kind, /, **filters):
    response = client_of(user).get(f"/admin/audit/export.{kind}", filters)
    assert response.streaming
    assert response["Content-Disposition"].startswith("attachment")
    return b"".join(response.streaming_content)


@pytest.fixture
def check(tmp_path):
    """Runs the very script that the docs print, with nothing but the standard library."""
    [script] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/audit.md").read_text(), re.DOTALL)
    (tmp_path / "check_trail.py").write_text(script)

    def run(lines, *options):
        (tmp_path / "trail.jsonl").write_bytes(b"".join(lines))
        command = [sys.executable, "-I", "-S", "check_trail.py", "trail.jsonl", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, (done.stdout + done.stderr).strip()

    return run


@pytest.fixture
def lines(viewer):
    write_entries(1200)
    trail.log(EXPORTED, viewer, name='“Šiauliai” \u2028\n"\\ 📡')
    return exported(viewer, "jsonl").splitlines(keepends=True)


def test_the_whole_trail_verifies_and_ends_with_its_own_export(lines, check):
    head = trail.head()
    quoted = Entry.objects.get(number=9).hash
    assert check(lines, quoted) == (0, f"Intact up to entry {head.number}: {head.hash}")
    last = json.loads(lines[-1])["entry"]
    assert (last["actor"], last["kind"]) == ("viewer", "exported")


def test_the_script_catches_each_forgery(lines, check):
    before, [twelfth, thirteenth], after = lines[:11], lines[11:13], lines[13:]
    replaced = Entry.objects.get(number=12)
    replaced.actor = "someone"
    rehashed = f'{{"hash":"{replaced.computed_hash()}","entry":{replaced.hashed_text()}}}\n'
    forgeries = {
        "Entry 12 does not match its hash.": [twelfth.replace(b".csv", b".pdf"), thirteenth],
        "Entry 12 is missing or out of place.": [thirteenth, twelfth],
        "Entry 13 is missing or out of place.": [twelfth],
        "Entry 13 does not follow the one before.": [rehashed.encode(), thirteenth],
    }
    for message, middle in forgeries.items():
        assert check([*before, *middle, *after]) == (1, message)
    head = trail.head().hash
    assert check(lines[:-1], head) == (1, f"No entry has the hash {head}.")
    assert check([]) == (1, "The file holds no entry.")


def test_an_extract_says_so_and_its_filter_is_on_the_trail(viewer, check):
    trail.log(EXPORTED, viewer, name="a.csv")
    lines = exported(viewer, "jsonl", record="viewer").splitlines(keepends=True)
    assert [json.loads(line)["entry"]["kind"] for line in lines] == ["created", "exported"]
    assert check(lines)[0] == 1
    assert check(lines, "--extract")[0] == 0
    assert check(lines[::-1], "--extract")[0] == 1
    details = Entry.objects.last().details
    assert details["name"].startswith("audit-extract-")
    assert details["filter"] == {"record": "viewer"}


def test_csv_tells_each_entry_and_runs_no_formula(viewer):
    viewer.username = "=1+1"
    viewer.save()
    Profile.objects.create(user=viewer, language="en")
    damaged = write_entries(1)[0].number
    tamper("UPDATE audit_entry SET data = '{' WHERE number = %s", damaged)
    rows = list(csv.DictReader(io.StringIO(exported(viewer, "csv").decode("utf-8-sig"))))
    assert [row["hash"].lstrip("'") for row in rows] == [e.hash for e in Entry.objects.all()]
    assert rows[-1]["actor"] == "'=1+1"
    assert rows[-1]["sentence"].startswith("'=1+1 exported audit-trail-")
    assert rows[damaged - 1]["sentence"].startswith("This entry was altered")


def test_a_bad_filter_exports_nothing(viewer):
    client = client_of(viewer)
    response = client.get("/admin/audit/export.csv?first_day=soon", follow=True)
    assert response.context["form"].errors.keys() == {"first_day"}
    assert client.get("/admin/audit/export.exe").status_code == 404
    assert not Entry.objects.filter(kind="exported").exists()


def test_a_workbook_holds_the_entries_up_to_its_limit(viewer, monkeypatch):
    client = client_of(viewer)
    write_entries(3)
    book = load_workbook(io.BytesIO(client.get("/admin/audit/export.xlsx").content))
    header, *rows = book.active.values
    assert [row[header.index("hash")] for row in rows] == [e.hash for e in Entry.objects.all()]
    monkeypatch.setattr("lvlt.office.trail.admin.WORKBOOK_ROWS", 3)
    assert "takes up to 3 entries" in client.get("/admin/audit/export.xlsx", follow=True).text
