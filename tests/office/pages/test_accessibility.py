from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import Error, expect

from lvlt.office.desk import registry
from lvlt.office.models import Administration, Pulse
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cells import register_cell
from tests.fixtures.office import PASSWORD
from tests.office.desk.sources import queue, raise_alert, supply, supply_deadlines


def test_the_desk_and_djangos_lists_and_forms(page, administrator, monkeypatch):
    supply(monkeypatch, registry.queues, queue("Requests", 10, "a", "b", total=9))
    supply_deadlines(monkeypatch, registry.deadlines, a=timezone.localdate() + timedelta(3))
    raise_alert()
    register_cell()
    Pulse.beat("audit", "altered")
    page.goto("/admin/login/")
    faults = accessibility_faults(page)
    log_in(page, administrator)
    party = f"office/administration/{Administration.ours().pk}/change/"
    for path in [
        "",
        "search/?q=eleja",
        "preferences/",
        "yearly-report/",
        "coordination/cell/",
        "coordination/cell/add/",
        party,
    ]:
        page.goto(f"/admin/{path}")
        faults += accessibility_faults(page)
    page.fill("[name=name]", "")
    page.click("[name=_save]")
    page.wait_for_selector(".errornote")
    assert faults + accessibility_faults(page) == []


def test_the_check_notices_faults(page):
    page.set_content(f"<input><p>{'x' * 200}</p><p style='color: #bbb'>Pale</p><p>Black</p>")
    faults = " ".join(accessibility_faults(page))
    assert ": label:" in faults
    assert ': color-contrast: <p style="color: #bbb">' in faults
    assert ": color-contrast: <p>Black" not in faults
    assert "wider than the window" in faults


def test_the_browser_reaches_no_other_host(page, live_server):
    address = f"{live_server.url}/".replace("localhost", "other.localhost")  # the same server
    with pytest.raises(Error, match="ERR_NAME_NOT_RESOLVED"):
        page.goto(address)
    assert page.problems.pop() == f"outside request: {address}"


def test_login_menus_and_search_by_keyboard(page, viewer):
    page.goto("/admin/login/")
    expect(page.locator("[name=username]")).to_be_focused()
    page.keyboard.type(viewer.username)
    page.keyboard.press("Tab")
    page.keyboard.type(f"{PASSWORD}\n")
    page.wait_for_url("**/admin/")
    for key in ["Tab"] * 3:  # past "skip to content" and the brand
        page.keyboard.press(key)
    page.keyboard.type("nothing\n")
    page.wait_for_url("**/search/?q=nothing")
    menu = page.locator(".user-menu summary")
    menu.press("Enter")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Preferences")).to_be_focused()
    page.keyboard.press("Escape")
    expect(menu).to_be_focused()
    expect(page.get_by_role("link", name="Preferences")).to_be_hidden()
