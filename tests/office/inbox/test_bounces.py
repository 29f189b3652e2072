from datetime import date

import pytest

from coordination.steps import outgoing
from lvlt.mail import outbox
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.models import Alert
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import answered, draft_case, fresh, received_case, sent_case
from tests.fixtures.mails import THEM, arrive, delivery_report, mail
from tests.fixtures.walking import page_for


@pytest.fixture
def case(approver, go_to):
    go_to("2026-01-10")
    return sent_case(approver)


def in_plain_words(original):
    """As Exim and qmail write it."""
    text = f"{THEM}\n  550 5.1.1 Recipient address rejected: User unknown\n\n{original.decode()}"
    return mail("Mail delivery failed", text, sender="Mailer-Daemon@mx.example.org")


@pytest.mark.parametrize(
    "bounce", [delivery_report, lambda raw: delivery_report(raw, headers_only=True), in_plain_words]
)
def test_a_bounce_fails_the_letter_stops_its_clock_and_alerts(case, officer, imap, smtp, bounce):
    imap.deliver(bounce(case.request.raw.read()))
    assert sweep() == []
    case = fresh(case)
    assert (case.state, case.last_day, case.request.state) == ("released", None, "failed")
    assert case.request.error == "550 5.1.1 Recipient address rejected: User unknown"
    assert IncomingMessage.objects.get().state == "filed"
    alert = smtp.received_by(officer.email)[0]
    assert "did not reach the other Party" in alert["Subject"]
    assert "Failed mail" in page_for(officer, "/admin/").text


def test_a_bounce_of_our_answer_lets_their_clock_run_again(approver):
    case = answered(received_case(), approver, "agreed")
    outbox.record_sent_by_hand(case.answer, case.received_on)
    arrive(delivery_report(case.answer.raw.read()))
    assert fresh(case).state == "answer_released"


def test_a_receipt_changes_nothing(case):
    message = arrive(delivery_report(case.request.raw.read(), "delivered"))
    assert (message.state, fresh(case).state, Alert.objects.count()) == ("set_aside", "sent", 0)


MEMBER = "left@ltu.example.org"


@pytest.mark.parametrize(
    "report",
    [
        lambda raw: delivery_report(raw, recipient=f"{MEMBER}\nOriginal-Recipient: rfc822;{THEM}"),
        lambda raw: delivery_report(raw).replace(b"Recipient address", f"<{MEMBER}>".encode()),
        lambda raw: in_plain_words(raw).replace(b"  550", f"  {MEMBER} 550".encode()),
    ],
    ids=["final recipient", "in the refusal", "in plain words"],
)
def test_our_objection_stands_when_one_member_of_their_alias_has_left(approver, go_to, report):
    go_to("2026-01-10")
    case = answered(received_case(), approver, "objected")
    outbox.record_sent_by_hand(case.answer, case.received_on)
    message = arrive(report(case.answer.raw.read()))
    assert Alert.objects.filter(link=message.get_absolute_url()).exists()
    go_to("2026-04-01")
    sweep()
    assert (fresh(message).state, fresh(case).state) == ("unfiled", "objected")
    assert f"this report names {MEMBER}" in page_for(approver, message).text


@pytest.mark.parametrize(
    "report",
    [
        lambda raw: delivery_report(raw, "quarantined"),
        lambda raw: mail("Mail delivery failed", raw.decode(), sender="mailer-daemon@example.org"),
        lambda raw: mail(
            "Notice", f"{THEM}: mailbox full\n{raw.decode()}", sender="postmaster@a.lt"
        ),
        lambda raw: mail("Delivery failed?", f"Your mailbox is full.\n{THEM}\n{raw.decode()}"),
    ],
    ids=["unknown action", "no recipient", "no verdict", "by a person"],
)
def test_a_report_that_is_not_certain_fails_nothing_and_waits(case, report):
    message = arrive(report(case.request.raw.read()))
    assert (message.kind, message.state, fresh(case).state) == ("bounce", "unfiled", "sent")


def test_an_expired_letter_has_failed(case):
    arrive(delivery_report(case.request.raw.read(), "expired"))
    assert fresh(case).state == "released"


def test_a_bounce_from_another_address_is_left_to_an_officer(case, officer):
    message = arrive(delivery_report(case.request.raw.read(), recipient="desk@ltu.example.org"))
    assert (message.state, fresh(case).state) == ("unfiled", "sent")
    page = page_for(officer, message)
    assert "could not be tied to a letter" in page.text
    assert page.proposed == []
    page.open(case.request.get_absolute_url()).click("not delivered").submit(error="They rang.")
    assert fresh(case).state == "released"


def test_a_bounce_of_a_letter_that_we_never_sent_fails_none(case):
    arrive(delivery_report(mail(case.reference)))
    assert fresh(case).request.state == "sent"


def test_an_old_bounce_does_not_fail_the_letter_that_went_again(approver, smtp, go_to):
    go_to("2026-01-10")
    case = outgoing.release(draft_case(), approver)
    sweep()
    raw = case.request.raw.read()
    first = arrive(delivery_report(raw))
    go_to("2026-01-12")
    outbox.mark_failed(case.request, "again")
    outbox.resend(case.request)
    sweep()
    arrive(delivery_report(raw), at=first.received_at.replace(hour=0))
    assert (fresh(case).state, fresh(case).received_on) == ("sent", date(2026, 1, 12))
    arrive(delivery_report(raw))
    assert fresh(case).state == "released"


def test_a_bounced_alert_raises_no_further_alert(officer, smtp):
    arrive(mail())
    sweep()
    note = OutgoingMessage.objects.get(purpose="alert")
    assert arrive(delivery_report(note.raw.read(), recipient=officer.email)).state == "set_aside"
    assert OutgoingMessage.objects.get(purpose="alert").state == "failed"


@pytest.mark.parametrize(
    "answer",
    [
        lambda note: delivery_report(note.raw.read(), "delayed"),
        lambda note: delivery_report(note.raw.read(), recipient="private@example.net"),
        lambda note: mail(
            note.subject, sender=note.recipient, X_Autoreply="yes", In_Reply_To=note.message_id
        ),
    ],
)
def test_no_machine_answer_to_an_alert_starts_a_loop(officer, smtp, answer):
    arrive(mail("LTU-C-2026-0001"))
    sweep()
    assert arrive(answer(OutgoingMessage.objects.get(purpose="alert"))).state == "set_aside"
    assert Alert.objects.count() == 1
