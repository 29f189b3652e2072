from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from coordination.models import Case, Cell
from lvlt.formats.cells.export import cells_csv
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.browser import log_in
from tests.fixtures.cells import cell_record, register_cell


def test_from_a_cell_list_to_deemed_coordination(page, officer, approver, smtp, go_to, tmp_path):
    day_0 = go_to(timezone.localdate())
    records = [cell_record(), cell_record(station="Rīga", latitude=56.95, erp_dbw=10.0)]
    (path := tmp_path / "cells.csv").write_bytes(cells_csv(records))

    log_in(page, officer)
    page.goto("/admin/coordination/cell/")
    page.get_by_role("link", name="Upload a cell list").click()
    page.set_input_files("[name=file]", path)
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_text("New cells: 2.")).to_be_visible()
    page.get_by_role("button", name="Import and assess").click()
    expect(page.locator(".map")).to_have_attribute("data-drawn", "2")
    page.get_by_role("button", name="Open one case").click()
    expect(page.get_by_role("link", name="Release the request")).to_have_count(0)
    case = Case.objects.get()

    log_in(page, approver)
    page.goto(case.get_absolute_url())
    page.get_by_role("link", name="Release the request").click()
    shown = page.locator(".message").inner_text()
    page.get_by_role("button", name="Release the request").click()
    expect(page.locator("h1")).to_contain_text("Released, not yet sent")
    sweep()
    [request] = smtp.received_by()
    assert request.get_body().get_content().split() == shown.split()
    endings = [part.get_filename().rpartition(".")[2] for part in request.iter_attachments()]
    assert endings == ["pdf", "txt", "csv", "json"]

    for day, state, letters in [
        (44, "Sent", 1),
        (45, "Reminded", 2),
        (65, "Reminded", 2),
        (66, "Deemed", 2),
    ]:
        go_to(day_0 + timedelta(day))
        sweep()
        log_in(page, officer)
        page.goto(case.get_absolute_url())
        expect(page.locator("h1")).to_contain_text(state)
        verdict = "May go on air today" if day == 66 else "May not go on air today"
        expect(page.get_by_text(verdict)).to_be_visible()
        assert len(smtp.received_by()) == letters
    expect(page.locator("#history")).to_contain_text("approver released the request for sending.")


def test_what_if_follows_the_map_and_the_numbers(page, viewer):
    log_in(page, viewer)
    page.goto("/admin/what-if/")
    expect(page.locator(".map")).to_have_attribute("data-drawn", "0")
    page.locator(".map").click()
    expect(page.locator("#result")).to_contain_text("dBµV/m at the border")
    page.fill("[name=erp_dbw]", "-20")
    expect(page.locator("#result")).to_contain_text("free, §2.1")
    page.fill("[name=frequency_mhz]", "2400")
    expect(page.locator("#result")).to_contain_text("outside the band")
    assert not Cell.objects.exists()


def test_a_name_stays_text_in_a_pop_up(page, viewer):
    name = "<img src=x onerror=alert(1)>"
    register_cell(station=name)
    log_in(page, viewer)
    page.goto("/admin/map/")
    expect(page.locator(".map")).to_have_attribute("data-drawn", "1")
    page.locator(".map").click()
    expect(page.locator(".leaflet-popup a").first).to_have_text(f"{name} / 1")


MIDDLE_PIXEL = """async (canvas) => {
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return [...canvas.getContext("2d").getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data];
}"""


def test_of_many_signs_alike_the_one_under_the_pointer_opens(page, viewer):
    for name, longitude in (("West", 23.0), ("Middle", 23.5), ("East", 24.0)):
        register_cell(station=name, latitude=56.9, longitude=longitude, erp_dbw=-30.0)
    log_in(page, viewer)
    page.goto("/admin/map/")
    expect(page.locator(".map")).to_have_attribute("data-drawn", "3")
    assert page.locator(".leaflet-overlay-pane canvas").evaluate(MIDDLE_PIXEL) == [26, 127, 70, 255]
    page.locator(".map").click()
    expect(page.locator(".leaflet-popup a").first).to_have_text("Middle / 1")
