from playwright.sync_api import expect

from lvlt.office.versions import steps
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.versions import draft_revision


def test_from_the_terms_to_our_consent(page, approver):
    revision = steps.record(draft_revision("2099-01-01", theirs=True, reply_days=30), approver)
    log_in(page, approver)
    page.goto("/admin/office/revision/add/")
    faults = accessibility_faults(page)
    page.goto("/admin/arrangement/")
    faults += accessibility_faults(page)
    page.get_by_role("link", name=revision.reference).click()
    faults += accessibility_faults(page)
    page.get_by_role("link", name="Consent").click()
    page.get_by_role("button", name="Preview the message").click()
    expect(page.locator(".message")).to_contain_text("30 instead of 45")
    page.get_by_role("button", name="Consent").click()
    expect(page.locator("h1")).to_contain_text("Consent released")
    assert faults == []
