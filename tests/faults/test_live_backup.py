from django.db import connection

from coordination.steps import outgoing
from lvlt.audit import trail
from tests.fixtures.cases import draft_case, fresh
from tests.fixtures.installation import EVERYTHING, PATIENCE_SECONDS


def test_a_backup_amid_work_is_one_moment_and_restores_into_the_other_database(
    site, approver, install, request
):
    site.variables["EMAIL_URL"] = ""
    case = outgoing.release(draft_case(), approver)
    site.serve("--only=web")
    before, end = site.python(EVERYTHING), trail.head().number

    with site.holding('FROM "mail_document"'):
        backup = site.start("backup", "office.zip")
        site.held()
        # Half of the tables are written by now. That holds up no officer, and shows in no table.
        outgoing.discard(case, approver, reason="Meanwhile")
        outgoing.release(draft_case(), approver)
    assert backup.communicate(timeout=PATIENCE_SECONDS)[1] == ""
    assert (fresh(case).state, trail.head().number > end) == ("withdrawn", True)

    is_sqlite = connection.vendor == "sqlite"
    url = request.getfixturevalue("postgres").new_database() if is_sqlite else ""
    restored = install(DATABASE_URL=url)
    said = restored.run("restore", site.folder / "office.zip")
    assert f"The trail ends at entry {end + 1}," in said
    assert restored.python(EVERYTHING) == before
    restored.run("verify_audit")
