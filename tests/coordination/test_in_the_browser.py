from datetime import timedelta
from email import message_from_bytes, policy

from django.utils import timezone
from playwright.sync_api import expect

from coordination.models import Case, Cell
from lvlt.formats.cells.export import cells_csv
from lvlt.office.models import Administration
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.browser import log_in, pages_loaded, type_login
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.mails import THEM, US, arrive, mail
from tests.shared import DATA


def press(page, name):
    page.get_by_role("button", name=name).or_(
        page.get_by_role("link", name=name, exact=True)
    ).click()
    page.wait_for_load_state()


def test_from_the_first_login_to_deemed_coordination(page, approver, request, go_to, tmp_path):
    Administration.objects.update(email="")  # as in a new installation, which has no mail server
    day_0 = go_to(timezone.localdate())
    records = [cell_record(), cell_record(station="Rīga", latitude=56.95, erp_dbw=10.0)]
    (path := tmp_path / "cells.csv").write_bytes(cells_csv(records))

    loaded = pages_loaded(page)
    type_login(page, approver)
    for label, text in {
        "Our e-mail address": US,
        "The other Party's e-mail address": THEM,
        "Your first name": "Anna",
        "Your last name": "Example",
        "Your post": "Head of Planning",
    }.items():
        page.get_by_label(label).fill(text)
    press(page, "Save")
    page.locator("li", has_text="Upload the first cell list").get_by_role("link").click()
    page.set_input_files("[name=file]", path)
    press(page, "Upload and preview")
    expect(page.get_by_text("New cells: 2.")).to_be_visible()
    press(page, "Import and assess")
    expect(page.locator(".map")).to_have_attribute("data-drawn", "2")
    press(page, "Open one case")
    press(page, "Release the request")
    shown = page.locator(".message").inner_text()
    assert "Anna Example\nHead of Planning" in shown
    press(page, "Release the request")
    expect(page.locator("h1")).to_contain_text("Released, not yet sent")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download to send by hand").click()
    press(page, "Record as sent by hand")
    expect(page.locator("h1")).to_contain_text("Days left: 45")
    assert len(loaded) == 10, loaded

    letter = message_from_bytes(download.value.path().read_bytes(), policy=policy.default)
    assert letter.get_body().get_content().split() == shown.split()
    endings = [part.get_filename().rpartition(".")[2] for part in letter.iter_attachments()]
    assert endings == ["pdf", "txt", "csv", "json"]

    case, smtp = Case.objects.get(), request.getfixturevalue("smtp")
    page.set_viewport_size({"width": 360, "height": 800})
    page.goto("/admin/coordination/case/")
    for column in (".field-state_badge .badge", ".field-left .badge"):
        expect(page.locator(column)).to_be_in_viewport(ratio=1)

    days = [(44, "Sent", 0), (45, "Reminded", 1), (65, "Reminded", 1), (66, "Deemed", 1)]
    for day, state, letters in days:
        go_to(day_0 + timedelta(day))
        sweep()
        log_in(page, approver)
        page.goto(case.get_absolute_url())
        expect(page.locator("h1")).to_contain_text(state)
        verdict = "May go on air today" if day == 66 else "May not go on air today"
        expect(page.get_by_text(verdict)).to_be_visible()
        assert len(smtp.received_by()) == letters
    expect(page.locator("#history")).to_contain_text("approver released the request for sending.")


def test_their_request_is_acknowledged_and_answered(page, approver, smtp):
    arrive(mail("Request", files={"request.txt": (DATA / "request.t12.txt").read_bytes()}))
    log_in(page, approver)
    loaded = pages_loaded(page)
    page.goto("/admin/")
    press(page, "Read and record it")
    expect(page.get_by_text("Cells in the request (2)")).to_be_visible()
    press(page, "Open the case, then acknowledge it")
    expect(page.locator(".message")).to_contain_text("This letter only confirms receipt.")
    press(page, "Acknowledge, then draft our answer")
    expect(page.locator(".findings").first).to_contain_text("dBµV/m at the border against")
    press(page, "Save, then read the letter")
    shown = page.locator(".message").inner_text()
    press(page, "Release the answer")
    expect(page.locator("h1")).to_contain_text("Answer released")
    assert len(loaded) == 6, loaded

    sweep()
    acknowledgement, answer = smtp.received_by()
    assert "Acknowledgement" in acknowledgement["Subject"]
    assert answer.get_body().get_content().split() == shown.split()
    assert Case.objects.get().decided_on == timezone.localdate()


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
