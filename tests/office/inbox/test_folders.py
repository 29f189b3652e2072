"""Mail that a person or a rule takes out of the folder before it is read."""

from datetime import UTC, date, datetime

import pytest
from django.core.management import call_command

from lvlt.mail import vanished
from lvlt.mail.imap import Folder
from lvlt.mail.models import IncomingMessage, Mailbox
from lvlt.office.models import Alert
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh, sent_case
from tests.fixtures.mails import US, mail
from tests.fixtures.walking import page_for
from tests.office.inbox.test_mailbox import READING, subjects

STRANGER = "someone@example.net"
pytestmark = pytest.mark.usefixtures("without_pdfs")


@pytest.fixture
def case(approver, imap, go_to):
    """Ours, with the mailbox last read on its last day."""
    go_to("2026-01-10")
    case = sent_case(approver)
    go_to("2026-03-16", 10)
    assert sweep() == []
    go_to("2026-03-16", 15)
    return case


def is_deemed(case, go_to):
    go_to("2026-03-17")
    assert sweep() == []
    return fresh(case).state == "deemed"


@pytest.mark.parametrize("folder", ["Junk", "Deleted Items", "Lietuva.Šiaulių (2026)"])
def test_a_reply_that_was_moved_is_found_with_its_day(case, imap, go_to, folder):
    imap.deliver(mail("Objection"))
    imap.move_last(folder)
    assert not is_deemed(case, go_to)
    assert IncomingMessage.objects.get().received_on == date(2026, 3, 16)
    assert not vanished.doubts()


def test_of_other_folders_only_what_concerns_us_is_taken_and_once(case, imap, go_to):
    read = mail("read before")
    imap.deliver(read)
    sweep()
    for raw in (
        b"X-Written-Anew: by Exchange\r\n" + read,
        mail("private", sender=STRANGER),
        mail("quoting", case.reference, sender=STRANGER),
        mail("in the thread", sender=STRANGER, In_Reply_To=case.request.message_id),
        mail("sent by us", case.reference, sender=US),
    ):
        imap.put("Other", raw)
    imap.put("Other", mail("years ago"), at=datetime(2020, 1, 1, tzinfo=UTC))
    imap.put("Drafts", mail("draft", case.reference, sender=""), r"(\Draft)")
    assert sweep() == sweep() == []
    assert subjects() == ["read before", "quoting", "in the thread"]
    with imap.opened_by_a_person() as client:
        assert b"UNSEEN 6" in client.status("Other", "(UNSEEN)")[1][0]


def test_stray_mail_that_was_moved_and_read_mail_that_was_deleted_leave_no_doubt(case, imap, go_to):
    imap.deliver(mail(sender=STRANGER))
    sweep()
    imap.move_last()
    imap.deliver(mail(sender=STRANGER))
    imap.move_last("Newsletters")
    assert is_deemed(case, go_to)


@pytest.mark.parametrize("then", ["nothing", "more mail", "spam", "old mail is filed"])
def test_a_message_that_vanished_holds_the_deeming_until_an_officer_clears_it(
    case, officer, imap, go_to, then
):
    imap.deliver(mail("Objection"))
    imap.move_last()
    if then == "more mail":
        imap.deliver(mail(sender=STRANGER))
    elif then == "spam":
        imap.put("Junk Email", mail(sender=STRANGER))
    elif then == "old mail is filed":
        imap.put("Other", mail(sender=STRANGER), at=datetime(2026, 2, 1, tzinfo=UTC))
    assert not is_deemed(case, go_to)
    assert not is_deemed(case, go_to)
    assert "must clear that doubt" in page_for(officer, case).text
    assert [doubt.details["count"] for doubt in vanished.doubts()] == [1]

    form = page_for(officer, "/admin/mail/incomingmessage/").click("Clear the doubt")
    assert "required" in form.submit(reason="").text
    form.submit(reason="The trace shows an advertisement.")
    assert "No mail is missing" in form.submit(reason="Twice").text
    assert not Alert.objects.filter(entry__kind=vanished.VANISHED.kind, dismissed=False)
    assert is_deemed(case, go_to)
    call_command("verify_audit")


def test_a_doubt_that_arose_after_the_page_was_opened_is_not_cleared_unseen(case, officer, imap):
    def vanish():
        imap.deliver(mail())
        imap.move_last()
        sweep()

    vanish()
    form = page_for(officer, Alert.objects.get().link)
    vanish()
    assert "More mail has vanished" in form.submit(reason="Spam").text
    assert vanished.doubts().count() == 2


def test_what_was_deleted_before_the_first_reading_is_no_doubt(office, imap):
    imap.deliver(mail())
    imap.move_last()
    assert sweep() == sweep() == []
    assert not vanished.doubts()


def test_mail_that_comes_and_is_moved_during_a_reading_is_no_doubt(case, imap, monkeypatch):
    other_names = Folder.other_names

    def meanwhile(folder):
        imap.deliver(mail("quick"))
        imap.move_last("Other")
        return other_names(folder)

    with monkeypatch.context() as patch:
        patch.setattr(Folder, "other_names", meanwhile)
        sweep()
    sweep()
    assert (subjects(), list(vanished.doubts())) == (["quick"], [])


def test_a_folder_that_cannot_be_opened_is_named_and_can_be_left_out(office, imap, settings):
    imap.put("Locked", mail())
    (imap.maildir / ".Locked/cur").chmod(0)
    try:
        assert sweep() == READING
        assert "“Locked” cannot be opened" in Mailbox.objects.get().error
        assert Mailbox.objects.get().read_at is None
        settings.LVLT_IMAP_SKIP_FOLDERS = ["lock*"]
        assert sweep() == []
    finally:
        (imap.maildir / ".Locked/cur").chmod(0o700)
