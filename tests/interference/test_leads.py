import pytest

from coordination.models import Standing
from interference.evidence.findings import latest_measurement
from interference.evidence.leads import heard_pcis, leads_for
from lvlt.radio import geodesy
from tests.fixtures.cells import SITES, register_cell
from tests.fixtures.complaints import (
    fresh,
    our_complaint,
    place,
    sound_readings,
    their_complaint,
    url,
)
from tests.fixtures.office import client_of


def test_their_overlapping_cells_rank_by_predicted_field(office):
    weak = register_cell(country="LTU", cell="weak", erp_dbw=15, pci=11)
    strong = register_cell(country="LTU", cell="strong", erp_dbw=25, frequency_mhz=2335)
    register_cell(country="LTU", cell="only touches", frequency_mhz=2340)
    register_cell(cell="ours")
    site = SITES["LTU"]["latitude"], SITES["LTU"]["longitude"]
    towards_deg = geodesy.distance_and_bearing(*place(70), *site)[1][0] % 360
    readings = sound_readings(pci=11, bearing_deg=towards_deg + 20)
    measurement = latest_measurement(our_complaint(readings))

    first, second = leads_for(measurement)

    assert (first.cell, second.cell) == (strong, weak)
    assert first.predicted_dbuvm - second.predicted_dbuvm == pytest.approx(10, abs=0.1)
    assert (first.pci_heard, second.pci_heard) == (False, True)
    assert first.bearing_error_deg == pytest.approx(20, abs=1)
    [heard] = heard_pcis(measurement)
    assert (heard.pci, heard.readings, heard.pci_set.name, heard.pci_set.party) == (
        11,
        3,
        "A",
        "LTU",
    )


def test_a_weak_cell_is_listed_if_its_pci_was_heard(office):
    for number in range(12):
        register_cell(country="LTU", cell=str(number), erp_dbw=30 - number, pci=number)
    leads = leads_for(latest_measurement(our_complaint(sound_readings(pci=11))))
    assert [lead.cell.pci for lead in leads] == [*range(10), 11]


def test_the_reduction_brings_our_cell_just_to_its_limit(office):
    register_cell(country="LTU")
    assert register_cell(erp_dbw=25).verdict == "coordinate"
    complaint = their_complaint()
    [lead] = leads_for(latest_measurement(complaint))
    assert lead.standing.label == Standing(lead.cell.standing).label

    assert register_cell(erp_dbw=25 - lead.reduction_db + 0.11).verdict == "coordinate"
    assert register_cell(erp_dbw=25 - lead.reduction_db).verdict == "free_2_1"
    assert leads_for(latest_measurement(complaint))[0].reduction_db == 0


def test_a_lead_is_suspected_only_when_an_officer_says_so(officer):
    theirs, ours = register_cell(country="LTU"), register_cell()
    complaint, client = our_complaint(), client_of(officer)
    page = client.get(url("page", complaint))
    assert "Leads, not findings" in page.text
    assert page.context["groups"][0][1][0].text == "Not identified"

    client.post(url("suspect", complaint), {"cell": ours.pk})
    assert fresh(complaint).source is None
    client.post(url("suspect", complaint), {"cell": theirs.pk})
    assert fresh(complaint).source == theirs
