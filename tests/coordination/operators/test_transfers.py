import pytest
from django.urls import reverse

from coordination.models import Cell, Operator, Station
from coordination.register import editing, importing, lists, transfers, uploads
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from tests.coordination.operators.helpers import answered_cell, imported, listed
from tests.fixtures.cases import fresh
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.office import client_of

UNCHANGED = {"new": 0, "changed": 0, "unchanged": 1}


def operator(name):
    return Operator.objects.get_or_create(name=name)[0]


def counts(user, **changes):
    return imported(user, cell_record(**changes)).counts


def test_a_merger_is_shown_first_keeps_the_coordination_and_doubles_nothing(approver):
    cell, new = answered_cell(approver, operator="Old"), operator("New")
    theirs = register_cell(country="LTU", operator="Old")
    client = client_of(approver)
    url = reverse("admin:coordination_operator_merge", args=[operator("Old").pk])
    page = client.post(url, {"to": new.pk})
    assert "Every cell would keep its standing" in page.text
    assert fresh(cell).station.operator.name == "Old"
    confirmed = {"to": new.pk, "foreseen": page.context["foreseen"]}
    client.post(url, confirmed)
    assert (fresh(cell).standing, fresh(cell).assessed.record.operator) == ("coordinated", "New")
    assert fresh(theirs).station.operator.name == "Old"
    assert "Old is now New." in client.post(url, confirmed).text

    transfers.merge(new, operator("Newest"))
    assert [counts(approver, operator=name) for name in ("Old", "New", "Newest")] == [UNCHANGED] * 3
    counts(approver, operator="Old", station="Later")
    assert Station.objects.get(name="Later").operator.name == "Newest"
    assert verify().faults == []


def test_a_sold_station_is_found_under_both_names_but_only_at_its_site(approver):
    cell, buyer = answered_cell(approver, operator="Seller"), operator("Buyer")
    client = client_of(approver)
    action = {"action": "move_to_operator", "_selected_action": cell.station_id}
    form = client.post(reverse("admin:coordination_station_changelist"), action).context["form"]
    url = reverse("admin:coordination_station_move")
    data = {"stations": form["stations"].value(), "to": buyer.pk}
    client.post(url, data | {"foreseen": client.post(url, data).context["foreseen"]})
    assert (fresh(cell).standing, fresh(cell).station.operator) == ("coordinated", buyer)
    assert [counts(approver, operator=name) for name in ("Seller", "Buyer")] == [UNCHANGED] * 2
    preview = client.get(listed(cell_record(operator="Seller")).get_absolute_url())
    assert "Eleja is taken as Eleja of Buyer" in preview.text
    assert counts(approver, operator="Seller", latitude=56.6)["new"] == 1
    assert verify().faults == []


def test_the_sellers_whole_network_takes_none_of_the_buyers_cells_out_of_use(office):
    register_cell(operator="Buyer", station="Own")
    transfers.move_stations([register_cell(operator="Seller").station], operator("Buyer"))
    assert lists.missing_from(importing.plan([cell_record(operator="Seller")])) == []


@pytest.mark.parametrize("coordinated_under", ["Old", "New"])
def test_a_cell_that_came_in_under_both_names_stays_once_and_coordinated(
    approver, coordinated_under
):
    for name in ("Old", "New"):
        register_cell(operator=name)
    cell = answered_cell(approver, operator=coordinated_under)
    transfers.merge(operator("Old"), operator("New"))
    assert [counts(approver, operator=name) for name in ("Old", "New")] == [UNCHANGED] * 2
    [left] = Cell.objects.in_use()
    assert (left, left.standing, str(left)) == (cell, "coordinated", "Eleja / 1")
    assert verify().faults == []


def test_two_stations_of_one_name_stay_two(approver):
    register_cell(operator="New", latitude=56.6)
    cell = answered_cell(approver, operator="Old")
    assert transfers.merge(operator("Old"), operator("New")) == [("Eleja", "Eleja (Old)")]
    for changes in (
        {"operator": "Old"},
        {"operator": "New"},
        {"operator": "New", "latitude": 56.6},
    ):
        assert counts(approver, **changes) == UNCHANGED
    assert fresh(cell).standing == "coordinated"


def test_a_list_with_one_cell_under_both_names_is_refused(approver):
    station = register_cell().station
    station.name = "Eleja South"
    editing.save_station(station)
    upload = listed(cell_record(), cell_record(station="Eleja South", erp_dbw=1.0))
    with pytest.raises(Refused, match="under two names"):
        uploads.import_upload(upload, approver)


def test_a_renamed_operator_or_station_is_found_by_its_old_name(approver):
    cell, client = answered_cell(approver, operator="First"), client_of(approver)
    url = reverse("admin:coordination_operator_change", args=[cell.station.operator_id])
    for name in ("Second", "First"):
        assert client.post(url, {"name": name}).status_code == 302
    site = {"operator": cell.station.operator_id, "latitude": 56.39, "longitude": 23.69}
    url = reverse("admin:coordination_station_change", args=[cell.station_id])
    client.post(url, site | {"name": "Eleja South"})
    assert [counts(approver, operator=name) for name in ("First", "Second")] == [UNCHANGED] * 2
    assert (str(fresh(cell)), fresh(cell).standing) == ("Eleja South / 1", "coordinated")
    assert verify().faults == []


def test_what_cannot_be_handed_over(office):
    ours, theirs = register_cell().station, register_cell(country="LTU").station
    for refused, cause in [
        (lambda: transfers.move_stations([theirs], ours.operator), "other Party's stations"),
        (lambda: transfers.move_stations([ours], ours.operator), "already"),
        (lambda: transfers.merge(ours.operator, ours.operator), "into itself"),
    ]:
        with pytest.raises(Refused, match=cause):
            refused()
