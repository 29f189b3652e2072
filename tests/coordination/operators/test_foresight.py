"""Whatever would change a standing says so before it is saved."""

import json
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from coordination.models import Cell
from coordination.register import foresight, uploads
from coordination.register.patterns import add_pattern
from lvlt.audit import trail
from lvlt.formats.antennas import AntennaFile, write_msi
from lvlt.formats.cells.export import cells_csv
from lvlt.mail.documents import File
from lvlt.office.geography import current_border
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.sweep import sweep
from lvlt.radio.antenna import built_in_pattern
from tests.coordination.operators.helpers import answered_cell, listed
from tests.fixtures.cases import fresh
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.installation import FormReader
from tests.fixtures.office import client_of


@pytest.fixture
def cell(approver):
    return answered_cell(approver, antenna_height_m=17.0)


def told(moved):
    return {one.label: [str(badge.label) for badge in one.after] for one in moved}


def labels():
    return {str(cell): cell.get_standing_display() for cell in Cell.objects.all()}


@pytest.mark.parametrize(
    ("model", "edit", "standing"),
    [
        ("cell", {"transmitters-0-antenna_height_m": "18"}, "coordinate"),
        ("cell", {"transmitters-0-antenna_pattern": "Wide"}, "coordinate"),
        (
            "cell",
            {"transmitters-1-erp_dbw": "25", "transmitters-1-antenna_height_m": "17"},
            "coordinate",
        ),
        ("cell", {"frequency_mhz": "2350"}, "coordinate"),
        ("cell", {"retired": "on"}, "retired"),
        ("station", {"latitude": "56.391"}, "coordinate"),
    ],
)
def test_an_edit_is_saved_only_once_its_effect_was_shown(approver, cell, model, edit, standing):
    antenna = AntennaFile("Wide", 2350, 17, built_in_pattern(120, 20, 0))
    add_pattern("Wide", antenna, File("wide.msi", write_msi(antenna)))
    pk = cell.pk if model == "cell" else cell.station_id
    client, url = client_of(approver), reverse(f"admin:coordination_{model}_change", args=[pk])
    form, end = FormReader(client.get(url).text).fields, trail.head().number
    page = client.post(url, form | edit)
    assert [one.label for one in page.context["moved"]] == ["Eleja / 1"]
    assert (fresh(cell).standing, trail.head().number) == ("coordinated", end)
    assert client.post(url, FormReader(page.text).fields).status_code == 302
    assert fresh(cell).standing == standing
    assert verify().faults == []


def test_a_harmless_edit_is_saved_at_once_and_another_effect_is_shown_again(approver, cell):
    client, url = client_of(approver), reverse("admin:coordination_cell_change", args=[cell.pk])

    def post(page, edit):
        return client.post(url, FormReader(page.text).fields | edit)

    assert post(client.get(url), {"transmitters-0-erp_dbw": "24"}).status_code == 302
    shown = post(client.get(url), {"transmitters-0-erp_dbw": "30"})
    assert told(post(shown, {"retired": "on"}).context["moved"]) == {"Eleja / 1": ["Out of use"]}
    assert fresh(cell).standing == "coordinated"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"antenna_height_m": 18.0}, {"Eleja / 1": ["Needs coordination"]}),
        ({"erp_dbw": -30.0}, {"Eleja / 1": ["Free"]}),
        ({"out_of_use": True}, {"Eleja / 1": ["Out of use"]}),
        ({"cell": "2", "latitude": 56.391}, {"Eleja / 1": ["Needs coordination"]}),
        ({"antenna_height_m": 16.0}, {}),
        ({"pci": 101}, {}),
    ],
)
def test_the_preview_of_a_list_says_what_its_import_then_does(approver, cell, changes, expected):
    record = cell_record(**{"antenna_height_m": 17.0} | changes)
    upload = uploads.receive(
        File("a.csv", cells_csv([record], [{"out_of_use": record.out_of_use}]))
    )
    page = client_of(approver).get(upload.get_absolute_url())
    assert told(page.context["foresight"].moved) == expected
    url = reverse("admin:coordination_upload_confirm", args=[upload.pk])
    client_of(approver).post(url, {"foreseen": page.context["foreseen"]})
    assert fresh(upload).state == "imported"
    assert [labels()["Eleja / 1"]] == expected.get("Eleja / 1", ["Coordinated"])


def test_a_new_centre_of_ours_makes_their_wrong_pci_a_breach(approver):
    theirs = register_cell(country="LTU", pci=100)
    upload = listed(cell_record())
    moved = client_of(approver).get(upload.get_absolute_url()).context["foresight"].moved
    assert told(moved)["Joniškis / 1"][-1] == "PCI breach"
    uploads.import_upload(upload, approver)
    assert fresh(theirs).pci_standing == "breach"


def test_a_preview_from_before_the_agreement_confirms_nothing(approver):
    register_cell()
    upload, client = listed(cell_record(erp_dbw=26.0)), client_of(approver)
    foreseen = client.get(upload.get_absolute_url()).context["foreseen"]
    cell = answered_cell(approver)
    url = reverse("admin:coordination_upload_confirm", args=[upload.pk])
    page = client.post(url, {"foreseen": foreseen}, follow=True)
    assert "would then no longer: 1" in page.text
    assert fresh(cell).standing == "coordinated"


def test_of_too_many_cells_those_on_air_are_predicted_and_the_rest_named(
    approver, cell, monkeypatch
):
    other = register_cell(cell="0")
    monkeypatch.setattr(foresight, "MOST_PREDICTIONS", 1)
    upload = listed(cell_record(cell="0", erp_dbw=-30.0), cell_record(antenna_height_m=18.0))
    found = client_of(approver).get(upload.get_absolute_url()).context["foresight"]
    assert (list(told(found.moved)), found.unforeseen) == (["Eleja / 1"], [other])


def test_a_dry_run_says_it_too(cell, tmp_path):
    (path := tmp_path / "list.csv").write_bytes(cells_csv([cell_record(antenna_height_m=18.0)]))
    call_command(
        "import_cells", str(path), "--dry-run", stdout=StringIO(), stderr=(said := StringIO())
    )
    assert (
        "Eleja / 1 would change its standing: Coordinated -> Needs coordination." in said.getvalue()
    )


def test_a_new_border_line_says_it_too(approver):
    border_dbuvm = register_cell().assessed.border_dbuvm
    cell, client = register_cell(erp_dbw=25 + 36 - border_dbuvm), client_of(approver)
    [line] = [
        f for f in current_border().outlines()["features"] if f["properties"]["kind"] == "border"
    ]
    nearer = [[east, north + 0.002] for east, north in line["geometry"]["coordinates"]]
    content = json.dumps({"type": "LineString", "coordinates": nearer}).encode()

    def post(foreseen):
        file = SimpleUploadedFile("official.geojson", content)
        return client.post(reverse("admin:border"), {"file": file, "foreseen": foreseen})

    form = post("").context["form"]
    assert told(form.foresight.moved) == {"Eleja / 1": ["Needs coordination"]}
    assert fresh(cell).standing == "free"
    post(form.foreseen)
    sweep()
    assert fresh(cell).standing == "coordinate"
