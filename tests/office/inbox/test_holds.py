from datetime import UTC, date, datetime

import pytest

from lvlt.mail import filing
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage
from lvlt.mail.reading.messages import read_message, read_upload
from lvlt.office.inbox.receiving import receive
from lvlt.office.models import Administration
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh, sent_case
from tests.fixtures.cells import register_cell
from tests.fixtures.mails import THEM, arrive, mail
from tests.fixtures.walking import page_for

STRANGER = "someone@example.net"


@pytest.fixture
def case(approver, go_to):
    go_to("2026-01-10")
    return sent_case(approver)


@pytest.fixture
def after_the_deadline(go_to):
    def state_of(case):
        go_to("2026-03-20")
        sweep()
        return fresh(case).state

    return state_of


@pytest.mark.parametrize(
    "reading",
    [
        lambda case: read_message(mail("Anything")),
        lambda case: read_message(mail("Anything"), too_large=True),
        lambda case: read_message(mail("Anything", sender="colleague@ltu.example.org")),
        lambda case: read_message(mail(body=case.reference.lower(), sender=STRANGER)),
        lambda case: read_message(mail(sender=STRANGER, In_Reply_To=case.request.message_id)),
        lambda case: read_message(mail("FW:", f"From: Spectrum <{THEM}>", sender=STRANGER)),
        lambda case: read_message(mail(Auto_Submitted="auto-replied", files={"a.pdf": b"%PDF"})),
        lambda case: read_message(mail(Auto_Submitted="auto-replied")),
        lambda case: read_upload(File("scan.pdf", b"%PDF")),
    ],
    ids=[
        "theirs",
        "too large",
        "colleague",
        "quoting",
        "thread",
        "forwarded",
        "from a registry",
        "merely marked as automatic",
        "bare file",
    ],
)
def test_what_may_be_the_reply_holds_the_deeming_until_handled(
    case, officer, after_the_deadline, reading
):
    message, _ = receive(reading(case))
    assert after_the_deadline(case) == "sent"
    assert f"waiting unfiled in the inbox: “{message}”" in page_for(officer, case).text
    filing.set_aside(message, "Not a reply.")
    assert (after_the_deadline(case), fresh(case).decided_on) == ("deemed", date(2026, 3, 17))


def test_stray_mail_and_an_out_of_office_answer_hold_nothing(case, after_the_deadline):
    arrive(mail(sender=STRANGER))
    away = arrive(mail(body="I am away.", X_Autoreply="yes", In_Reply_To=case.request.message_id))
    assert (away.kind, away.state, after_the_deadline(case)) == ("automatic", "set_aside", "deemed")


def test_waiting_mail_holds_once_its_sender_becomes_known(case, after_the_deadline):
    arrive(mail(sender="desk@ministry.example.org"))
    theirs = Administration.theirs()
    theirs.other_senders = "@ministry.example.org"
    theirs.save()
    assert after_the_deadline(case) == "sent"


def test_a_reply_of_the_last_evening_is_read_before_anything_is_deemed(
    case, officer, imap, settings, after_the_deadline
):
    imap.deliver(mail(case.reference), at=datetime(2026, 3, 16, 21, 59, tzinfo=UTC))
    settings.LVLT_IMAP_URL = imap.url_with(password="wrong")
    assert after_the_deadline(case) == "sent"
    assert "mailbox has not been read" in page_for(officer, case).text
    settings.LVLT_IMAP_URL = imap.url
    assert after_the_deadline(case) == "sent"
    form = page_for(officer, IncomingMessage.objects.get()).click("Record their reply")
    form.submit(**{f"outcome_{case.items.get().pk}": "objected"})
    assert (fresh(case).state, fresh(case).decided_on) == ("objected", date(2026, 3, 16))


def test_a_mailbox_that_was_read_and_is_empty_holds_nothing(case, imap, after_the_deadline):
    assert after_the_deadline(case) == "deemed"


def test_one_letter_that_answers_two_requests_is_overlooked_for_neither(
    case, approver, after_the_deadline
):
    other = sent_case(approver, register_cell(cell="2"))
    message = arrive(mail(f"Objection to {case.reference} and {other.reference}"))

    def record_the_proposed_reply(to):
        form = page_for(approver, message).click("Record their reply")
        form.submit(**{f"outcome_{to.items.get().pk}": "objected"})

    record_the_proposed_reply(case)
    assert after_the_deadline(other) == "sent"
    assert f"is filed only under {case}" in page_for(approver, other).text
    record_the_proposed_reply(other)
    for answered in (case, other):
        assert fresh(answered).state == "objected"
        assert message.subject in dict(page_for(approver, answered).links)
    assert page_for(approver, message).proposed == []


def test_a_mere_mention_stops_holding_once_filed_there_too(case, approver, after_the_deadline):
    other = sent_case(approver, register_cell(cell="2"))
    message = arrive(mail(case.reference, f"As with {other.reference}, we need time."))
    for _ in range(2):
        page_for(approver, message).click("File under a record").submit()
    assert after_the_deadline(other) == "deemed"
    page_for(approver, message).click("Put back").submit()
    assert message.subject not in dict(page_for(approver, other).links)
