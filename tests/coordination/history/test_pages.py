"""The first day, and letters that went outside lvlt, as an officer meets them."""

import io
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook
from playwright.sync_api import expect

from coordination.models import Case, Cell, History
from coordination.steps import history
from interference.models import Complaint
from interference.steps import outgoing as complaining
from interference.steps.outside import record_earlier
from lvlt.formats.cells.export import cells_csv
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Administration, Alert
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.sweep import sweep
from notifications.models import Notice
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cases import answered, fresh, received_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.history import import_cells, import_history, past, run, table
from tests.fixtures.notices import draft_notice, held
from tests.fixtures.office import client_of
from tests.fixtures.walking import page_for

PAST = "/admin/coordination/history/"


def upload(user, content):
    return page_for(user, f"{PAST}add/").submit(file=SimpleUploadedFile("old.csv", content))


def test_from_an_empty_installation_and_one_spreadsheet_to_right_standings(page, approver):
    Administration.objects.update(email="")
    rows = [
        past(),
        past(outcome="objected", cell="2"),
        past("4.1-7/205", outcome="objected", country="LTU"),
        past("4.1-7/288", outcome="", country="LTU", cell="2"),
    ]
    log_in(page, approver)
    page.goto("/admin/")
    page.get_by_role("listitem").filter(has_text="Record earlier cases").get_by_text(
        "Begin"
    ).click()
    page.set_input_files(
        "[name=file]", {"name": "a.csv", "mimeType": "text/csv", "buffer": table(*rows)}
    )
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_text("Cases: 3. Cells in them: 4.")).to_be_visible()
    assert accessibility_faults(page) == []
    assert not Case.objects.exists()
    page.get_by_role("link", name="Import", exact=True).click()
    page.get_by_role("button", name="Import").click()
    page.locator("main").get_by_role("link", name="Reconciliation").click()
    expect(page.get_by_text("Earlier requests with no known outcome 1")).to_be_visible()
    page.goto("/admin/coordination/cell/")
    expect(page.get_by_role("row").filter(has_text="Eleja / 1")).to_contain_text("Coordinated")
    expect(page.get_by_role("row").filter(has_text="Eleja / 2")).to_contain_text("Not agreed")
    assert sweep() == []
    assert (Cell.objects.count(), OutgoingMessage.objects.count(), Alert.objects.count()) == (
        2,
        0,
        0,
    )


def test_an_officer_prepares_and_only_an_approver_confirms(officer, approver):
    page = upload(officer, table(past()))
    assert ("Import" in page.buttons, "Eleja / 1" in page.text) == (False, True)
    form = page_for(approver, page.path).click("Import")
    form.submit()
    assert "not possible" in form.submit().text
    assert (Case.objects.get().afterwards_by, verify().faults) == ("approver", [])


def test_two_previews_of_one_file_import_it_once(approver):
    forms = [upload(approver, table(past())).click("Import") for _ in range(2)]
    assert ["On record already: 1" in form.submit().text for form in forms] == [False, True]
    assert Case.objects.count() == 1


def test_a_column_with_an_unknown_header_can_be_given_its_meaning(approver):
    page = upload(approver, table(past()).replace(b",reference,", b",Nr,"))
    assert "Column reference: No column gives this" in page.text
    assert "Import" not in page.buttons
    record = History.objects.get()
    history.set_going(history.map_columns(record, approver, mapping={"Nr": "reference"}))
    assert "Import" in page_for(approver, record).buttons


def test_a_large_file_goes_to_the_worker(approver, monkeypatch):
    monkeypatch.setattr(history, "AT_ONCE_BYTES", 0)
    page = upload(approver, table(past()))
    assert "Assessing the cells" in page.text
    sweep()
    page.open(page.path).click("Import").submit()
    sweep()
    assert History.objects.get().counts["cases"] == 1


@pytest.mark.parametrize("query", ["csv", "xlsx", "csv?notices", "xlsx?notices"])
def test_the_templates_import(viewer, query):
    content = client_of(viewer).get(f"{PAST}template.{query}").content
    assert ("Notices: 1" if "?" in query else "Cases: 1") in run("import_history", content)


def test_one_case_from_a_cells_page_with_its_papers(approver):
    form = page_for(approver, register_cell()).click("Record an earlier case")
    said = {"reference": "4.1-7/112", "received_on": "01.03.2016", "outcome": "agreed"}
    assert "dated before its request" in form.submit(**said, answered_on="01.02.2016").text
    paper = SimpleUploadedFile("their letter.pdf", b"%PDF")
    form.submit(**said, answered_on="01.04.2016", papers=[paper]).click("Import").submit()
    assert Cell.objects.get().standing == "coordinated"
    assert "their letter.pdf" in page_for(approver, Case.objects.get()).text


def test_one_notice_of_2015_counts_without_being_sent_again(approver):
    days = {"effective_on": "01.06.2015", "sent_on": "04.05.2015"}
    form = page_for(approver, "/admin/notifications/notice/").click("Record an earlier notice")
    form.submit(party="LVA", bands="2300-2340", reference="4.1-7/12", **days).click(
        "Import"
    ).submit()
    assert (held("LVA"), Notice.objects.get().opened_on.year) == ("2300–2340 MHz", 2015)
    assert not OutgoingMessage.objects.exists()


def test_a_draft_notice_can_be_recorded_as_sent(approver):
    page_for(approver, draft_notice()).click("Record as sent outside").submit(sent_on="04.05.2025")
    assert (held("LVA"), OutgoingMessage.objects.count()) == ("2300–2340 MHz", 0)
    assert verify().faults == []


def test_an_answer_sent_from_outlook_on_day_64_undoes_the_deeming(approver, go_to, without_pdfs):
    go_to("2026-01-10")
    case = answered(received_case(), approver, "agreed")
    go_to("2026-03-20")
    sweep()
    form = page_for(approver, case).click("Record an answer sent outside lvlt")
    form.submit(sent_on="15.03.2026", **{f"outcome_{case.items.get().pk}": "objected"})
    assert (fresh(case).state, fresh(case.answer).state) == ("objected", "cancelled")
    assert (Cell.objects.in_use().count(), verify().faults) == (0, [])


def test_their_request_of_2017_typed_into_the_usual_form_is_not_deemed(officer):
    file = SimpleUploadedFile("a.csv", cells_csv([cell_record("LTU")]))
    page_for(officer, "/admin/coordination/case/receive/").submit(
        received_on="08.05.2017", file=file
    )
    sweep()
    case = Case.objects.get()
    assert (case.state, case.opened_on.year, Alert.objects.count()) == ("unknown", 2017, 0)


def test_an_earlier_complaint_and_a_letter_about_it(approver, go_to):
    go_to("2026-01-10")
    form = page_for(approver, "/admin/interference/complaint/").click("Record an earlier complaint")
    said = {"reference": "4.1-9/14", "opened_on": "07.06.2021", "place": "Subate", "safety": "on"}
    assert (
        "cannot be “Closed”" in form.submit(**said, state="closed", state_since="01.07.2021").text
    )
    page = form.submit(**said, state="reported")
    assert Complaint.objects.to_follow_up().get().reference == "4.1-9/14"
    page.click("Record a letter sent outside").submit(sent_on="02.08.2021", state="resolved")
    complaint = Complaint.objects.get()
    assert (complaint.state, complaint.closed_on) == ("resolved", date(2021, 8, 2))
    assert (Alert.objects.count(), OutgoingMessage.objects.count(), verify().faults) == (0, 0, [])


def test_an_earlier_complaint_goes_on_inside_lvlt(approver):
    day = date(2021, 6, 7)
    complaint = record_earlier("4.1-9/14", "outgoing", day, "reported", place="Subate")
    with pytest.raises(Refused, match="before the report"):
        complaining.record_acknowledgement(complaint, approver, received_on=date(2021, 6, 6))
    complaint = complaining.follow_up(complaint, approver)
    assert "our report of 7 June 2021" in OutgoingMessage.objects.get().body
    assert complaining.withdraw(complaint, approver, reason="It has ceased").is_closed


def test_the_reconciliation_ends_the_guided_start(approver):
    import_history(past(), past(cell="never built", frequency_mhz=2370.0))
    import_cells(cell_record(), cell_record(cell="2", azimuth_deg=170.0))
    sheet = load_workbook(io.BytesIO(client_of(approver).get("/admin/reconciliation.xlsx").content))
    assert [(row[0], row[1][:20]) for row in list(sheet.active.values)[1:]] == [
        ("Cells in service with no right to be", "Eleja / 2"),
        ("Agreements with no cell", "Eleja / never built"),
        ("Notices that seem to be missing", "Our LTE cells in the"),
    ]
    home = page_for(approver, "/admin/")
    assert "Enter your own name" in home.text
    home.open("/admin/preferences/name/").submit(first_name="Anna", last_name="Example")
    assert fresh(approver).get_full_name() == "Anna Example"
    home.fetch("/admin/reconciliation/done/", {})
    assert "Enter your own name" not in home.open("/admin/").text
