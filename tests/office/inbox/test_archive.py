"""The office's old mail folder."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from coordination.models import Case
from lvlt.mail import archives
from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Alert
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh, sent_case
from tests.fixtures.history import import_history, past
from tests.fixtures.mails import arrive, mail, zipped
from tests.fixtures.walking import page_for
from tests.shared import DATA

DATED = {"Date": "Fri, 01 Apr 2016 10:00:00 +0300"}
QUOTING = mail("Your 4.1-7/112", "From now on we agree.", **DATED)
STRAY = mail(
    "Coordination",
    "Minutes of Bauska",
    files={"a.txt": (DATA / "request.t12.txt").read_bytes()},
    **DATED,
)
MBOX = b"".join(
    b"From a@example.org Fri Apr  1 10:00:00 2016\n%s\n"
    % raw.replace(b"\nFrom now", b"\n>From now")
    for raw in (QUOTING, STRAY)
)


def upload(user, files):
    chosen = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return page_for(user, "/admin/mail/archive/").submit(messages=chosen)


@pytest.mark.parametrize(
    "files",
    [
        {"1.eml": QUOTING, "2.eml": STRAY, "copy.eml": STRAY},
        {"mail.zip": zipped({"2016/1.eml": QUOTING, "2016/2.eml": STRAY, "__MACOSX/x": b"x"})},
        {"Inbox": MBOX},
        {"mail.zip": zipped({"Inbox.mbox": MBOX})},
    ],
    ids=["files", "zip", "mbox", "zipped mbox"],
)
def test_what_quotes_a_reference_is_filed_and_the_rest_is_searchable(officer, files):
    import_history(past())
    preview = upload(officer, files)
    assert "Messages to archive: 2. Of those, to file under a record: 1." in preview.text
    assert not IncomingMessage.objects.exists()
    preview.submit()
    assert "archived already" in preview.submit().text
    quoting, stray = IncomingMessage.objects.order_by("pk")
    assert (quoting.about_label, quoting.body) == ("4.1-7/112", "From now on we agree.")
    assert (stray.state, stray.received_on) == ("archived", date(2016, 4, 1))
    assert "Coordination" in dict(preview.open("/admin/search/?q=Bauska").links)
    assert (sweep(), Alert.objects.count(), verify().faults) == ([], 0, [])


def test_archived_mail_holds_no_deeming(approver, go_to, without_pdfs):
    go_to("2026-01-10")
    case = sent_case(approver)
    upload(approver, {"1.eml": STRAY, "2.eml": mail(case.reference)}).submit()
    go_to("2026-03-17")
    sweep()
    assert fresh(case).state == "deemed"


def test_mail_that_waits_in_the_inbox_is_left_there(officer):
    import_history(past())
    waiting = arrive(QUOTING)
    upload(officer, {"1.eml": QUOTING}).submit()
    assert fresh(waiting).state == "unfiled"


def test_archiving_again_files_it_under_a_case_that_has_come_since(officer):
    upload(officer, {"1.eml": QUOTING}).submit()
    import_history(past())
    upload(officer, {"1.eml": QUOTING}).submit()
    assert IncomingMessage.objects.get().about_label == str(Case.objects.get())
    assert verify().faults == []


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"Inbox": MBOX * 2}, "One upload can hold 3 messages"),
        ({"a.zip": zipped(dict.fromkeys("abcd", b"x"))}, "One upload can hold 3 messages"),
        ({"a.zip": zipped({"a": bytes(2**20 + 1)})}, "and 1 MB, unpacked"),
        ({"a.zip": zipped({"a": QUOTING})[:-30]}, "is damaged"),
        ({"a.pst": b"!BDN"}, "is an Outlook data file"),
        ({"a.eml": b""}, "There is no message"),
    ],
)
def test_what_is_beyond_the_limits_is_refused(officer, monkeypatch, files, cause):
    monkeypatch.setattr(archives, "MOST_MESSAGES", 3)
    monkeypatch.setattr(archives, "MOST_MB", 1)
    assert cause in upload(officer, files).text
