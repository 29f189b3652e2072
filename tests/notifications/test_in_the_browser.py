from playwright.sync_api import expect

from lvlt.arrangement.notices import Frame
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cells import register_cell
from tests.fixtures.notices import notify


def test_from_the_chart_to_a_released_notice(page, approver):
    register_cell(synchronised=True)
    theirs = notify("LTU", "synchronised", (2300, 2390), frame=Frame(2))
    notify("LVA", "synchronised", (2360, 2390), frame=Frame(1))
    log_in(page, approver)
    page.goto("/admin/notices/band-use/")
    faults = accessibility_faults(page)
    page.locator("svg a", has_text=theirs.reference).press("Enter")
    expect(page.locator("h1")).to_contain_text(theirs.reference)

    page.go_back()
    page.get_by_role("link", name="Draft the notice").first.click()
    faults += accessibility_faults(page)
    page.get_by_role("button", name="Save the draft").click()
    page.get_by_role("link", name="Release the notice").click()
    expect(page.get_by_text("1 cell would change")).to_be_visible()
    faults += accessibility_faults(page)
    page.get_by_role("button", name="Release the notice").click()
    expect(page.locator("h1")).to_contain_text("Released")
    assert faults == []
