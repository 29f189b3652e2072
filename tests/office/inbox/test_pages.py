from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lvlt.audit.keys import key_of
from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Administration
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cases import fresh, reply, sent_case
from tests.fixtures.mails import THEM, arrive, damaged_mail, mail
from tests.fixtures.office import client_of
from tests.fixtures.walking import page_for
from tests.shared import DATA

INBOX = "/admin/mail/incomingmessage/"
STRANGER = "someone@example.net"
T12 = (DATA / "request.t12.txt").read_bytes()
RECEIVED = "from a by mx.lva.example.org; Fri, 9 Jan 2026 22:30:00 +0000"


@pytest.fixture
def today(go_to):
    return go_to("2026-01-20")


def upload(user, name, content, received_on=""):
    form = page_for(user, INBOX).click("Upload a message")
    return form.submit(file=SimpleUploadedFile(name, content), received_on=received_on)


def test_an_uploaded_message_is_received_when_our_server_got_it_and_kept_once(officer, today):
    raw = mail(Received=RECEIVED, Date="Mon, 5 Jan 2026 10:00:00 +0200")
    assert "so that day was taken" in upload(officer, "saved.eml", raw, "15.01.2026").text
    assert "already in the inbox" in upload(officer, "again.txt", raw).text
    message = IncomingMessage.objects.get()
    assert (message.raw.read(), message.received_on) == (raw, date(2026, 1, 10))


@pytest.mark.parametrize(("name", "content"), [("a.eml", mail(Message_ID="")), ("a.txt", T12)])
def test_a_file_that_does_not_say_when_it_came_needs_the_day(officer, today, name, content):
    assert "does not say when it reached us" in upload(officer, name, content).text
    assert "has not come yet" in upload(officer, name, content, "21.01.2026").text
    assert not IncomingMessage.objects.exists()
    upload(officer, name, content, "12.01.2026")
    assert IncomingMessage.objects.get().received_on == date(2026, 1, 12)


def test_a_bare_attachment_is_matched_and_proposed_like_a_message(approver, today):
    case = sent_case(approver)
    assert upload(approver, f"{case}.pdf", b"%PDF", str(today)).proposed == ["Record their reply"]
    assert upload(approver, "a.txt", T12, str(today)).proposed == ["Open a case for their request"]


def test_an_upload_that_is_empty_or_over_the_limit_is_refused(officer, today):
    assert "is empty" in upload(officer, "a.eml", b"", str(today)).text
    assert "larger than 25 MB" in upload(officer, "a.eml", b"x" * (25 * 2**20 + 1), str(today)).text
    assert not IncomingMessage.objects.exists()


@pytest.mark.parametrize(
    ("sender", "is_flagged"),
    [
        (THEM.upper(), False),
        ("desk@office.example.org", False),
        ("desk@bad-office.example.org", True),
        (f'"{THEM}" <{STRANGER}>', True),
        ("", True),
    ],
)
def test_an_unknown_sender_is_flagged_up_to_the_confirmation(officer, sender, is_flagged):
    theirs = Administration.theirs()
    theirs.other_senders = "@office.example.org"
    theirs.save()
    page = page_for(officer, arrive(mail(sender=sender, files={"a.txt": T12})))
    for shown in (page.open(INBOX), page, page.click("Open a case")):
        assert ("Unknown sender" in shown.text) == is_flagged


def test_mail_for_a_closed_case_waits_without_a_proposal(approver):
    case = reply(sent_case(approver), approver, "agreed")
    message = arrive(mail(In_Reply_To=case.request.message_id))
    page = page_for(approver, message)
    assert (message.state, page.proposed) == ("unfiled", [])
    assert "This record is closed" in page.text
    page.click("File under a record").submit()
    assert (fresh(message).filings(), fresh(case).state) == ({key_of(case): str(case)}, "agreed")


def test_our_own_moves_are_not_offered_from_their_mail(approver):
    buttons = page_for(approver, arrive(mail(sent_case(approver).reference))).buttons
    assert "Record their acknowledgement" in buttons
    assert "Withdraw the request" not in buttons


def test_filing_asks_for_a_reference_that_exists(approver):
    case, message = sent_case(approver), arrive(mail())
    form = page_for(approver, message).click("File under a record")
    assert "No record has the reference" in form.submit(record="LVA-C-1999-0001").text
    form.submit(record=case.reference.lower())
    assert "approver filed “Hello”" in page_for(approver, case).text


def test_setting_aside_and_correcting_the_receipt_leave_their_reasons(officer, today):
    message = arrive(mail())
    form = page_for(officer, message).click("Correct the date of receipt")
    assert "required" in form.submit(received_on="12.01.2026").text
    page = form.submit(received_on="12.01.2026", reason="It lay in the junk folder.")
    page = page.click("Set aside").submit(reason="A greeting.")
    assert "to 12 Jan 2026: It lay in the junk folder." in page.text
    assert "aside: A greeting." in page.text
    page.click("Put back").submit()
    assert (fresh(message).state, fresh(message).received_on) == ("unfiled", date(2026, 1, 12))


def test_only_stray_mail_is_set_aside_in_bulk(officer, viewer):
    stray, theirs = arrive(mail(sender=STRANGER)), arrive(mail())
    chosen = {"action": "set_strays_aside", "_selected_action": [stray.pk, theirs.pk]}
    client_of(viewer).post(INBOX, chosen)
    assert fresh(stray).state == "unfiled"
    assert "requests or replies: 1" in client_of(officer).post(INBOX, chosen, follow=True).text
    assert (fresh(stray).state, fresh(theirs).state) == ("set_aside", "unfiled")


def test_a_viewer_reads_and_changes_nothing(viewer):
    message = arrive(mail(files={"a.txt": T12}))
    assert page_for(viewer, message).buttons == ["Download the message"]
    for path in (f"{INBOX}upload/", f"{INBOX}{message.pk}/step/set-aside/"):
        assert client_of(viewer).post(path, {"reason": "x"}).status_code == 403


def test_markup_stays_text_and_attachments_only_download(officer):
    live = "<img src=x onerror=alert(1)>"
    files = {"page.html": live.encode(), "drawing.svg": b"<svg onload='alert(1)'/>"}
    message = arrive(mail(live, live, files=files))
    html_only = arrive(f"From: {THEM}\nContent-Type: text/html\n\n<b>Agreed</b>{live}".encode())
    assert live in page_for(officer, message).text
    for target in (message, html_only, INBOX, "/admin/"):
        assert "<img src=x" not in page_for(officer, target).html
    for document in (message.raw, *message.attachments.all()):
        headers = client_of(officer).get(document.get_absolute_url()).headers
        assert headers["Content-Disposition"].startswith("attachment")
        assert headers["Content-Type"] == "application/octet-stream"
        assert headers["X-Content-Type-Options"] == "nosniff"


def test_the_list_makes_no_more_queries_for_more_mail(officer):
    client, counts = client_of(officer), []
    for _ in range(3):
        arrive(mail("", files={"a.txt": b"A"}))
        with CaptureQueriesContext(connection) as queries:
            client.get(INBOX)
        counts.append(len(queries))
    assert counts[1] == counts[2]


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.binary() | damaged_mail())
def test_any_bytes_are_stored_and_shown(officer, raw):
    message = arrive(raw)
    assert fresh(message).raw.read() == raw
    assert client_of(officer).get(message.get_absolute_url()).status_code == 200


def test_the_pages_are_accessible(page, officer):
    message = arrive(mail("Long" * 40, "word" * 200, sender=STRANGER, files={"a.txt": T12}))
    log_in(page, officer)
    for path in (INBOX, f"{INBOX}upload/", message.get_absolute_url()):
        page.goto(path)
        assert accessibility_faults(page) == []
