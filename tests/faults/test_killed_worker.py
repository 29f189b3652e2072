"""`kill -9` at the worst moments."""

import os
import signal
from datetime import timedelta

import pytest
from django.conf import settings
from django_q.models import Task
from django_q.tasks import async_task

from coordination.models import Assessment, Cell, Operator, Station, Transmitter, Upload
from coordination.register import uploads
from coordination.steps import outgoing
from lvlt.audit import trail
from lvlt.audit.models import Entry
from lvlt.formats.cells.export import cells_csv
from lvlt.mail import outbox
from lvlt.mail.documents import File
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Alert
from lvlt.office.workflow.sweep import sweep
from tests.faults.site import verify_trail, wait_for
from tests.fixtures.cases import draft_case, fresh
from tests.fixtures.cells import cell_record
from tests.fixtures.installation import PATIENCE_SECONDS, living_processes, wait_until

LAST_WRITE_OF_AN_IMPORT = r'INSERT INTO "coordination_upload_cells"'
A_MINUTE = timedelta(minutes=1)
SENDERS_CLAIM = timedelta(seconds=settings.LVLT_MAIL_TIMEOUT_SECONDS * outbox.TIMEOUTS_PER_CLAIM)


@pytest.fixture
def upload(site, approver):
    """Confirmed, and left to the worker."""
    cells = [cell_record(cell=str(number)) for number in range(3)]
    received = uploads.receive(File("cells.csv", cells_csv(cells)))
    return uploads.confirm(received, approver, total=len(cells), claim=False)


def kill(server):
    os.killpg(server.group_of("qcluster"), signal.SIGKILL)
    assert server.process.wait(PATIENCE_SECONDS) == 1


def rows_in_the_register():
    return [m.objects.count() for m in (Operator, Station, Cell, Transmitter, Assessment)]


def test_killed_during_a_send_the_same_message_goes_again(site, approver, smtp, time_machine):
    smtp.hangs = True
    case = outgoing.release(draft_case(), approver)
    server = site.serve("--only=worker")
    wait_until(lambda: smtp.envelopes, "the send to be under way")
    kill(server)
    smtp.hangs = False

    assert sweep() == []  # for all that another host knows, the sender is still at it
    assert (fresh(case.request).state, len(smtp.envelopes)) == ("sending", 1)
    assert fresh(case).received_on is None

    time_machine.shift(SENDERS_CLAIM + A_MINUTE)
    site.serve("--only=worker")
    wait_for(case, state="sent")
    assert [e.content for e in smtp.envelopes] == [case.request.raw.read()] * 2
    assert {m["Message-ID"] for m in smtp.received_by()} == {case.request.message_id}
    assert Entry.objects.filter(kind="mail.sent").count() == 1
    verify_trail()


def test_a_message_that_no_worker_survives_fails_visibly(site, approver, smtp, time_machine):
    smtp.hangs = True
    case = outgoing.release(draft_case(), approver)
    OutgoingMessage.objects.update(attempts=len(outbox.RETRY_AFTER))
    with site.start("sweep") as last_attempt:
        wait_until(lambda: smtp.envelopes, "the send to be under way")
        last_attempt.kill()
    smtp.hangs = False

    time_machine.shift(SENDERS_CLAIM + A_MINUTE)
    assert sweep() == []
    message = fresh(case.request)
    assert (message.state, len(smtp.envelopes)) == ("failed", 1)
    assert "broke off while sending" in message.error
    assert Alert.objects.get().entry.kind == "alert.undelivered"


def test_killed_during_an_import_nothing_is_stored_and_then_all(site, upload, time_machine):
    end = trail.head().number
    with site.holding(LAST_WRITE_OF_AN_IMPORT):
        server = site.serve("--only=worker")
        site.held()
        kill(server)
    assert rows_in_the_register() == [0] * 5
    assert not Entry.objects.filter(number__gt=end, about__startswith="coordination.").exists()
    assert fresh(upload).state == "importing"

    time_machine.shift(uploads.CLAIM + A_MINUTE)
    site.serve("--only=worker")
    assert wait_for(upload, state="imported").counts == {"new": 3, "changed": 0, "unchanged": 0}
    assert rows_in_the_register() == [1, 1, 3, 3, 3]
    verify_trail()


def test_a_list_that_no_worker_survives_fails_visibly(site, upload, time_machine):
    """Only the busy process dies, as when memory runs out, and the worker goes on without it."""
    Upload.objects.update(attempts=uploads.MOST_ATTEMPTS - 1)
    site.variables["LVLT_WORKER_PROCESSES"] = "1"
    with site.holding(LAST_WRITE_OF_AN_IMPORT):
        site.serve("--only=worker")
        os.kill(*site.held(), signal.SIGKILL)
    Upload.objects.update(claimed_until=None)  # the clock of a running worker cannot be moved
    async_task(sweep)
    assert "lvlt broke off each time" in wait_for(upload, state="failed").error
    assert rows_in_the_register() == [0] * 5
    verify_trail()


def test_a_process_killed_while_idle_ends_the_worker_instead_of_stalling_it(site):
    site.variables["LVLT_WORKER_PROCESSES"] = "1"
    server = site.serve("--only=worker")
    task = async_task("os.getpid")
    idle = wait_until(Task.objects.filter(pk=task).first, "the task").result
    assert (idle, server.group_of("qcluster")) in [(p[0], p[2]) for p in living_processes()]
    os.kill(idle, signal.SIGKILL)
    assert server.process.wait(60) == 1
    assert "The worker stopped" in server.output
