"""What a report needs is asked for, an unsent one is not called reported, and a slip is mended."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone, translation

from interference.appendix10.filling import texts_of
from interference.appendix10.report import report_letter
from interference.evidence import keeping
from interference.evidence.correcting import correct, reading_numbered
from interference.evidence.findings import latest_measurement
from interference.models import Complaint, State
from interference.steps import common, outgoing, outside
from lvlt.mail import outbox
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from tests.fixtures.cells import register_cell
from tests.fixtures.complaints import fresh, our_complaint, reading, their_complaint, url
from tests.fixtures.office import client_of
from tests.fixtures.walking import page_for


def with_a_slip(make=our_complaint):
    return make([reading(0, 41), reading(70, 74.3), reading(150.5, 52)])


def mend(complaint, number=2, field_dbuvm=47.3):
    right = replace(reading_numbered(complaint, number), field_dbuvm=field_dbuvm)
    return correct(complaint, number, right)


def lines_of(complaint):
    measurement = latest_measurement(complaint)
    lines = measurement.lines(measurement.members)
    return [(line.number, line.reading.field_dbuvm, line.left_out) for line in lines]


def test_a_new_complaint_asks_for_the_station_and_the_nature(officer):
    page = page_for(officer, url("add")).submit(place="Meitene")
    assert "Choose the cell, or name the station" in page.text
    assert "Say what the interference does" in page.text
    page.submit(victim_name="Meitene border post", nature="Calls drop.")
    texts = texts_of(latest_measurement(complaint := Complaint.objects.get()))
    assert [texts[letter] for letter in "jqu"] == [*["Meitene border post"] * 2, "Calls drop."]
    complaint = common.amend(complaint, victim=(cell := register_cell()))
    assert texts_of(latest_measurement(complaint))["j"].startswith(str(cell))


def test_a_new_complaint_takes_a_cell_and_a_safety_case_needs_neither(officer):
    cell = register_cell()
    page_for(officer, url("add")).submit(place="A", victim=cell.pk, nature="Calls drop.")
    page_for(officer, url("add")).submit(place="B", safety="on")
    assert dict(Complaint.objects.values_list("place", "victim")) == {"A": cell.pk, "B": None}


def test_the_release_lists_what_is_still_empty(approver):
    complaint = our_complaint(victim=register_cell(), items={"l": "-"})
    form = client_of(approver).get(url("step", complaint, "report")).context["form"]
    empty = {item.letter for _, items in form.empty_items() for item in items}
    assert set("cgpv") <= empty
    assert not empty & set("jklmnoqu")
    preview = page_for(approver, url("step", complaint, "report")).submit()
    assert "still empty" in preview.text
    assert "g Class of station and nature of service" in preview.text


def test_a_complaint_is_reported_only_while_its_report_has_gone(approver):
    complaint, client = outgoing.report(our_complaint(), approver), client_of(approver)
    letter = complaint.reports.get().message
    for address in (url("page", complaint), url("changelist"), "/admin/", "/admin/search/?q=meit"):
        assert "Reported" not in client.get(address).text
    assert list(Complaint.objects.unsent()) == [complaint]
    outbox.record_sent_by_hand(letter, timezone.localdate())
    assert complaint.badge.label == "Reported"
    outgoing.revise(complaint, approver)
    assert complaint.badge.label == "Reported"
    outbox.mark_failed(letter, "No such user")
    assert complaint.badge.label == "Released, not yet sent"
    outbox.record_sent_by_hand(complaint.reports.last().message, timezone.localdate())
    assert complaint.badge.label == "Reported"


def test_a_report_that_is_given_up_is_unsent_until_it_goes_by_post(approver):
    complaint = outgoing.report(our_complaint(), approver)
    outbox.cancel(complaint.reports.get().message)
    assert complaint.is_unsent
    today = timezone.localdate()
    outside.record_letter_sent(complaint, approver, sent_on=today, state=State.REPORTED)
    assert fresh(complaint).badge.label == "Reported"


def test_a_slip_in_a_draft_stays_out_of_the_report_and_on_the_trail(officer):
    complaint = with_a_slip()
    before = reading_numbered(complaint, 2)
    page = page_for(officer, url("correct_reading", complaint, 2)).submit(field_dbuvm="47,3")
    assert "corrected reading no. 2 from 74.3 dBµV/m to 47.3 dBµV/m." in page.text
    assert reading_numbered(complaint, 2) == replace(before, field_dbuvm=47.3)
    assert lines_of(complaint) == [(1, 41, ""), (2, 47.3, ""), (3, 52, "")]
    letter = report_letter(complaint)
    assert letter.payload.data["left_out"] == []
    assert letter.payload.data["items"]["e"].startswith("47.3 dBµV/m")
    assert b"74.3" not in letter.attachments[0].content
    assert not keeping.prepare(complaint, [before]).new  # the same file again
    assert mend(complaint, 2, 74.3) == 2
    assert lines_of(complaint)[1] == (2, 74.3, "")
    assert verify().faults == []


def test_a_slip_that_they_hold_stays_in_view(approver):
    complaint = outgoing.report(with_a_slip(), approver)
    with translation.override("lv"):
        assert mend(complaint) == 4
    reason = "mistyped, and corrected as no. 4"
    assert lines_of(complaint) == [(1, 41, ""), (2, 74.3, reason), (3, 52, ""), (4, 47.3, "")]
    assert report_letter(complaint).payload.data["left_out"] == [(2, 2, reason)]
    assert complaint.reports.get().median_dbuvm == 52
    assert mend(complaint, 4, 47.4) == 4  # that one has not gone yet
    assert mend(with_a_slip(their_complaint)) == 4
    assert verify().faults == []


def test_reopening_does_not_hide_what_was_reported(approver):
    complaint = outgoing.withdraw(outgoing.report(with_a_slip(), approver), approver, reason="No.")
    with pytest.raises(Refused, match="closed"):
        mend(complaint)
    assert mend(common.reopen(complaint, approver, reason="It is back.")) == 4
    assert keeping.proposed_measurement(complaint) == 2


def test_corrections_that_are_refused(officer):
    complaint = with_a_slip()
    first, second = (page_for(officer, url("correct_reading", complaint, 2)) for _ in range(2))
    assert "Nothing was changed" in first.submit().text
    assert "has not come yet" in first.submit(measured_at=timezone.now() + timedelta(2)).text
    first.submit(field_dbuvm="47")
    assert "while you had this page open" in second.submit(field_dbuvm="48").text
    with pytest.raises(Refused, match="already reading 1"):
        correct(complaint, 2, reading_numbered(complaint, 1))
    keeping.leave_out(complaint, 3, 3, "A lorry")
    for number, cause in [(0, "no readings numbered"), (4, "no readings"), (3, "is left out")]:
        assert cause in page_for(officer, url("correct_reading", complaint, number)).text
    assert complaint.corrections.count() == 1


def test_a_converted_reading_keeps_its_level_and_conversion(officer):
    raw = {"raw_value": -60.0, "raw_unit": "dBm", "conversion": "E = P + 107 + 30"}
    complaint = our_complaint([reading(0, 77, height_m=30, **raw)])
    page_for(officer, url("correct_reading", complaint, 1)).submit(height_m="3", field_dbuvm="20")
    right = reading_numbered(complaint, 1)
    assert (right.height_m, right.field_dbuvm, right.conversion) == (3, 77, raw["conversion"])
