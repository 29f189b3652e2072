from datetime import timedelta

import pytest
from django.utils import timezone

from lvlt.mail import outbox
from lvlt.mail.composing import compose
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Pulse
from lvlt.office.workflow.sweep import PULSE


@pytest.fixture
def failing(client, office):
    """The names of the checks that fail."""

    def ask():
        response = client.get("/health")
        assert "Secret" not in response.text
        report = response.json()
        names = {name for name, check in report.items() if name != "ok" and not check["ok"]}
        assert (response.status_code, report["ok"]) == ((503, False) if names else (200, True))
        return names

    Pulse.beat(PULSE)
    return ask


@pytest.fixture
def letter(office):
    raw = compose("a@example.org", "b@example.org", "Secret case", "Secret text")
    return outbox.queue(raw, None, "test")


def test_a_silent_worker_and_an_unread_mailbox_fail(failing, settings, time_machine):
    assert failing() == set()
    time_machine.move_to(timezone.now() + timedelta(minutes=11))
    assert failing() == {"worker"}
    settings.LVLT_IMAP_URL = "imaps://127.0.0.1"
    assert failing() == {"worker", "mailbox"}


def test_an_old_letter_fails_only_if_a_server_should_send_it(
    failing, letter, request, client, time_machine
):
    time_machine.move_to(letter.created_at + timedelta(hours=2), tick=False)
    Pulse.beat(PULSE)
    assert failing() == set()
    assert client.get("/health/").json()["outbox"]["age_seconds"] == 7200
    request.getfixturevalue("smtp")
    assert failing() == {"outbox"}


def test_an_undelivered_letter_fails(failing, letter):
    OutgoingMessage.objects.update(state="failed", error="Secret reason")
    assert failing() == {"outbox"}
