import socket
import threading
from datetime import UTC, date, datetime, timedelta

import pytest
from django.db import connection
from django.utils import timezone

from lvlt.audit.models import Entry
from lvlt.mail.models import IncomingMessage, Mailbox
from lvlt.office.inbox import mailbox
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.imap import PASSWORD
from tests.fixtures.mails import mail
from tests.fixtures.office import client_of
from tests.fixtures.services import free_port

READING = ["lvlt.office.inbox.mailbox.read_mail"]


def subjects():
    return list(IncomingMessage.objects.order_by("pk").values_list("subject", flat=True))


@pytest.mark.parametrize("scheme", ["imaps", "imap+tls"])
def test_the_exact_bytes_are_stored_once_with_the_servers_time(office, imap, settings, scheme):
    settings.LVLT_IMAP_URL = imap.url_with(scheme)
    raw = mail(Date="Mon, 5 Jan 2026 10:00:00 +0200")
    imap.deliver(raw, at=datetime(2026, 1, 9, 22, 30, tzinfo=UTC))
    began = timezone.now()
    assert sweep() == sweep() == []
    message = IncomingMessage.objects.get()
    assert (message.raw.read(), message.received_on) == (raw, date(2026, 1, 10))
    assert Mailbox.objects.get().read_at > began
    assert (imap.count(), imap.count("UNSEEN")) == (1, 0)


def test_mail_that_a_person_has_read_or_marked_for_deletion_is_taken_and_left(office, imap):
    imap.deliver(mail("read"))
    with imap.opened_by_a_person() as client:
        client.store("1", "+FLAGS", r"(\Seen \Deleted)")
    imap.deliver(mail("new"))
    sweep()
    assert (subjects(), imap.count()) == (["read", "new"], 2)


def test_a_rebuilt_mailbox_is_read_from_its_start_without_doubles(office, imap, dovecot, settings):
    old = [mail("one"), mail("two")]
    for raw in old:
        imap.deliver(raw)
    sweep()
    rebuilt = dovecot.new_mailbox()
    for raw in (mail("three"), *old):
        rebuilt.deliver(raw)
    settings.LVLT_IMAP_URL = rebuilt.url
    sweep()
    assert subjects() == ["one", "two", "three"]


def test_a_message_that_cannot_be_stored_is_not_marked_and_blocks_no_other(
    office, imap, monkeypatch
):
    receive = mailbox.receive

    def failing(reading, received_at):
        if reading.subject == "first":
            raise OSError("disk full")
        return receive(reading, received_at)

    imap.deliver(mail("first"))
    imap.deliver(mail("second"))
    with monkeypatch.context() as patch:
        patch.setattr(mailbox, "receive", failing)
        assert sweep() == READING
    assert (subjects(), imap.count("UNSEEN")) == (["second"], 1)
    assert Mailbox.objects.get().read_at is None
    assert sweep() == []
    assert (subjects(), Mailbox.objects.get().error) == (["second", "first"], "")


def test_a_backlog_counts_as_read_only_at_its_end(office, imap, monkeypatch):
    monkeypatch.setattr(mailbox, "SECONDS_PER_SWEEP", -1)
    imap.deliver(mail("one"))
    imap.deliver(mail("two"))
    sweep()
    assert (subjects(), Mailbox.objects.get().read_at) == (["one"], None)
    sweep()
    sweep()
    assert subjects() == ["one", "two"]
    assert Mailbox.objects.get().read_at is not None


def test_a_reading_counts_from_its_beginning(office, imap, monkeypatch, time_machine, go_to):
    """Mail may arrive unseen during a reading that runs past the midnight of a deadline."""
    go_to("2026-03-16", 23)
    receive = mailbox.receive

    def slow(*arguments):
        time_machine.shift(timedelta(hours=2))
        return receive(*arguments)

    monkeypatch.setattr(mailbox, "receive", slow)
    imap.deliver(mail())
    mailbox.read_mailbox()
    assert timezone.localdate(Mailbox.objects.get().read_at) == date(2026, 3, 16)


def test_a_message_over_the_limit_is_listed_with_the_reason(viewer, imap):
    imap.deliver(mail("huge", ("x" * 998 + "\n") * 27_000))
    imap.deliver(mail("small"))
    assert sweep() == []
    huge = IncomingMessage.objects.get(subject="huge")
    assert (subjects(), huge.state, huge.from_other_party) == (["huge", "small"], "unfiled", True)
    assert huge.raw.size < 1000
    assert "larger than 25 MB" in client_of(viewer).get("/admin/mail/incomingmessage/").text


@pytest.mark.django_db(transaction=True)
def test_two_readings_at_once_store_each_message_once(office, imap):
    for number in range(8):
        imap.deliver(mail(str(number)))
    done = []

    def read():
        mailbox.read_mailbox()
        connection.close()
        done.append(True)

    threads = [threading.Thread(target=read) for _ in range(2)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert (len(done), sorted(subjects())) == (2, list("01234567"))
    assert Entry.objects.filter(kind="mail.received").count() == 8


@pytest.fixture
def silent_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("down", "ConnectionRefusedError"),
        ("hanging", "timed out"),
        ("wrong password", "Authentication failed"),
        ("unknown authority", "CERTIFICATE_VERIFY_FAILED"),
        ("unknown authority by STARTTLS", "CERTIFICATE_VERIFY_FAILED"),
        ("wrong host name", "mismatch"),
        ("missing CA file", "LVLT_IMAP_CA_FILE"),
        ("no such folder", "doesn't exist"),
        ("unescaped password", "percent-encoded"),
    ],
)
def test_a_mailbox_that_cannot_be_read_says_why_without_the_password(
    viewer, imap, settings, silent_port, caplog, fault, words
):
    imap.deliver(mail())
    port = f":{imap.server.port}"
    settings.LVLT_IMAP_URL = {
        "down": imap.url.replace(port, f":{free_port()}"),
        "hanging": imap.url.replace(port, f":{silent_port}"),
        "wrong password": imap.url_with(password="not-of-the-tests"),
        "unknown authority by STARTTLS": imap.url_with("imap+tls"),
        "wrong host name": imap.url_with(host="localhost"),
        "no such folder": f"{imap.url}/Missing",
        "unescaped password": f"imaps://office:of-the-tests/{PASSWORD}@127.0.0.1{port}",
    }.get(fault, imap.url)
    if fault == "hanging":
        settings.LVLT_MAIL_TIMEOUT_SECONDS = 0.3
    if "authority" in fault or "CA" in fault:
        settings.LVLT_IMAP_CA_FILE = f"{imap.server.ca_file}.missing" if "CA" in fault else ""
    assert sweep() == READING
    state = Mailbox.objects.get()
    assert words in state.error
    assert (state.read_at, subjects()) == (None, [])
    page = client_of(viewer).get("/admin/mail/incomingmessage/").text
    assert "The mailbox could not be read" in page
    assert "of-the-tests" not in page + caplog.text
