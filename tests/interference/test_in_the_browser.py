from django.utils import timezone
from playwright.sync_api import expect

from interference.evidence.findings import readings_of
from interference.evidence.keeping import leave_out
from interference.models import Complaint
from interference.steps import incoming
from lvlt.formats.readings import readings_csv
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cells import register_cell
from tests.fixtures.complaints import our_complaint, place, sound_readings, their_complaint, url
from tests.fixtures.pdf import pdf_text


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def type_reading(page, along_m, field, time):
    for label, value in zip(("Latitude", "Longitude"), place(along_m), strict=True):
        page.get_by_label(label).fill(str(value))
    page.get_by_label("Date and time").fill(f"2026-06-01 {time}")
    page.get_by_label("Field strength").fill(field)


def test_from_typed_readings_to_the_mailed_report(page, officer, approver, smtp):
    log_in(page, officer)
    page.goto(url("changelist"))
    follow(page, "New complaint")
    page.get_by_label("Place").fill("Meitene")
    page.get_by_label("Frequency measured").fill("2320")
    page.get_by_label("Block size").fill("20")
    page.get_by_label("Or another station").fill("Meitene border post")
    page.get_by_label("Nature of the interference").fill("Calls drop.")
    press(page, "Save the draft")

    follow(page, "Add a reading")
    for along_m, field, time in [(0, "41", "14:30"), (62.5, "47", "14:40")]:
        type_reading(page, along_m, field, time)
        press(page, "Save and add another")
    expect(page.get_by_text("62 m apart along the border; 100 m is needed")).to_be_visible()
    type_reading(page, 150, "52", "14:50")
    press(page, "Save")
    expect(page.locator("#evidence")).to_contain_text("47.0 dBµV/m")
    expect(page.get_by_role("link", name="Release the report")).to_have_count(0)

    address = page.url
    log_in(page, approver)
    page.goto(address)
    follow(page, "Release the report")
    press(page, "Preview the message")
    press(page, "Release the report")
    expect(page.locator("h1")).to_contain_text("Released, not yet sent")
    sweep()
    page.reload()
    expect(page.locator("h1")).to_contain_text("Reported")

    [message] = smtp.received_by()
    pdf, csv, _payload = message.iter_attachments()
    assert pdf.get_content() == Complaint.objects.get().reports.get().document.read()
    assert "the median of 3 readings at 3 m; 2026-06-01 11:30 to 11:50 UTC" in pdf_text(
        pdf.get_content()
    )
    assert csv.get_filename().endswith("measurement 1.csv")


def test_a_reading_is_placed_on_the_map_and_a_file_uploaded(page, officer):
    complaint = our_complaint()
    log_in(page, officer)
    page.goto(url("add_reading", complaint))
    page.locator(".map[data-drawn]").click()
    page.get_by_label("Date and time").fill("2026-06-01 14:30")
    page.get_by_label("Field strength").fill("50")
    faults = accessibility_faults(page)
    press(page, "Save")
    expect(page.get_by_text("Reading 4 added, at 2026-06-01 11:30 UTC.")).to_be_visible()
    assert readings_of(complaint)["off_m"][3] < 100

    follow(page, "Upload readings")
    content = readings_csv(sound_readings(pci=7))
    file = {"name": "drive.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Upload and preview")
    page.wait_for_selector(".map[data-drawn]")
    faults += accessibility_faults(page)
    press(page, "Add these readings")
    expect(page.get_by_text("Readings added: 3.")).to_be_visible()
    assert faults == []


def test_the_pages_are_accessible_and_hold_any_text(page, approver):
    odd = "<img src=x><a href='file:///a'>a</a>" + "W" * 160
    register_cell(station=odd)
    readings = sound_readings(equipment=odd, pci=100, bearing_deg=10)
    theirs = their_complaint(readings, place=odd, nature=odd * 40, items={"a": odd}, safety=True)
    leave_out(theirs, 2, 2, odd)
    incoming.add_measure(theirs, approver, taken_on=timezone.localdate(), action=odd, effect=odd)
    ours = our_complaint(place=odd)
    log_in(page, approver)

    faults = []
    for address in (url("page", theirs), url("changelist"), url("items", ours), url("receive")):
        page.goto(address)
        page.evaluate("document.querySelectorAll('main details').forEach((d) => d.open = true)")
        expect(page.locator(".map:not([data-drawn])")).to_have_count(0)
        expect(page.locator("img[src=x], a[href^='file:']")).to_have_count(0)
        faults += accessibility_faults(page)
    assert faults == []
