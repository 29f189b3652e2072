"""From Home's first steps to adopted terrain, as an Approver clicks it."""

from playwright.sync_api import expect

from lvlt.office.workflow.sweep import sweep
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cells import register_cell


def test_terrain_is_downloaded_and_adopted(page, approver, copernicus):
    log_in(page, approver)
    page.goto("/admin/")
    page.locator("li", has_text="Get terrain").get_by_role("link").click()
    register_cell(latitude=56.6, erp_dbw=38.0, antenna_height_m=15.0, downtilt_deg=0.0)
    page.get_by_role("button", name="Download terrain").click()
    expect(page.get_by_label("Downloading the tiles")).to_be_visible()
    sweep()
    expect(page.get_by_text("Cells that would change: 1 of 1.")).to_be_visible(timeout=20_000)
    page.wait_for_selector(".map[data-drawn]")
    assert accessibility_faults(page) == []
    page.get_by_role("button", name="Adopt").click()
    expect(page.get_by_text("Judged otherwise: 1.")).to_be_visible()
    page.wait_for_selector(".map[data-drawn]")
