import re

import pytest
from django.utils import timezone

from coordination.steps import outgoing
from interference.steps.outgoing import report
from lvlt.audit.models import Entry
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Administration
from lvlt.office.trail.verification import verify
from lvlt.office.versions import steps as versions
from lvlt.office.workflow.sweep import sweep
from notifications import steps as notices
from tests.fixtures.cases import draft_case, fresh, sent_case
from tests.fixtures.complaints import our_complaint, sound_readings
from tests.fixtures.notices import draft_notice
from tests.fixtures.office import client_of
from tests.fixtures.versions import draft_cancellation, draft_revision
from tests.fixtures.walking import Page, page_for

THEM, NEW, COPY = (f"{name}@ltu.example.org" for name in ("spectrum", "new", "registry"))


def correct(user, **fields):
    address = f"/admin/office/administration/{Administration.theirs().pk}/change/"
    return page_for(user, address).submit(**fields)


@pytest.mark.parametrize(
    "release",
    [
        lambda user: outgoing.release(draft_case(), user),
        lambda user: notices.release(draft_notice(), user),
        lambda user: report(our_complaint(sound_readings()), user),
        lambda user: versions.release(draft_revision("2040-01-01", reply_days=30), user),
        lambda user: versions.release(draft_cancellation("2040-01-01", "mutual"), user),
    ],
)
def test_a_letter_is_sent_by_hand_from_its_records_page(approver, officer, viewer, release):
    record = release(approver)
    letter, page = OutgoingMessage.objects.get(internal=False), page_for(officer, record)
    assert "Record as sent by hand" not in page_for(viewer, record).text
    link = dict(page.links)["Download to send by hand"]["href"]
    assert client_of(officer).get(link).content == b"X-Unsent: 1\r\n" + letter.raw.read()
    action, day = re.search(
        r'(?s)action="([^"]*sent-by-hand[^"]*)".*?"sent_on" value="(.*?)"', page.html
    ).groups()
    page = Page(page.fetch, action, {"sent_on": day})
    assert (page.path, fresh(letter).sent_on) == (record.get_absolute_url(), timezone.localdate())
    assert "Download to send by hand" not in page.buttons
    assert "does not wait to be sent by hand" in page.open(link).text


def test_every_address_gets_the_letter_once(approver, smtp):
    assert "nobody is not an e-mail address" in correct(approver, copy_addresses="nobody").text
    others = [f"a.rather.long.name.{n}@ltu.example.org" for n in range(4)]
    correct(approver, copy_addresses="\n".join([COPY, THEM.upper(), *others]))
    letter = outgoing.release(draft_case(), approver).request
    sweep()
    assert [envelope.rcpt_tos for envelope in smtp.envelopes if THEM in envelope.rcpt_tos] == [
        [THEM, COPY, *others]
    ]
    assert (fresh(letter).recipient, verify().faults) == (THEM, [])
    assert Administration.theirs().writes_from(COPY)


@pytest.mark.parametrize(("unknown", "state"), [(COPY, "sent"), (THEM, "failed")])
def test_the_main_address_decides_whether_it_went(approver, smtp, unknown, state):
    correct(approver, copy_addresses=COPY)
    smtp.unknown_addresses.append(unknown)
    letter = outgoing.release(draft_case(), approver).request
    sweep()
    assert fresh(letter).state == state


def test_a_corrected_address_applies_to_a_failed_letter(approver, smtp):
    smtp.unknown_addresses.append(THEM)
    case = outgoing.release(draft_case(), approver)
    sweep()
    released = outbox.parse_own(case.request.raw.read())
    assert "corrected address: 1." in correct(approver, email=NEW, copy_addresses=COPY).text
    page_for(approver, case.request).click("Send again").submit()
    sweep()
    [arrived] = smtp.received_by(NEW)
    assert (arrived["To"], arrived["Cc"]) == (NEW, COPY)
    assert all(arrived[name] == released[name] for name in ("Message-ID", "Subject", "From"))
    assert outbox.files_of(arrived) == outbox.files_of(released)
    assert outbox.parse_own(fresh(case.request).raw.read())["To"] == THEM
    entry = Entry.objects.get(kind="mail.readdressed")
    assert (entry.actor, entry.details["before"]) == ("approver", THEM)
    assert fresh(case).received_on == timezone.localdate()
    assert verify().faults == []


def test_a_sent_letter_keeps_its_address_until_it_turns_out_lost(approver):
    letter = sent_case(approver).request
    correct(approver, email=NEW)
    assert (fresh(letter).recipient, fresh(letter).edition) == (THEM, None)
    outbox.mark_failed(letter, "550 No such user")
    page = page_for(approver, letter).click("Use the corrected address").submit()
    link = dict(page.links)["Download to send by hand"]["href"]
    assert outbox.parse_own(client_of(approver).get(link).content)["To"] == NEW
    assert verify().faults == []
