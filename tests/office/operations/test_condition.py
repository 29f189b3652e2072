from datetime import timedelta

from django.utils import timezone

from lvlt.mail.models import Mailbox
from lvlt.office.models import Pulse
from lvlt.office.operations import condition
from tests.fixtures.office import client_of


def later(time_machine, minutes):
    time_machine.move_to(timezone.now() + timedelta(minutes=minutes))


def test_a_new_installation_has_ten_minutes_to_start(office, settings, time_machine):
    settings.LVLT_IMAP_URL = "imap://127.0.0.1"
    assert condition.faults() == []
    later(time_machine, 11)
    assert "never run" in condition.worker_fault()
    assert "never been read" in condition.mailbox_fault()


def test_a_silent_or_failing_worker(office, time_machine):
    Pulse.beat("sweep")
    later(time_machine, 9)
    assert condition.worker_fault() == ""
    later(time_machine, 2)
    assert "has stopped" in condition.worker_fault()
    Pulse.beat("sweep", "send_mail")
    assert "send_mail" in condition.worker_fault()


def test_only_a_configured_mailbox_can_be_unread(office, settings, time_machine):
    settings.LVLT_IMAP_URL = "imap://127.0.0.1"
    Mailbox.objects.create(read_at=timezone.now())
    assert condition.mailbox_fault() == ""
    later(time_machine, 11)
    assert "not been read since" in condition.mailbox_fault()
    settings.LVLT_IMAP_URL = ""
    assert condition.mailbox_fault() == ""


def test_the_banner_is_on_every_page_but_only_after_login(viewer, client):
    Pulse.beat("audit")
    assert "failed its verification" not in client_of(viewer).get("/admin/").text
    Pulse.beat("audit", "Entry 3 was altered")
    for url in ["/admin/", "/admin/office/administration/", "/admin/password_change/"]:
        assert "failed its verification" in client_of(viewer).get(url).text
    assert "failed its verification" not in client.get("/admin/login/").text
