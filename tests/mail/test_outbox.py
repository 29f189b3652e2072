from datetime import timedelta

import pytest
from django.utils import timezone

from lvlt.audit.models import Entry
from lvlt.mail import outbox
from lvlt.mail.composing import compose
from lvlt.mail.documents import File
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Administration, Alert
from lvlt.office.workflow.sweep import sweep

THEM = "spectrum@ltu.example.org"


def queued(subject="Sveiki, Šiauliai", **options):
    raw = compose("us@example.org", THEM, subject, "Ā\n.\nč", [File("../ā.txt", b"a\nb\xff")])
    return outbox.queue(raw, None, "test", **options)


def test_the_server_gets_the_stored_bytes_once(office, smtp):
    message = queued()
    sweep()
    sweep()
    message.refresh_from_db()
    assert [envelope.content for envelope in smtp.envelopes] == [message.raw.read()]
    assert (message.state, message.sent_on) == ("sent", timezone.localdate())
    assert [(d.name, d.read()) for d in message.attachments.all()] == [("_ā.txt", b"a\nb\xff")]


def test_without_a_server_it_waits_to_be_sent_by_hand(office):
    message = queued()
    sweep()
    message.refresh_from_db()
    assert message.state == "queued"
    assert outbox.record_sent_by_hand(message, timezone.localdate())
    assert not outbox.record_sent_by_hand(message, timezone.localdate())
    assert Entry.objects.filter(kind="mail.sent_by_hand").count() == 1


def test_refusals_back_off_then_fail_visibly_and_a_resend_keeps_its_id(office, smtp, time_machine):
    time_machine.move_to(timezone.now())
    smtp.refusal = "451 Try later"
    message = queued()
    for attempt, wait in enumerate(outbox.RETRY_AFTER, 1):
        sweep()
        sweep()
        message.refresh_from_db()
        assert (message.state, message.attempts) == ("queued", attempt)
        time_machine.shift(wait)
    sweep()
    message.refresh_from_db()
    assert (message.state, "Try later" in message.error) == ("failed", True)
    assert Alert.objects.filter(entry__kind="alert.undelivered").count() == 1

    smtp.refusal = None
    outbox.resend(message)
    sweep()
    assert [sent["Message-ID"] for sent in smtp.received_by()] == [message.message_id]


def test_a_message_past_its_last_day_never_goes(office, smtp):
    message = queued(last_day=timezone.localdate() - timedelta(1))
    sweep()
    message.refresh_from_db()
    assert (message.state, smtp.received_by()) == ("cancelled", [])


@pytest.mark.parametrize(
    "trick", ["\r\nBcc: x@example.org", "=?utf-8?q?=0D=0ABcc:_x@example.org?="]
)
def test_text_in_a_subject_stays_text(office, smtp, trick):
    queued(f"Hello {trick}")
    sweep()
    [received] = smtp.received_by()
    assert received["Bcc"] is None
    assert "x@example.org" in received["Subject"]


def test_a_long_message_id_of_exchange_keeps_the_thread():
    theirs = f"<AM9PR07MB{'7F' * 20}@AM9PR07MB1234.eurprd07.prod.outlook.com>"
    raw = compose("us@example.org", THEM, "Re", "Text", replying_to=theirs)
    assert f"\r\nIn-Reply-To: {theirs}\r\nReferences: {theirs}\r\n".encode() in raw


def letters_of(record, *subjects, **options):
    raws = (compose("us@example.org", THEM, subject, "Text") for subject in subjects)
    return [outbox.queue(raw, record, "test", **options) for raw in raws]


def sent(smtp):
    return [message["Subject"] for message in smtp.received_by()]


def test_the_letters_of_one_record_leave_in_order(office, smtp, time_machine):
    time_machine.move_to(timezone.now())
    smtp.refusal = "451 Try later"
    letters_of(Administration.theirs(), "withdrawal")
    sweep()
    smtp.refusal = None
    [request] = letters_of(Administration.theirs(), "request")
    letters_of(Administration.ours(), "of another record")
    outbox.deliver(request.pk)
    sweep()
    assert sent(smtp) == ["of another record"]
    time_machine.shift(outbox.RETRY_AFTER[0])
    sweep()
    assert sent(smtp) == ["of another record", "withdrawal", "request"]


@pytest.mark.parametrize(
    ("state", "going"),
    [
        ("failed", ["second", "reminder"]),
        ("cancelled", ["second", "reminder"]),
        ("sending", []),
        ("unsigned", ["reminder"]),
    ],
)
def test_what_an_earlier_letter_holds_back(office, smtp, state, going):
    first, _ = letters_of(Administration.theirs(), "first", "second")
    letters_of(Administration.theirs(), "reminder", last_day=timezone.localdate())
    later = timezone.now() + timedelta(hours=1)
    OutgoingMessage.objects.filter(pk=first.pk).update(state=state, due_at=later)
    sweep()
    assert sent(smtp) == going
