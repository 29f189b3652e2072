import json
from io import StringIO

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from coordination.models import AntennaPattern, Assessment, Cell, Operator, Station
from lvlt.audit.models import Entry
from lvlt.formats.antennas import AntennaFile, write_msi
from lvlt.office.geography import current_border
from lvlt.office.workflow.sweep import sweep
from lvlt.radio.antenna import built_in_pattern
from tests.fixtures.cases import fresh
from tests.fixtures.cells import register_cell
from tests.fixtures.office import client_of
from tests.radio.tiles import hills_m, write_tile

CELL = {
    "name": "A",
    "frequency_mhz": "2320",
    "bandwidth_mhz": "20",
    "technology": "LTE",
    "pci": "100",
    "in_service": "21.12.2026",
    "transmitters-TOTAL_FORMS": "1",
    "transmitters-INITIAL_FORMS": "0",
    "transmitters-0-erp_dbw": "25,5",
    "transmitters-0-antenna_height_m": "40",
}


@pytest.fixture
def client(approver):
    return client_of(approver)


def add_station(client, latitude="56°24'25\"N"):
    operator = Operator.objects.get_or_create(name="Example")[0]
    data = {
        "name": "Bauska",
        "operator": operator.pk,
        "latitude": latitude,
        "longitude": "24,19167",
    }
    return client.post(reverse("admin:coordination_station_add"), data)


def add_cell(client, **changes):
    url = f"{reverse('admin:coordination_cell_add')}?station={Station.objects.get().pk}"
    return client.post(url, CELL | changes, follow=True)


def test_a_typed_cell_takes_the_spellings_of_files_and_is_assessed(client):
    add_station(client)
    assert "dBµV/m at the border against 36.0" in add_cell(client).text
    record = Cell.objects.get().assessment.record
    assert record.latitude == pytest.approx(56.40694, abs=1e-5)
    assert (record.transmitters[0].erp_dbw, str(record.in_service)) == (25.5, "2026-12-21")


def test_a_site_in_the_other_country_is_refused(client):
    assert "in the other country" in add_station(client, "56.1").text
    assert not Station.objects.exists()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"frequency_mhz": "2385"}, "reaches outside the band"),
        ({"pci": "504"}, "PCI 504 is outside"),
        ({"transmitters-0-azimuth_deg": "90"}, "needs a beamwidth"),
        ({"transmitters-0-erp_dbw": "nan"}, "nan"),
        ({"transmitters-TOTAL_FORMS": "0"}, "at least one transmitter"),
    ],
)
def test_typed_faults_name_their_cause(client, changes, cause):
    add_station(client)
    response = add_cell(client, **changes)
    assert cause in str(response.context["errors"])
    assert not Cell.objects.exists()


def test_editing_a_station_assesses_its_cells_and_keeps_the_old_assessment(client):
    cell = register_cell()
    data = {
        "name": "Moved",
        "operator": cell.station.operator_id,
        "latitude": 56.9,
        "longitude": 24,
    }
    client.post(reverse("admin:coordination_station_change", args=[cell.station_id]), data)
    assert (fresh(cell).standing, "moved" in fresh(cell).search_text) == ("free", True)
    assert fresh(cell.assessment).inputs["latitude"] == 56.39


def test_their_cells_cannot_be_edited(client):
    url = reverse("admin:coordination_cell_change", args=[register_cell(country="LTU").pk])
    assert client.post(url, CELL).status_code == 403


def test_a_pattern_is_uploaded_once_plotted_and_used(client):
    content = write_msi(AntennaFile("Panel", 2350, 17, built_in_pattern(65, 7, 2)))

    def upload(content):
        data = {"file": SimpleUploadedFile("p.msi", content)}
        return client.post(reverse("admin:coordination_antennapattern_add"), data, follow=True).text

    assert "<svg" in upload(content)
    assert "stored already" in upload(content)
    assert "errorlist" in upload(content[:2000])
    assert AntennaPattern.objects.count() == 1
    built_in = register_cell().assessment.border_dbuvm
    from_file = register_cell(antenna_pattern="Panel", downtilt_deg=0.0).assessment.border_dbuvm
    assert from_file == pytest.approx(built_in, abs=0.1)


def test_what_if_gives_the_verdict_of_the_register_and_saves_nothing(viewer):
    cell, client = register_cell(), client_of(viewer)
    counts = Entry.objects.count(), Assessment.objects.count()
    response = client.get(reverse("admin:what_if"), {"cell": cell.pk})
    assert response.context["assessment"].border_dbuvm == cell.assessment.border_dbuvm
    assert (Entry.objects.count(), Assessment.objects.count()) == counts


def test_an_official_line_replaces_the_bundled_one(client):
    cell = register_cell()
    [bundled] = [
        f for f in current_border().outlines()["features"] if f["properties"]["kind"] == "border"
    ]
    nearer = [
        [longitude, latitude + 0.002] for longitude, latitude in bundled["geometry"]["coordinates"]
    ]
    content = json.dumps({"type": "LineString", "coordinates": nearer}).encode()
    client.post(reverse("admin:border"), {"file": SimpleUploadedFile("official.geojson", content)})
    assert fresh(cell).standing == "unassessed"
    sweep()
    now = fresh(cell)
    assert (now.standing, now.assessment.border_name) == ("coordinate", "official.geojson")
    assert now.assessment.border_dbuvm > cell.assessment.border_dbuvm
    assert not Cell.objects.changed().exists()


def test_terrain_is_taken_up_by_the_sweep_and_shown_with_its_gaps(client, settings, tmp_path):
    cell = register_cell()
    np.full((1201, 1201), 50, ">i2").tofile(tmp_path / "N56E023.hgt")
    settings.LVLT_TERRAIN_DIR = str(tmp_path)
    sweep()
    assert (cell.assessment.terrain_used, fresh(cell).assessment.terrain_used) == (False, True)
    assert "Ground from the site to the worst point" in client.get(cell.get_absolute_url()).text
    elsewhere = register_cell(station="Rucava", latitude=56.162, longitude=21.16)
    assert "not taken for sea level: N56E021" in client.get(elsewhere.get_absolute_url()).text


def test_cells_are_predicted_again_once_a_missing_tile_is_there(office, settings, tmp_path):
    for folder in ("before", "after"):
        (tmp_path / folder).mkdir()
    write_tile(tmp_path / "after", 56, 23, hills_m)
    settings.LVLT_TERRAIN_DIR = str(tmp_path / "before")
    cell = register_cell()
    assert cell.assessment.terrain_gaps == ["N56E023"]
    settings.LVLT_TERRAIN_DIR = str(tmp_path / "after")
    call_command("predict_again", stdout=(out := StringIO()))
    assert fresh(cell).assessment.terrain_used
    assert "Predicted again: 1." in out.getvalue()


def test_a_broken_tile_is_named_and_nothing_is_stored(client, settings, tmp_path):
    add_station(client)
    (tmp_path / "N56E024.hgt").write_bytes(b"cut short")
    cell = register_cell()
    settings.LVLT_TERRAIN_DIR = str(tmp_path)
    assert "N56E024.hgt has 9 bytes" in client.get(reverse("admin:what_if"), {"cell": cell.pk}).text
    bauska = Station.objects.get(name="Bauska")
    url = f"{reverse('admin:coordination_cell_add')}?station={bauska.pk}"
    assert "N56E024.hgt has 9 bytes" in client.post(url, CELL, follow=True).text
    assert not bauska.cells.exists()


def test_a_cell_can_be_read_while_the_terrain_files_are_gone(client, settings, tmp_path):
    cell = register_cell()
    settings.LVLT_TERRAIN_DIR = str(tmp_path / "unmounted")
    page = client.get(cell.get_absolute_url())
    assert page.status_code == 200
    assert "unmounted" in page.text
    assert "ignore the terrain" in page.text


def test_the_map_has_both_parties_and_follows_the_filters(client):
    register_cell()
    register_cell(country="LTU", erp_dbw=-20.0)

    def signs(**filters):
        features = client.get(reverse("admin:map_features"), filters).json()["features"]
        return [(f["properties"]["tone"], f["properties"]["hollow"]) for f in features]

    assert signs() == [("good", True), ("warn", False)]
    assert signs(whose="ours") == [("warn", False)]


def test_a_site_has_one_sign_whose_pop_up_lists_the_cells_that_pass_the_filter(client):
    register_cell(erp_dbw=-30.0)
    register_cell(cell="2", operator="Another")
    register_cell(station="Elsewhere", latitude=56.9, erp_dbw=-30.0)

    def top_sign(**filters):
        features = client.get(reverse("admin:map_features"), filters).json()["features"]
        sign = features[-1]["properties"]
        items = client.get(sign["more"]).json()["items"]
        return len(features), sign["tone"], [(item["title"], item["text"]) for item in items]

    loud = ("Eleja / 2", "Needs coordination")
    assert top_sign() == (2, "warn", [("Eleja / 1", "Free"), loud])
    assert top_sign(standing__exact="coordinate") == (1, "warn", [loud])


def test_the_page_draws_the_same_signs_as_the_plain_features_hold(client):
    register_cell()
    register_cell(country="LTU", erp_dbw=-20.0)
    for name, latitude in (("North", 56.9), ("Further", 57.0)):
        register_cell(station=name, latitude=latitude, erp_dbw=-30.0)
    points = client.get(reverse("admin:map_features")).json()["features"]
    crowds = client.get(reverse("admin:map_signs")).json()["features"]
    assert (len(points), len(crowds)) == (4, 3)
    assert [(point["geometry"]["coordinates"], point["properties"]) for point in points] == [
        (place, {"tone": look["tone"], "hollow": look["hollow"], "more": look["more"].format(pk)})
        for crowd in crowds
        for look in [crowd["properties"]]
        for place, pk in zip(crowd["geometry"]["coordinates"], look["ids"], strict=True)
    ]
