from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from interference.evidence.keeping import add_readings
from interference.models import Complaint
from interference.steps import incoming, outgoing
from interference.steps.common import amend
from lvlt.audit import trail
from lvlt.office.desk import registry
from tests.fixtures.cells import register_cell
from tests.fixtures.complaints import fresh, our_complaint, place, reading, their_complaint, url
from tests.fixtures.office import client_of

WORKING_PAGES = ["items", "add_reading", "upload", "leave_out", "change"]


def test_a_viewer_reads_and_changes_nothing(viewer):
    complaint, client = our_complaint(), client_of(viewer)
    for name in ("page", "readings", "readings_file"):
        assert client.get(url(name, complaint)).status_code == 200
    assert url("add_reading", complaint) not in client.get(url("page", complaint)).text
    addresses = [url(name, complaint) for name in [*WORKING_PAGES, "suspect"]]
    addresses += [url(name, complaint, 1) for name in ("pending", "confirm", "restore")]
    for address in [*addresses, url("add"), url("receive"), url("step", complaint, "discard")]:
        assert client.post(address, {"place": "Elsewhere"}).status_code == 403


def test_a_closed_complaint_cannot_be_changed(officer):
    complaint = outgoing.discard(our_complaint(), officer, reason="It was ours.")
    for name in WORKING_PAGES:
        response = client_of(officer).post(url(name, complaint), {"place": "X"}, follow=True)
        assert "The complaint is closed" in response.text
    assert fresh(complaint).place == "Meitene"


def test_an_edit_does_not_overwrite_a_colleagues(officer):
    complaint = our_complaint()
    seen = trail.revision_of(complaint)
    amend(complaint, place="Eleja")
    page = client_of(officer).post(url("change", complaint), {"place": "Auce", "seen": seen})
    assert "was changed while you had this page open" in page.text
    assert fresh(complaint).place == "Eleja"


def test_nothing_is_opened_after_the_arrangement_has_ended(office, officer):
    office.ends_on = timezone.localdate() - timedelta(1)
    office.save()
    typed = {"place": "Eleja", "received_on": timezone.localdate()}
    for name in ("add", "receive"):
        assert "Arrangement ended" in client_of(officer).post(url(name), typed, follow=True).text
    assert not Complaint.objects.exists()


def test_every_step_that_is_offered_has_a_page(approver):
    client, today = client_of(approver), timezone.localdate()
    ours, theirs = outgoing.report(our_complaint(), approver), their_complaint()
    incoming.add_measure(theirs, approver, taken_on=today, action="Tilted")
    for complaint in (ours, theirs):
        context = client.get(url("page", complaint)).context
        open_ = [b for b in context["buttons"] + context["more_buttons"] if not b.obstacle]
        assert len(open_) > 6
        assert {client.get(button.url).status_code for button in open_} == {200}


def test_complaints_are_in_the_search_on_the_map_and_in_the_yearly_report(officer):
    client, complaint = client_of(officer), our_complaint(place="Grenctāle")
    outgoing.discard(our_complaint(), officer, reason="It was ours.")
    their_complaint([], safety=True)

    assert complaint.get_absolute_url() in client.get("/admin/search/?q=grenctale").text
    [sign] = client.get("/admin/map/features.json").json()["features"]
    assert sign["properties"]["url"] == complaint.get_absolute_url()
    assert sign["geometry"]["coordinates"][::-1] == pytest.approx(place(70), abs=1e-4)
    tables = registry.yearly_tables.collect(timezone.localdate().year)
    [table] = [table for table in tables if "Complaints" in table.title]
    assert {str(row[0]): row[1:] for row in table.rows if any(row[1:])} == {
        "Withdrawn": [1, 0],
        "Still open": [1, 1],
        "Total": [2, 1],
        "Of those, safety service": [0, 1],
    }


def test_more_cells_readings_and_complaints_take_no_more_queries(officer):
    client, complaint = client_of(officer), their_complaint()
    register_cell()

    def queries():
        counts = []
        for address in (url("page", complaint), url("changelist"), url("change", complaint)):
            client.get(address)
            with CaptureQueriesContext(connection) as captured:
                client.get(address)
            counts.append(len(captured))
        return counts

    before = queries()
    for number in range(2, 6):
        register_cell(cell=str(number))
        add_readings(complaint, [reading(number)])
        their_complaint([])
    assert queries() == before
