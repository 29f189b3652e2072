from datetime import date

import pytest

from lvlt.audit.models import Entry
from lvlt.mail import outbox
from tests.fixtures.office import client_of
from tests.mail.test_outbox import queued


def labels(user, message):
    page = client_of(user).get(message.get_absolute_url())
    return [str(button.label) for button in page.context["buttons"]]


def handle(user, message, name, **data):
    response = client_of(user).post(f"{message.get_absolute_url()}step/{name}/", data)
    message.refresh_from_db()
    return response


def failed(**options):
    message = queued(**options)
    outbox.record_sent_by_hand(message, date(2026, 1, 10))
    outbox.mark_failed(message, "550 No such user")
    return message


def test_the_page_shows_the_message_and_gives_its_exact_bytes(viewer):
    message = queued("<b>Sveiki</b>")
    client = client_of(viewer)
    page = client.get(message.get_absolute_url())
    assert "&lt;b&gt;Sveiki" in page.text
    assert "_ā.txt" in page.text
    assert [entry.kind for entry in page.context["history"]] == ["mail.queued"]
    assert client.get(page.context["links"][0].url).content == message.raw.read()
    assert "&lt;b&gt;Sveiki" in client.get("/admin/mail/outgoingmessage/").text


@pytest.mark.parametrize(
    ("day", "error"),
    [("2026-01-09", "only released on"), ("2026-01-13", "not to be sent after"),
     ("2026-01-15", "has not come yet")],
)  # fmt: skip
def test_the_day_of_sending_by_hand_must_be_possible(officer, go_to, day, error):
    go_to("2026-01-10")
    message = queued(last_day=date(2026, 1, 12))
    go_to("2026-01-14")
    assert error in handle(officer, message, "sent-by-hand", sent_on=day).text
    assert message.state == "queued"


def test_sending_by_hand_is_recorded_once_in_the_officers_name(officer, go_to):
    go_to("2026-01-10")
    message = queued()
    go_to("2026-01-14")
    handle(officer, message, "sent-by-hand", sent_on="2026-01-10")
    handle(officer, message, "sent-by-hand", sent_on="2026-01-11")
    assert (message.state, message.sent_on) == ("sent", date(2026, 1, 10))
    assert Entry.objects.get(kind="mail.sent_by_hand").actor == "officer"
    assert labels(officer, message) == ["Record as not delivered"]
    handle(officer, message, "undelivered", error="They rang to say so")
    assert (message.state, message.sent_on) == ("failed", None)


def test_only_an_approver_sends_a_failed_letter_again(viewer, officer, approver, smtp):
    message = failed()
    assert "550 No such user" in client_of(viewer).get(message.get_absolute_url()).text
    assert labels(viewer, message) == []
    assert labels(officer, message) == ["Record as sent by hand"]
    assert handle(viewer, message, "sent-by-hand", sent_on="2026-01-10").status_code == 403
    assert handle(officer, message, "resend").status_code == 403
    handle(approver, message, "resend")
    assert message.state == "queued"


def test_a_letter_past_its_last_day_can_only_be_accounted_for(approver, smtp, go_to):
    go_to("2026-01-14")
    message = failed(last_day=date(2026, 1, 12))
    assert labels(approver, message) == ["Record as sent by hand", "Give up sending"]
    handle(approver, message, "resend")
    assert message.state == "failed"
    handle(approver, message, "give-up")
    assert message.state == "cancelled"
