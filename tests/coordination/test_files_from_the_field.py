"""Questions, memory and the whole network in an upload; T12 targets; long answers."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from coordination.admin import answer_forms
from coordination.models import Cell, Upload
from coordination.register.reading import read_request
from coordination.steps import incoming
from lvlt.formats.cells.export import cells_csv
from lvlt.mail import outbox
from lvlt.mail.documents import File
from tests.coordination.test_import import import_cells
from tests.fixtures.cases import answered, fresh, received_case, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.office import client_of
from tests.formats.samples import REPORTS, as_csv, grid, row

MODIFY = (REPORTS / "t12-modify-by-target.txt").read_text()
FIRST = (REPORTS / "t12.twin.txt").read_text()


@pytest.fixture
def client(officer):
    return client_of(officer)


def upload(client, content, **data):
    data["file"] = SimpleUploadedFile("cells.csv", content)
    return client.post(reverse("admin:coordination_upload_add"), data, follow=True)


def post(client, route, page=None, **data):
    form = page.context["columns_form"] if page else []
    url = reverse(f"admin:coordination_upload_{route}", args=[Upload.objects.first().pk])
    return client.post(url, {field.name: field.initial for field in form} | data, follow=True)


def test_a_question_stays_until_it_is_answered_and_the_answer_is_remembered(client, tmp_path):
    def listed(**changes):
        return as_csv(grid(row(**{"Duplexer loss": "1"}, **changes)))

    page = post(client, "columns", upload(client, listed()))
    assert "may change what erp_dbw means" in page.text
    post(client, "confirm")
    assert not Cell.objects.exists()
    post(client, "confirm", post(client, "columns", page, column_15=""))
    assert Cell.objects.count() == 1

    page = upload(client, listed(cell="2"))
    assert (page.context["faults"], "Duplexer loss → (ignored)" in page.text) == ([], True)
    assert upload(client, listed(operator="Another")).context["faults"]
    assert import_cells(tmp_path, listed(cell="3")).startswith("New: 1.")


def test_the_preview_says_how_far_a_known_site_would_move(client):
    register_cell()
    page = upload(client, cells_csv([cell_record(latitude=56.4)]))
    assert "would move 1113 m" in page.text
    assert [f["geometry"]["type"] for f in page.context["features"]].count("LineString") == 1


@pytest.mark.parametrize("accepted", [True, False])
def test_a_whole_network_offers_to_retire_what_it_lacks(client, accepted):
    kept, gone, other = register_cell(), register_cell(cell="2"), register_cell(operator="Other")
    assert upload(client, cells_csv([cell_record()])).context["missing"] == []
    page = upload(client, cells_csv([cell_record()]), whole_network="on")
    assert page.context["missing"] == [gone]
    post(client, "confirm", page, retire=page.context["missing_fingerprint"] if accepted else "")
    assert [fresh(cell).retired for cell in (kept, gone, other)] == [False, accepted, False]
    call_command("verify_audit")


def test_a_cell_that_the_preview_did_not_show_is_not_retired(client):
    register_cell(cell="2")
    page = upload(client, cells_csv([cell_record()]), whole_network="on")
    register_cell(cell="3")
    page = post(client, "confirm", page, retire=page.context["missing_fingerprint"])
    assert ("has changed since" in page.text, Cell.objects.in_use().count()) == (True, 2)


def test_a_whole_network_on_the_command_line(office, tmp_path):
    register_cell()
    gone = register_cell(cell="2")
    import_cells(tmp_path, cells_csv([cell_record()]), "--whole-network", "--dry-run")
    assert not fresh(gone).retired
    import_cells(tmp_path, cells_csv([cell_record()]), "--whole-network")
    assert fresh(gone).retired


def test_a_doubtful_pattern_is_pointed_out_on_its_page_and_in_lists(client):
    file = SimpleUploadedFile("p.msi", (REPORTS / "pattern-lobe-at-180.msi").read_bytes())
    url = reverse("admin:coordination_antennapattern_add")
    assert "180° away" in client.post(url, {"file": file}, follow=True).text
    assert "180° away" in upload(client, as_csv(grid(row(pattern="P")))).text


def request_in(text):
    cell_list = read_request([File("notices.txt", text.encode())])
    assert cell_list.faults == []
    return incoming.Request(cell_list)


def agreed(text, approver):
    case = incoming.receive_request(request_in(text), timezone.localdate())
    case = answered(case, approver, "agreed")
    outbox.record_sent_by_hand(case.answer, timezone.localdate())
    return fresh(case)


def in_use():
    return list(Cell.objects.theirs().in_use().values_list("frequency_mhz", flat=True))


@pytest.mark.parametrize("first", [FIRST, FIRST.replace("t_adm_ref_id=EX-1\n", "")])
def test_a_modification_replaces_the_cell_at_its_target(approver, without_pdfs, first):
    agreed(first, approver)
    agreed(MODIFY.replace("t_freq_assgn=2320", "t_freq_assgn=2340"), approver)
    assert in_use() == [2340]
    leaving = MODIFY.replace("MODIFY", "WITHDRAW").replace("assgn=2320", "assgn=2340")
    incoming.receive_suppressions(request_in(leaving))
    assert in_use() == []
    call_command("verify_audit")


def test_a_pending_notice_is_found_as_a_target(office):
    incoming.receive_request(request_in(FIRST), timezone.localdate())
    assert request_in(MODIFY.replace("MODIFY", "WITHDRAW")).withdrawn == ["EX-1"]


def test_a_target_that_is_not_there_is_said(approver, without_pdfs):
    agreed(FIRST, approver)
    elsewhere = MODIFY.replace("trg_lat=+561820", "trg_lat=+561720")
    case = agreed(elsewhere.replace("t_freq_assgn=2320", "t_freq_assgn=2340"), approver)
    assert sorted(in_use()) == [2320, 2340]
    assert any("2320 MHz 56°17′20″N" in remark for remark in case.remarks)


@pytest.fixture
def short_pages(monkeypatch):
    monkeypatch.setattr(answer_forms, "CELLS_A_PAGE", 2)


def step(client, case, name, page, **data):
    url = reverse("admin:coordination_case_step", args=[case.pk, name]) + f"?page={page}"
    shown = client.get(url).context
    values = {field.name: field.value() for field in shown["form"] if field.value() is not None}
    return client.post(url, values | {"seen": shown["seen"]} | data)


def test_a_long_request_is_answered_in_pages_or_at_once(client, short_pages):
    def drafted():
        return [item.drafted_outcome for item in fresh(case).current_items()]

    case = received_case(*(cell_record("LTU", cell=str(n), erp_dbw=-30) for n in range(5)))
    for page, item in enumerate(list(case.current_items())[:3:2], start=1):
        changes = {f"outcome_{item.pk}": "objected", f"remark_{item.pk}": "Too near."}
        step(client, case, "draft_answer", page, **changes)
    assert drafted() == ["objected", "agreed", "objected", "agreed", "agreed"]
    refused = step(client, case, "draft_answer", 3, for_all="more_data")
    assert list(refused.context["form"].errors) == ["remark_for_all"]
    assert (len(refused.context["form"].rows()), "Cells 5–5 of 5" in refused.text) == (1, True)
    step(client, case, "draft_answer", 3, for_all="more_data", remark_for_all="Heights.")
    assert drafted() == ["more_data"] * 5
    call_command("verify_audit")


def test_a_long_reply_is_recorded_at_once(client, approver, short_pages, without_pdfs):
    case = sent_case(approver, *(register_cell(cell=str(n)) for n in range(3)))
    step(client, case, "record_reply", 1, others="agreed")
    assert [item.outcome for item in fresh(case).current_items()] == ["agreed"] * 3
