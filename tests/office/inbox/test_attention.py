from datetime import timedelta

import pytest

from lvlt.mail import filing
from lvlt.mail.reading.messages import read_message
from lvlt.office.inbox.receiving import receive
from lvlt.office.models import Alert
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.mails import arrive, mail
from tests.fixtures.walking import page_for
from tests.shared import DATA

STRANGER = "someone@example.net"


def test_officers_hear_of_theirs_and_of_a_strangers_request_but_not_of_stray_mail(officer, smtp):
    arrive(mail("Theirs"))
    arrive(mail("Notices", sender=STRANGER, files={"a": (DATA / "request.t12.txt").read_bytes()}))
    arrive(mail("Stray", sender=STRANGER))
    sweep()
    subjects = [message["Subject"] for message in smtp.received_by(officer.email)]
    assert [s.partition(":")[0] for s in subjects if "may be a request" in s] == [
        "Theirs",
        "Notices",
    ]


def test_mail_left_unfiled_is_warned_of_on_the_days_of_a_request(officer, smtp, go_to):
    received_on, warned_on = go_to("2026-01-10"), []
    message = arrive(mail())
    arrive(mail(sender=STRANGER))
    for day in [29, 30, 31, 40, 45, 59, 60]:
        go_to(received_on + timedelta(day))
        assert sweep() == []
        warnings = [m for m in smtp.received_by(officer.email) if "still unfiled" in m["Subject"]]
        warned_on += [day] * (len(warnings) - len(warned_on))
    assert warned_on == [30, 40, 45, 60]
    assert page_for(officer, "/admin/").text.count("unless we answer by 16 Mar 2026") == 1
    filing.set_aside(message, "A greeting.")
    go_to(received_on + timedelta(64))
    sweep()
    assert not Alert.objects.filter(dismissed=False).exists()


def test_stray_mail_cannot_push_theirs_off_home(officer):
    for number in range(10):
        arrive(mail(f"Offer {number}", sender=STRANGER))
    arrive(mail("Theirs"))
    queue = page_for(officer, "/admin/").text
    assert queue.index("Theirs") < queue.index("Offer 0") < queue.index("Unknown sender")


@pytest.mark.parametrize(
    ("raw", "too_large"),
    [
        (mail(sender="colleague@ltu.example.org"), False),
        (mail("Dėl dažnių koordinavimo", sender="a@example.net", files={"a.pdf": b"%PDF"}), False),
        (mail(sender="a@example.net", files={"a.7z": b"7z"}), False),
        (mail(sender="a@example.net"), True),
    ],
    ids=["their domain", "only a letter", "packed", "too large"],
)
def test_a_request_from_a_new_address_is_announced(office, raw, too_large):
    receive(read_message(raw, too_large=too_large))
    assert Alert.objects.get().entry.kind == "alert.new_mail"
