"""Terrain from its download or upload to its adoption."""

import hashlib
import json
import shutil
import subprocess
import zipfile
from datetime import timedelta
from io import BytesIO, StringIO

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from coordination.models import Cell, TerrainTrial
from coordination.register.consequences import outdated_predictions
from coordination.steps import outgoing
from coordination.terrain import trials
from coordination.terrain.downloading import border_area
from lvlt.formats.cell_lists import read_cells
from lvlt.formats.cells.export import cells_csv
from lvlt.mail.models import Document
from lvlt.office.geography import current_terrain
from lvlt.office.models import StoredTerrain
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.copernicus import file_name, geotiff, path_of, tile
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.radio.tiles import write_tile

pytestmark = pytest.mark.usefixtures("office", "copernicus")
PAGE = "/admin/terrain/"
NAME, TILE = file_name(56, 23), tile(56, 23)
ON_THE_HILL = {"latitude": 56.6, "erp_dbw": 38.0, "antenna_height_m": 15.0, "downtilt_deg": 0.0}
MASK = geotiff(np.ones((120, 80), "u1"), 56, 23, nodata=0)


@pytest.fixture
def client(approver):
    return client_of(approver)


@pytest.fixture
def cell():
    """Free on flat ground, but not from the top of its hill."""
    return register_cell(**ON_THE_HILL)


def press(client, button, page=None):
    shown = (page or client.get(PAGE)).context
    seen = shown["comparison"].fingerprint if "comparison" in shown else ""
    data = {"trial": shown["trial"].pk if shown["trial"] else "", "seen": seen}
    return client.post(reverse(f"admin:terrain_{button}"), data, follow=True)


def upload(client, files, **data):
    data["files"] = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post(reverse("admin:terrain_upload"), data, follow=True, HTTP_REFERER=PAGE)


def zipped(files):
    with zipfile.ZipFile(content := BytesIO(), "w") as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def run(*arguments):
    call_command(*arguments, stdout=(out := StringIO()), stderr=StringIO())
    return out.getvalue()


def stored():
    return StoredTerrain.objects.count() + Document.objects.count()


def test_it_is_downloaded_only_when_asked_shown_first_and_then_used(client, cell, copernicus):
    assert "Get terrain for the border area" not in client.get("/admin/").text  # there are cells
    assert "No terrain" in client.get(PAGE).text
    assert sweep() == []
    assert not copernicus.asked

    assert "Downloading the tiles" in press(client, "fetch").text
    assert "under way" in press(client, "fetch").text
    assert client.get(reverse("admin:terrain_progress")).json()["state"] == "fetching"
    assert sweep() == []
    assert set(copernicus.asked) == {"/tileList.txt", path_of(56, 23), path_of(56, 24)}
    assert "Terrain not yet adopted" in client.get("/admin/").text
    page = client.get(PAGE)
    [change] = page.context["comparison"].changes
    assert [change.before[0].label, change.after[0].label] == [
        "Free under §2.1",
        "Needs coordination",
    ]
    assert "Airbus" in page.text
    assert [f["properties"]["tone"] for f in page.context["features"]].count("good") == 2
    assert (current_terrain(), Cell.objects.get().standing) == (None, "free")

    assert "Judged otherwise: 1." in press(client, "adopt", page).text
    now = Cell.objects.get()
    assert (now.standing, now.was_standing) == ("coordinate", "free")
    assert now.assessment.terrain_name == f"Copernicus GLO-90 (SHA-256 {current_terrain().digest})"
    assert not outdated_predictions().exists()
    twin = register_cell(cell="2", **ON_THE_HILL)
    assert twin.assessment.peaks == now.assessment.peaks
    assert "adopted, discarded or replaced" in press(client, "adopt", page).text
    run("verify_audit")


def test_a_new_office_is_offered_terrain(client):
    assert "Get terrain for the border area" in client.get("/admin/").text
    assert border_area() == [(south, west) for south in (55, 56) for west in range(20, 28)]


def test_the_command_lists_the_changes_and_adopts_only_when_told(cell):
    assert "Eleja / 1: Free under §2.1, PCI allowed -> Needs coordination" in run("fetch_terrain")
    assert current_terrain() is None
    before = stored()
    assert "in use now" in run("fetch_terrain", "--adopt")
    assert (Cell.objects.get().standing, stored()) == ("coordinate", before)


def test_a_download_is_tried_again(copernicus):
    copernicus.mishaps["/tileList.txt"] = [503, "cut"]
    copernicus.mishaps[path_of(56, 23)] = ["cut", 429, TILE[:-100]]
    run("fetch_terrain")
    assert StoredTerrain.objects.get().documents()[NAME].read() == TILE


@pytest.mark.parametrize(
    ("mishap", "cause", "tries"),
    [
        ("cut", "cut short", 4),
        (404, "404", 1),
        (tile(56, 24)[:-100], "cannot be read", 4),
        (b"<html>Sign in to this network</html>", "cannot be read", 4),
        (TILE, "not the tile that it names", 4),
        (MASK, "no heights", 4),
    ],
    ids=["cut", "absent", "cut at the source", "a page", "another tile", "a mask"],
)
def test_a_failed_download_stores_nothing(client, copernicus, mishap, cause, tries):
    copernicus.mishaps[path_of(56, 24)] = [mishap] * 4
    with pytest.raises(CommandError, match=f"E024.*{cause}"):
        run("fetch_terrain", "--adopt")
    assert (stored(), copernicus.asked[path_of(56, 24)]) == (0, tries)
    assert cause in client.get(PAGE).text


def test_a_source_that_lists_no_tile_is_named(copernicus):
    copernicus.files["/tileList.txt"] = b"<html></html>"
    with pytest.raises(CommandError, match="names no tile of the border area"):
        run("fetch_terrain")


def test_a_delivered_folder_is_uploaded_without_its_masks_and_can_be_added_to(client, cell):
    errors = geotiff(np.full((1200, 800), 0.7, "f4"), 56, 23, nodata=-32767)
    folder = {
        f"t/{NAME}": TILE,
        "t/AUXFILES/a_EDM.tif": MASK,
        "t/a_HEM.tif": errors,
        "t/a.xml": b"",
    }
    upload(client, {"glo.zip": zipped(folder), "water.tif": MASK})
    sweep()
    assert "a_EDM.tif, a_HEM.tif, water.tif" in client.get(PAGE).text
    press(client, "adopt")
    assert "in use already" in upload(client, {NAME: TILE}).text
    upload(client, {file_name(56, 24): tile(56, 24)}, adding="on")
    assert list(TerrainTrial.objects.get().terrain.documents()) == [NAME, file_name(56, 24)]
    assert Document.objects.count() == 2


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("dem.tif", TILE[:-100], "dem.tif cannot be read"),
        ("dem.tif", b"", "dem.tif cannot be read"),
        ("N56E023.hgt", b"cut", "has 3 bytes"),
        ("dem.zip", zipped({NAME: TILE})[:-30], "dem.zip cannot be read"),
        ("dem.zip", zipped({file_name(56, 24): TILE}), "Two different files"),
        ("dem.pdf", b"%PDF", "not a GeoTIFF"),
        ("alps.tif", geotiff(np.ones((9, 9), "f4"), 46, 8), "far from the border"),
        ("void.tif", geotiff(np.full((9, 9), -32768, "i2"), 56, 23), "only voids"),
    ],
    ids=range(8),
)
def test_one_wrong_file_in_an_upload_stores_nothing(client, name, content, cause):
    assert cause in upload(client, {file_name(56, 24): tile(56, 24), name: content}).text
    assert (stored(), TerrainTrial.objects.count()) == (0, 0)


def test_masks_alone_are_no_terrain(client):
    assert "Passed over: a_WBM.tif" in upload(client, {"a_WBM.tif": MASK}).text
    assert stored() == 0


def test_only_what_was_seen_is_adopted(client, cell):
    run("fetch_terrain")
    seen = client.get(PAGE)
    register_cell(cell="2", **ON_THE_HILL)
    assert "changed meanwhile" in press(client, "adopt", seen).text
    assert "not compared yet: 1" in client.get(PAGE).text
    press(client, "catch_up")
    sweep()
    assert "changed meanwhile" in press(client, "adopt", seen).text
    assert current_terrain() is None
    assert "Judged otherwise: 2." in press(client, "adopt").text


def test_a_discarded_download_stops_and_stores_nothing(copernicus):
    trial = trials.begin_download(by_worker=False)
    with pytest.raises(trials.OutOfTurn):
        trials.work(trial, lambda state, done, total: done == 1 and trials.discard(trial.pk))
    assert stored() == 0


@pytest.mark.parametrize(("attempts", "state"), [(1, "ready"), (3, "failed")])
def test_the_sweep_takes_up_what_a_dead_worker_left(attempts, state):
    trials.begin_download(by_worker=False)
    sweep()
    assert TerrainTrial.objects.get().state == "fetching"
    TerrainTrial.objects.update(claimed_until=timezone.now() - timedelta(1), attempts=attempts)
    sweep()
    assert TerrainTrial.objects.get().state == state


def test_another_host_reads_it_from_the_database_and_then_asks_no_more(
    settings, tmp_path, django_assert_num_queries
):
    run("fetch_terrain", "--adopt")
    shutil.rmtree(settings.LVLT_DATA_DIR)
    assert current_terrain().heights_m(56.6, 23.69) == pytest.approx(160, abs=1)
    settings.LVLT_DATA_DIR = tmp_path / "another host"
    spoilt = settings.LVLT_DATA_DIR / "terrain" / StoredTerrain.objects.get().digest
    spoilt.mkdir(parents=True)
    (spoilt / NAME).write_bytes(tile(56, 23, plain_m=0))
    terrain = current_terrain()
    with django_assert_num_queries(0):
        assert terrain.heights_m([56.8, 56.8], [23.5, 24.5]) == pytest.approx(40)


def test_it_takes_the_place_of_the_directory_until_it_is_given_up(client, cell, settings, tmp_path):
    (directory := tmp_path / "srtm").mkdir()
    write_tile(directory, 56, 23, lambda latitudes, longitudes: 40)
    settings.LVLT_TERRAIN_DIR = str(directory)
    run("fetch_terrain", "--adopt")
    assert current_terrain().source == "Copernicus GLO-90"
    press(client, "without")
    sweep()
    assert "Judged otherwise: 1." in press(client, "adopt").text
    now = Cell.objects.get()
    assert (now.standing, now.assessment.terrain_source) == ("free", "SRTM .hgt tiles")
    assert not outdated_predictions().exists()


def test_a_request_lets_the_other_party_reproduce_the_field(
    client, approver, cell, tmp_path, real_pdfs
):
    run("fetch_terrain", "--adopt")
    case = outgoing.open_case(Cell.objects.all())
    case = outgoing.release(case, approver)
    files = {one.name.rpartition(".")[2]: one.read() for one in case.request.attachments.all()}
    (theirs := tmp_path / "theirs").mkdir()
    for name, document in StoredTerrain.objects.get().documents().items():
        (theirs / name).write_bytes(client.get(document.get_absolute_url()).getvalue())
    listing = subprocess.check_output(["sha256sum", NAME, file_name(56, 24)], cwd=theirs)
    letter = "".join(pdf_text(files["pdf"]).split())
    assert f"CopernicusGLO-90(SHA-256{hashlib.sha256(listing).hexdigest()})" in letter
    assert "Airbus" in letter

    (request := tmp_path / "request.csv").write_bytes(files["csv"])
    stated = read_cells(files["csv"]).cells[0].stated_border_dbuvm
    assert f"Eleja,1,{stated}," in run("assess", request, "--terrain", theirs)


def test_assess_takes_the_stored_terrain_only_when_told(tmp_path):
    (file := tmp_path / "cells.csv").write_bytes(cells_csv([cell_record()]))
    with pytest.raises(CommandError, match="no terrain"):
        run("assess", file, "--stored-terrain")
    run("fetch_terrain", "--adopt")
    assert '"terrain_used": false' in run("assess", file, "--format=json")
    assert '"terrain_used": true' in run("assess", file, "--format=json", "--stored-terrain")


def test_a_backup_has_it(install, migrated, copernicus, tmp_path):
    first = migrated(install(LVLT_TERRAIN_URL=copernicus.url))
    (file := tmp_path / "cells.csv").write_bytes(cells_csv([cell_record(**ON_THE_HILL)]))
    first.run("fetch_terrain", "--adopt")
    first.run("backup", tmp_path / "office.zip")
    second = migrated(install())
    second.run("restore", tmp_path / "office.zip")
    [row] = json.loads(second.run("assess", file, "--stored-terrain", "--format=json"))
    assert (row["terrain_used"], row["verdict"]) == (True, "coordinate")
