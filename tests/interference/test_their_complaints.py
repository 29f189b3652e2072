import pytest
from django.db import DatabaseError, transaction
from django.utils import timezone

from interference.models import Complaint, Measure
from interference.steps import common, incoming
from lvlt.office.desk.agenda import open_alerts
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cells import register_cell
from tests.fixtures.complaints import fresh, our_complaint, reading, their_complaint, url
from tests.fixtures.office import client_of
from tests.interference.test_our_complaints import last_letter


def test_a_complaint_is_recorded_whatever_it_lacks(officer):
    typed = {"place": "Žagarė", "received_on": timezone.localdate(), "item_c": "LTE!"}
    page = client_of(officer).post(url("receive"), typed, follow=True).text
    assert Complaint.objects.get().state == "received"
    assert "does not meet §3.4. There are no readings yet" in page
    assert "Item c: “LTE!” is not a class of emission" in page


def test_it_is_recorded_only_once(officer):
    first = their_complaint(their_reference="RRT-9")
    with pytest.raises(Refused, match=f"already recorded, as {first}"):
        their_complaint(their_reference="RRT-9")


def test_the_acknowledgement_accepts_no_responsibility_and_asks_for_more(approver):
    complaint = their_complaint([reading(0), reading(62.5)])
    assert incoming.acknowledge(complaint, approver, shortfalls=True).state == "acknowledged"
    letter = last_letter()
    assert "No. 15.35" in letter
    assert "not an acceptance of responsibility" in letter
    assert "62 m apart along the border" in letter


def test_measures_are_told_once_and_then_frozen(officer, approver):
    cell, today = register_cell(), timezone.localdate()
    complaint = their_complaint()
    with pytest.raises(Refused, match="Record a measure first"):
        incoming.tell_measures(complaint, approver)
    client = client_of(officer)
    for action in ("Mistyped", "Power lowered"):
        typed = {"taken_on": today, "cell": cell.pk, "action": action, "effect": "6 dB less"}
        client.post(url("step", complaint, "add_measure"), typed)
    slip = complaint.measures.get(action="Mistyped")
    client.post(url("step", complaint, "remove_measure"), {"measure": slip.pk})

    assert incoming.tell_measures(complaint, approver).state == "measures_taken"
    assert "Eleja / 1: Power lowered Effect: 6 dB less" in last_letter()
    assert "Mistyped" not in last_letter()
    with pytest.raises(DatabaseError), transaction.atomic():
        Measure.objects.update(action="Something else")

    assert incoming.record_persistence(complaint, officer, received_on=today).state == "persisting"
    incoming.add_measure(complaint, officer, taken_on=today, action="Switched off")
    incoming.tell_measures(complaint, approver)
    assert "Switched off" in last_letter()
    assert "Power lowered" not in last_letter()


def test_a_source_that_is_not_ours_is_told_closed_and_can_be_reopened(officer, approver):
    complaint = incoming.deny(their_complaint(), approver, reason="We have no site there.")
    assert complaint.state == "not_ours"
    assert "We have no site there." in last_letter()
    assert incoming.close(complaint, officer, reason="No more was heard.").is_closed
    assert common.reopen(complaint, officer, reason="They wrote.").state == "investigating"


def test_a_safety_case_alerts_the_officers_at_once_and_again_when_reopened(officer, smtp):
    complaint = their_complaint([], safety=True)
    assert open_alerts().count() == 1
    sweep()
    subjects = [message["Subject"] for message in smtp.received_by(officer.email)]
    assert sum("safety service is suffering" in subject for subject in subjects) == 1

    common.amend(complaint, place="Eleja")
    assert open_alerts().count() == 1
    for _round in range(2):
        incoming.close(complaint, officer, reason="It ceased.")
        assert not open_alerts()
        common.reopen(complaint, officer, reason="It is back.")
        assert open_alerts().count() == 1


def test_marking_a_complaint_later_alerts_too(officer):
    complaint = our_complaint()
    assert not open_alerts()
    client_of(officer).post(url("change", complaint), {"place": "Eleja", "safety": "on"})
    assert fresh(complaint).safety
    assert open_alerts().count() == 1

    common.amend(complaint, safety=False)
    assert not open_alerts()
    common.amend(complaint, safety=True)
    assert open_alerts().count() == 1


def test_safety_cases_come_first_in_every_list(officer):
    their_complaint([], place="Aa")
    urgent = their_complaint([], place="Mm", safety=True)
    their_complaint([], place="Zz")
    client = client_of(officer)
    for query in ("", "?o=5", "?o=-5", "?attention=to_answer"):
        assert client.get(url("changelist") + query).context["cl"].result_list[0] == urgent
    found = client.get("/admin/search/?q=LVA-I").context["groups"][0]
    assert found["rows"][0][0] == urgent.get_absolute_url()
