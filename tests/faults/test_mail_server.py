"""A mail server that is down, refuses or hangs. A request's clock starts only once it has gone."""

import socket
from datetime import timedelta

import pytest
from django.urls import reverse

from coordination.steps import outgoing
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Alert
from tests.faults.site import verify_trail
from tests.fixtures.cases import draft_case, fresh
from tests.fixtures.office import client_of


@pytest.fixture
def case(site, approver):
    return outgoing.release(draft_case(), approver)


@pytest.fixture
def port():
    """One of our own, on which nothing listens yet."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved


def assert_sent(case, smtp, times=1):
    assert [e.content for e in smtp.envelopes] == [case.request.raw.read()] * times
    assert (fresh(case).state, fresh(case.request).error) == ("sent", "")
    verify_trail()


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("down", "Connection refused"),
        ("never greets", "timed out"),
        ("refuses for now", "451"),
        ("takes it and hangs", "timed out"),
    ],
)
def test_a_letter_waits_with_the_reason_and_goes_when_the_server_is_back(
    site, case, smtp, port, approver, time_machine, fault, error
):
    healthy = dict(site.variables)
    if fault in ("down", "never greets"):
        site.variables["EMAIL_URL"] = f"smtp://127.0.0.1:{port.getsockname()[1]}"
    if fault == "never greets":
        port.listen()
    smtp.refusal = "451 Try later" if fault == "refuses for now" else None
    smtp.hangs = fault == "takes it and hangs"
    if error == "timed out":
        site.variables["LVLT_MAIL_TIMEOUT_SECONDS"] = "2"
    site.run("sweep")

    assert (fresh(case.request).state, fresh(case).received_on) == ("queued", None)
    assert error in client_of(approver).get(case.request.get_absolute_url()).text

    site.variables, smtp.refusal, smtp.hangs = healthy, None, False
    time_machine.shift(outbox.RETRY_AFTER[0] + timedelta(minutes=1))
    site.run("sweep")
    # Without an answer there is no knowing that it arrived, so the same bytes go again.
    assert_sent(case, smtp, times=2 if fault == "takes it and hangs" else 1)


@pytest.mark.parametrize("refused", ["No such user", "Too large"])
def test_a_final_refusal_fails_at_once_and_a_resend_keeps_its_message_id(
    site, case, smtp, approver, refused
):
    smtp.refusal = "552 Too large"
    smtp.unknown_addresses = [case.request.recipient] if refused == "No such user" else []
    site.run("sweep")
    assert (fresh(case.request).state, fresh(case).received_on) == ("failed", None)
    assert Alert.objects.get().entry.kind == "alert.undelivered"
    client = client_of(approver)
    assert refused in client.get(case.request.get_absolute_url()).text

    smtp.refusal, smtp.unknown_addresses = None, []
    client.post(reverse("admin:mail_outgoingmessage_handle", args=[case.request.pk, "resend"]))
    site.run("sweep")
    assert_sent(case, smtp)
    assert smtp.received_by()[0]["Message-ID"] == OutgoingMessage.objects.get().message_id
