"""PostgreSQL restarts under a worker that is in the middle of a send and of an import.

It runs on a server of its own, filled from a backup, since the suite's must stay up.
"""

import psycopg

from coordination.register import uploads
from coordination.steps import outgoing
from lvlt.formats.cells.export import cells_csv
from lvlt.mail.documents import File
from tests.fixtures.cases import draft_case
from tests.fixtures.cells import cell_record
from tests.fixtures.installation import PATIENCE_SECONDS, wait_until


def test_the_letter_goes_once_and_the_list_is_imported_whole(site, approver, postgres, smtp):
    case = outgoing.release(draft_case(), approver)
    cells = cells_csv([cell_record(cell=f"new {number}") for number in range(3)])
    uploads.confirm(uploads.receive(File("cells.csv", cells)), approver, total=3, claim=False)
    site.run("backup", "office.zip")
    site.variables["DATABASE_URL"] = url = postgres.new_database()
    site.run("restore", "office.zip")
    site.python("from lvlt.office.operations import recovery; recovery.confirm()")

    def value(column):
        with psycopg.connect(url) as connection:
            return connection.execute(f"SELECT {column}").fetchone()[0]

    def one_more_sweep():
        site.python(
            "from django_q.tasks import async_task; async_task('lvlt.office.workflow.sweep.sweep')"
        )

    smtp.hangs = True
    site.variables["LVLT_MAIL_TIMEOUT_SECONDS"] = str(PATIENCE_SECONDS)  # outlasts the staging
    with site.holding('INSERT INTO "coordination_upload_cells"'):
        server = site.serve("--only=worker")
        wait_until(smtp.received_by, "the send to be under way")
        one_more_sweep()
        site.held()
        postgres.stop()
    try:
        smtp.answer_at_last()
        wait_until(lambda: "cannot be recorded yet" in server.output, "the sender to notice")
    finally:
        postgres.start()

    wait_until(lambda: value("state FROM coordination_case") == "sent", "the send to be recorded")
    assert value("count(*) FROM coordination_cell") == 1
    assert value("state FROM coordination_upload") == "importing"

    # The clock of a running worker cannot be moved past the claim.
    with psycopg.connect(url) as connection:
        connection.execute("UPDATE coordination_upload SET claimed_until = NULL")
    one_more_sweep()
    wait_until(lambda: value("state FROM coordination_upload") == "imported", "the import")
    assert value("count(*) FROM coordination_cell") == 4
    assert [letter["Message-ID"] for letter in smtp.received_by()] == [case.request.message_id]
    assert value("count(*) FROM mail_outgoingmessage WHERE state != 'sent'") == 0
    assert server.process.poll() is None
    assert postgres.password not in server.output
    site.run("verify_audit")
