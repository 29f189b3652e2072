"""The sweep as a process of its own: twice at once, and after a long time off."""

from collections import Counter
from datetime import date, timedelta

import pytest

from lvlt.audit import trail
from lvlt.audit.models import Entry
from lvlt.mail.models import OutgoingMessage
from lvlt.office.workflow.sweep import sweep
from tests.faults.site import TODAY, verify_trail
from tests.fixtures.cases import fresh, received_case, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.installation import PATIENCE_SECONDS

# Neither starts on a duty until both have listed its jobs, so that both attempt every one.
IN_LOCKSTEP = """
import os, pathlib, time
from django.core.management import call_command
from lvlt.office.workflow import sweep

def together(number, find_jobs):
    def find_and_wait():
        try:
            return list(find_jobs())
        finally:
            pathlib.Path(f"duty{number}-{os.getpid()}").touch()
            while len(list(pathlib.Path().glob(f"duty{number}-*"))) < 2:
                time.sleep(0.005)
    return find_and_wait

sweep._duties[:] = [(stage, together(n, find)) for n, (stage, find) in enumerate(sweep._duties)]
call_command("sweep")
"""


def day(days_ago):
    return date.fromisoformat(TODAY) - timedelta(days_ago)


@pytest.fixture
def approver(approver):
    approver.email = "approver@example.org"
    approver.save()
    return approver


@pytest.fixture
def begun(site, approver, go_to, settings):
    """Ours or theirs, so many days ago. Nobody is mailed about that."""

    def begin(whose, days_ago):
        go_to(day(days_ago))
        server, settings.LVLT_SMTP = settings.LVLT_SMTP, None
        if whose == "ours":
            case = sent_case(approver, register_cell(cell=str(days_ago)))
        else:
            case = received_case(cell_record("LTU", cell=str(days_ago)))
        settings.LVLT_SMTP = server
        return case

    return begin


def fell_due(kind):
    return sorted(Entry.objects.filter(kind=kind).values_list("about_label", "effective_on"))


def delivered(smtp):
    """How many messages of each purpose the server got. None is left over, or went twice."""
    stored = OutgoingMessage.objects.filter(sent_by_hand=False)
    assert {(message.state, message.attempts) for message in stored} == {("sent", 1)}
    assert sorted(e.content for e in smtp.envelopes) == sorted(m.raw.read() for m in stored)
    return Counter(message.purpose for message in stored)


def test_two_sweeps_at_once_do_each_thing_once(site, begun, smtp, go_to):
    cases = [begun("ours", 66), begun("theirs", 66), begun("theirs", 64), begun("ours", 45)]
    go_to(TODAY)
    sweeps = [site.start("shell", "-c", IN_LOCKSTEP) for _ in range(2)]
    try:
        assert [process.communicate(timeout=PATIENCE_SECONDS)[1] for process in sweeps] == ["", ""]
    finally:
        for process in sweeps:
            process.kill()

    assert [fresh(case).state for case in cases] == ["deemed", "deemed", "received", "reminded"]
    assert fell_due("case.deem") == [(str(cases[0]), day(0)), (str(cases[1]), day(0))]
    assert [label for label, _ in fell_due("alert.answer_due")] == [str(cases[2])]
    assert fell_due("case.remind") == [(str(cases[3]), day(0))]
    assert delivered(smtp) == {"case.remind": 1, "alert": 2, "digest": 1}
    verify_trail()


def test_after_90_days_off_each_thing_is_done_once_as_of_its_own_day(site, begun, smtp, go_to):
    ours, theirs = begun("ours", 100), begun("theirs", 95)
    go_to(day(90), hour=6)  # before the digest
    assert sweep() == []
    remindable, young = begun("ours", 50), begun("ours", 44)
    go_to(TODAY)
    site.run("sweep")

    states = [fresh(case).state for case in (ours, theirs, remindable, young)]
    assert states == ["deemed", "deemed", "reminded", "sent"]
    assert fell_due("case.deem") == [(str(ours), day(100 - 66)), (str(theirs), day(95 - 66))]
    assert fell_due("case.remind") == [(str(remindable), day(50 - 45))]
    assert fell_due("alert.answer_due") == []
    assert delivered(smtp) == {"case.remind": 1, "alert": 1, "digest": 1}

    end = trail.head().number
    site.run("sweep")
    assert (trail.head().number, len(smtp.envelopes)) == (end, 3)
    verify_trail()
