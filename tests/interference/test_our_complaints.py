import hashlib
import zipfile
from datetime import date, timedelta
from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from interference.evidence.findings import measurements_of
from interference.evidence.keeping import add_readings, leave_out
from interference.models import Complaint
from interference.steps import common, incoming, outgoing
from lvlt.mail import outbox
from lvlt.mail.documents import File, attach
from lvlt.mail.models import Document, OutgoingMessage
from lvlt.office.desk import registry
from lvlt.office.refusals import OutOfTurn, Refused
from tests.fixtures.complaints import fresh, our_complaint, reading, url
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text


def last_letter():
    return pdf_text(OutgoingMessage.objects.latest("pk").attachments.earliest("pk").read())


def post():
    outbox.record_sent_by_hand(OutgoingMessage.objects.latest("pk"), timezone.localdate())


@pytest.fixture
def reported(approver, go_to):
    go_to("2026-03-02")
    return outgoing.report(our_complaint(), approver)


def with_measures(complaint, officer):
    today = timezone.localdate()
    measure = {"taken_on": today, "cell_name": "Joniškis 1", "action": "Tilted", "effect": "−9 dB"}
    return outgoing.record_measures(complaint, officer, received_on=today, measures=[measure])


def test_only_an_approver_reports_and_only_our_own(officer, approver):
    complaint = our_complaint()
    with pytest.raises(PermissionDenied):
        outgoing.report(complaint, officer)
    with pytest.raises(OutOfTurn):
        incoming.close(complaint, approver, reason="Not theirs to close")


def test_from_the_report_to_its_resolution(reported, officer, approver, go_to):
    day = go_to("2026-03-04")
    complaint = outgoing.record_acknowledgement(
        reported, officer, received_on=day, their_reference="RRT-17"
    )
    assert (complaint.state, complaint.their_reference) == ("acknowledged", "RRT-17")
    assert outgoing.record_investigation(complaint, officer, received_on=day).state == (
        "investigating"
    )
    go_to("2026-03-10")
    complaint = with_measures(complaint, officer)
    with pytest.raises(Refused, match="confirming measurement first"):
        outgoing.resolve(complaint, approver)

    add_readings(complaint, [reading(0, 30, measured_at=timezone.now() - timedelta(3))])
    with pytest.raises(Refused, match="must date from"):
        outgoing.resolve(complaint, approver)
    add_readings(complaint, [reading(0, 30), reading(150, 32)])
    with pytest.raises(Refused, match="must date from"):
        outgoing.resolve(complaint, approver)  # the early reading would be in its median
    leave_out(complaint, 4, 4, "Before their measures")
    complaint = outgoing.resolve(complaint, approver)

    assert (complaint.state, complaint.closed_on) == ("resolved", date(2026, 3, 10))
    assert [m.evidence.median_dbuvm for m in measurements_of(complaint)] == [47, 31]
    assert "a median of 31.0 dBµV/m, against 47.0 dBµV/m in our report" in last_letter()
    with pytest.raises(Refused, match="closed"):
        add_readings(reported, [reading(10)])


def test_readings_after_each_answer_and_after_reopening_are_kept_apart(reported, officer, approver):
    complaint = reported
    for field_dbuvm, outcome in [(45, outgoing.persist), (20, outgoing.resolve)]:
        complaint = with_measures(complaint, officer)
        add_readings(complaint, [reading(0, field_dbuvm - 1)])
        add_readings(complaint, [reading(150, field_dbuvm + 1)])
        complaint = outcome(complaint, approver)
    complaint, client = common.reopen(complaint, officer, reason="It is back."), client_of(officer)
    assert "before it was reopened" in client.get(url("page", complaint)).text
    add_readings(complaint, [reading(0, 60)])

    assert [m.evidence.median_dbuvm for m in measurements_of(complaint)] == [47, 45, 20, 60]
    assert "before it was reopened" not in client.get(url("page", complaint)).text


def test_only_a_letter_that_complains_makes_the_statement(reported, officer, approver):
    complaint = with_measures(reported, officer)
    add_readings(complaint, [reading(0, 30)])
    complaint = outgoing.persist(complaint, approver)
    assert "Incomplete evidence" in last_letter()
    outgoing.resolve(complaint, approver)
    assert "Annex: measurements" in last_letter()
    assert "§3.4" not in last_letter()


def test_the_page_says_that_the_report_has_not_gone(reported, officer):
    client = client_of(officer)
    assert "A letter has not gone yet" in client.get(url("page", reported)).text
    post()
    assert "A letter has not gone yet" not in client.get(url("page", reported)).text


def test_their_word_cannot_be_older_than_the_report(reported, officer):
    with pytest.raises(Refused, match="before the report"):
        outgoing.record_acknowledgement(reported, officer, received_on=date(2026, 3, 1))


@pytest.mark.parametrize(("purpose", "provision"), [("information", "15.41"), ("action", "15.42")])
def test_what_persists_goes_to_the_bureau(reported, officer, approver, purpose, provision):
    complaint = outgoing.persist(with_measures(reported, officer), approver)
    assert complaint.state == "persisting"
    complaint = outgoing.refer(complaint, approver, request=purpose)

    assert (complaint.state, complaint.referred_on) == ("referred", date(2026, 3, 2))
    assert f"No. {provision}" in last_letter()
    to_the_bureau = pdf_text(Document.objects.get(name__contains="Letter to the").read())
    assert f"No. {provision}" in to_the_bureau
    assert "Tilted" in to_the_bureau


def test_a_withdrawn_complaint_reopens_and_its_next_report_is_a_revision(reported, approver):
    complaint = outgoing.withdraw(reported, approver, reason="Our own repeater was at fault.")
    assert "Our own repeater was at fault." in last_letter()
    complaint = common.reopen(complaint, approver, reason="It is back.")
    assert (complaint.state, complaint.closed_on) == ("draft", None)
    assert [r.revision for r in outgoing.report(complaint, approver).reports.all()] == [0, 1]


def test_a_follow_up_is_proposed_after_the_offices_period(reported, office, approver, go_to):
    go_to("2026-04-01")
    assert not Complaint.objects.to_follow_up()  # the report never left
    post()
    office.follow_up_days = 10
    office.save()
    [deadline] = registry.deadlines.collect(date(2026, 4, 1), date(2026, 5, 1))
    assert deadline.day == date(2026, 4, 11)

    go_to("2026-04-10")
    assert not Complaint.objects.to_follow_up()
    go_to("2026-04-11")
    client = client_of(approver)
    assert "They are silent: send a follow-up" in client.get("/admin/").text
    assert client.get(url("page", reported)).context["buttons"][0].step is outgoing.follow_up

    outgoing.follow_up(reported, approver)
    post()
    assert "We have had no reply." in last_letter()
    assert not Complaint.objects.to_follow_up()
    outgoing.record_acknowledgement(reported, approver, received_on=go_to("2026-04-15"))
    go_to("2026-04-24")
    assert not Complaint.objects.to_follow_up()
    go_to("2026-04-25")
    assert list(Complaint.objects.to_follow_up()) == [reported]


def test_the_dossier_has_everything_and_its_hashes_hold(reported, viewer):
    post()
    attach(File("spectrum.png", b"a plot"), reported)
    archive = zipfile.ZipFile(BytesIO(client_of(viewer).get(url("dossier", reported)).content))

    hashes = dict(
        line.split("  ", 1)[::-1] for line in archive.read("manifest.sha256").decode().splitlines()
    )
    assert hashes.keys() == set(archive.namelist()) - {"manifest.sha256"}
    assert all(hashlib.sha256(archive.read(name)).hexdigest() == h for name, h in hashes.items())
    assert fresh(reported).reports.get().document.sha256 in hashes.values()
    for ending in ("measurement 1.csv", "spectrum.png", ".eml", "audit.jsonl"):
        assert any(name.endswith(ending) for name in hashes)
