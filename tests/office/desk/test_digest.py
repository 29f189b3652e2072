from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.contrib.auth.models import User
from django.db import connection

from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk import digest, registry
from lvlt.office.models import Profile
from lvlt.office.workflow.sweep import sweep
from tests.office.desk.sources import MONDAY, queue, supply, supply_deadlines


@pytest.fixture
def work(monkeypatch, go_to, smtp):
    go_to("2026-03-02")
    supply(monkeypatch, registry.queues, queue(MONDAY, 10, "A&B", total=12))


def digests():
    return OutgoingMessage.objects.filter(purpose="digest")


def test_one_digest_a_day_from_the_morning_hour(officer, work, smtp, go_to, monkeypatch):
    supply_deadlines(monkeypatch, registry.deadlines, near=date(2026, 3, 16), far=date(2026, 5, 1))
    for day, hour, sent in [(2, 6, 0), (2, 7, 1), (2, 23, 1), (3, 0, 1), (3, 15, 2)]:
        go_to(date(2026, 3, day), hour)
        assert sweep() == []
        assert len(smtp.received_by(officer.email)) == sent
    message = smtp.received_by(officer.email)[0]
    assert message["Subject"] == "lvlt: what needs you on 2 Mar 2026"
    text = "\n".join(message.get_content().splitlines())
    for part in ["- A&B [3 days]\n  Monday · Šiauliai", ":8000/all-10/", "16 Mar 2026: Reply"]:
        assert part in text
    assert "/far/" not in text


def test_each_user_reads_their_own_language(officer, approver, work):
    Profile.objects.create(user=officer, language="lv")
    sweep()
    assert "irmdiena" in digests().get(recipient=officer.email).body
    assert "02.03.2026" in digests().get(recipient=officer.email).subject
    assert "Monday" in digests().get(recipient=approver.email).body


def test_an_empty_morning_brings_none_that_day(officer, smtp, go_to, monkeypatch):
    go_to("2026-03-02", 7)
    sweep()
    supply(monkeypatch, registry.queues, queue("Requests", 10, "a"))
    go_to("2026-03-02", 15)
    sweep()
    assert not digests()


def test_none_if_turned_off_deactivated_or_without_a_role(
    viewer, officer, approver, administrator, work
):
    Profile.objects.create(user=viewer, wants_digest=False)
    officer.groups.clear()
    User.objects.filter(pk=approver.pk).update(is_active=False)
    sweep()
    assert [message.recipient for message in digests()] == [administrator.email]


@pytest.mark.django_db(transaction=True)
def test_two_sweeps_at_once_send_one(officer, work):
    def run(job):
        try:
            job()
        finally:
            connection.close()

    jobs = [*digest.send_digests(), *digest.send_digests()]
    assert len(jobs) == 2
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, jobs))
    assert digests().count() == 1
