from datetime import timedelta
from io import BytesIO, StringIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from coordination.models import Assessment, Cell, Station, Transmitter, Upload
from coordination.register import importing, uploads
from lvlt.audit.models import Entry
from lvlt.formats.cell_lists import read_cells
from lvlt.formats.cells.export import cells_csv
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.office import client_of
from tests.shared import DATA

LINES = (DATA / "cells.csv").read_text().splitlines()
OURS = "\n".join(line for line in LINES if ",LTU," not in line).encode() + b"\n"


@pytest.fixture
def client(officer):
    return client_of(officer)


def preview(client, content):
    data = {"file": SimpleUploadedFile("cells.csv", content)}
    return client.post(reverse("admin:coordination_upload_add"), data, follow=True)


def confirm(client):
    url = reverse("admin:coordination_upload_confirm", args=[Upload.objects.first().pk])
    return client.post(url, follow=True)


def import_cells(tmp_path, content, *options):
    (path := tmp_path / "cells.csv").write_bytes(content)
    call_command("import_cells", path, *options, stdout=(out := StringIO()), stderr=StringIO())
    return out.getvalue()


def test_nothing_is_stored_before_the_preview_is_confirmed(client):
    assert preview(client, OURS).context["counts"] == {"new": 27, "changed": 0, "unchanged": 0}
    assert not Cell.objects.exists()
    confirm(client)
    stored = [cell.as_record() for cell in Cell.objects.order_by("pk")]
    assert stored == read_cells(OURS).cells
    assert Entry.objects.filter(kind="cell.assessed", actor="officer").count() == 27


def test_repeating_an_import_changes_nothing(office, tmp_path):
    assert import_cells(tmp_path, OURS) == "New: 27. Changed: 0. Unchanged: 0.\n"
    entries = Entry.objects.count()
    assert import_cells(tmp_path, OURS) == "New: 0. Changed: 0. Unchanged: 27.\n"
    assert (Entry.objects.count(), Assessment.objects.count()) == (entries, 27)


def test_a_change_is_previewed_and_logged_with_before_and_after(client):
    cell = register_cell()
    response = preview(client, cells_csv([cell_record(erp_dbw=-20.0)]))
    assert "erp_dbw: 25.0 → -20.0" in response.text
    confirm(client)
    assert Entry.objects.filter(kind="changed").last().changes == {"erp_dbw": [25, -20]}
    assert (fresh(cell).standing, Transmitter.objects.get().erp_dbw) == ("free", -20)


def test_faults_name_row_column_and_cause_and_nothing_is_stored(client):
    records = [
        cell_record(),
        cell_record(cell="2", frequency_mhz=2385.0),
        cell_record(cell="3", pci=504),
        cell_record(station="Abroad", latitude=56.2),
    ]
    text = preview(client, cells_csv(records)).text
    assert "Row 3, column frequency_mhz: The block 2375–2395 MHz reaches outside" in text
    assert "Row 4, column pci: PCI 504" in text
    assert "Row 5, column latitude: The site is in the other country" in text
    confirm(client)
    assert (Upload.objects.get().state, Station.objects.count()) == ("preview", 0)


def test_the_command_refuses_faults_and_can_rehearse(office, tmp_path):
    with pytest.raises(CommandError, match="refused"):
        import_cells(tmp_path, (DATA / "cells.csv").read_bytes())
    assert "Nothing was stored" in import_cells(tmp_path, OURS, "--dry-run")
    assert not Cell.objects.exists()


def test_an_unknown_header_can_be_mapped(client):
    response = preview(client, OURS.replace(b"erp_dbw", b"oomph"))
    assert response.context["faults"]
    form = response.context["columns_form"]
    chosen = {f.name: "erp_dbw" if f.label == "oomph" else f.initial for f in form}
    url = reverse("admin:coordination_upload_columns", args=[Upload.objects.get().pk])
    assert client.post(url, chosen, follow=True).context["faults"] == []
    confirm(client)
    assert Cell.objects.count() == 27


def test_moving_a_station_assesses_its_other_cells_too(office):
    other = register_cell(cell="2")
    register_cell(latitude=56.8)
    assert (other.standing, fresh(other).standing) == ("coordinate", "free")


def test_a_transmitter_left_out_is_removed(office):
    two = cell_record().transmitters * 2
    louder = register_cell(transmitters=two).assessment.border_dbuvm
    assert louder - register_cell().assessment.border_dbuvm == pytest.approx(3.01, abs=0.01)
    assert Transmitter.objects.count() == 1


def test_a_large_list_goes_to_the_worker_and_a_crash_stores_nothing(
    client, monkeypatch, time_machine
):
    monkeypatch.setattr(uploads, "IMPORT_AT_ONCE", 10)
    preview(client, OURS)
    assert "<progress" in confirm(client).text
    with monkeypatch.context() as broken:
        broken.setattr(importing, "adopt", lambda *args: 1 / 0)
        assert sweep() == ["coordination.register.uploads.resume_imports"]
    assert (Upload.objects.get().done, Station.objects.count()) == (27, 0)
    time_machine.move_to(timezone.now() + uploads.CLAIM + timedelta(seconds=1))
    sweep()
    assert (Upload.objects.get().state, Cell.objects.count()) == ("imported", 27)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_exported_list_imports_again_unchanged(client, kind):
    register_cell(station="=SUM(A1)", cell="-1")
    exported = client.get(reverse("admin:coordination_cell_export", args=[kind])).content
    assert preview(client, exported).context["counts"] == {"new": 0, "changed": 0, "unchanged": 1}
    assert Entry.objects.filter(kind="exported").count() == 1


def test_an_export_with_their_cells_and_retired_ones_imports_again_unchanged(client, tmp_path):
    register_cell(country="LTU")
    register_cell()
    assert register_cell(cell="2", out_of_use=True).retired
    exported = client.get(reverse("admin:coordination_cell_export", args=["csv"])).content
    shown = preview(client, exported)
    assert shown.context["faults"] == []
    assert shown.context["counts"] == {"new": 0, "changed": 0, "unchanged": 2}
    assert "left as the register has them: 1." in shown.text
    assert "Changed: 0" in import_cells(tmp_path, exported)

    [fault] = preview(client, exported.replace(b"56.32", b"56.31")).context["faults"]
    assert "only cells in LVA" in fault.cause


def test_a_list_without_that_column_brings_a_cell_back_into_use(client):
    cell = register_cell(out_of_use=True)
    [change] = preview(client, cells_csv([cell_record()])).context["changed"]
    assert list(change.changes) == ["retired"]
    confirm(client)
    assert fresh(cell).standing == "coordinate"


def test_a_measure_is_exported_as_a_number_and_a_name_as_text(client, settings):
    register_cell(station="4,5")
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "lv"
    exported = client.get(reverse("admin:coordination_station_export", args=["xlsx"])).content
    _header, (name, *_others, border_km) = openpyxl.load_workbook(BytesIO(exported)).active.values
    assert (name, border_km) == ("4,5", round(Station.objects.get().border_km, 1))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_is_a_faultless_list(client, kind):
    template = client.get(reverse("admin:coordination_upload_template", args=[kind])).content
    context = preview(client, template).context
    assert (context["counts"]["new"], context["faults"], context["remarks"]) == (1, [], [])


@pytest.mark.parametrize("kind", ["geojson", "kml"])
def test_exports_for_maps_follow_the_filter_and_carry_the_verdict(client, kind):
    register_cell(station="Loud")
    register_cell(station="Quiet", erp_dbw=-20.0)
    url = reverse("admin:coordination_cell_export", args=[kind])
    text = client.get(url, {"standing__exact": "free"}).text
    assert ("Quiet" in text, "Loud" in text, "free_2_1" in text) == (True, False, True)
