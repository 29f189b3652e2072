"""Free, but only just: where that is shown, and what an officer may do about it."""

import csv
import re
from dataclasses import replace
from io import StringIO

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from coordination.models import Case, Cell
from coordination.register import uploads
from coordination.steps import incoming, outgoing
from lvlt.arrangement.acts import Answer
from lvlt.formats.cells.export import cells_csv
from lvlt.formats.records import CellList
from lvlt.mail.documents import File
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text

LIST = "/admin/coordination/cell/"
OPEN = f"{LIST}open-case/"


@pytest.fixture
def client(officer):
    return client_of(officer)


@pytest.fixture
def with_margin(office):
    """Registers a cell that is this far under the level of §2.1."""
    field = register_cell(cell="loud").assessment.border_dbuvm

    def register(margin_db, **changes):
        erp_dbw = round(25 + 36.0206 - field - margin_db, 3)
        return register_cell(cell=f"by {margin_db}", erp_dbw=erp_dbw, **changes)

    return register


def listed(client, **query):
    return [cell.name for cell in client.get(LIST, query).context["cl"].result_list]


def test_the_list_marks_and_filters_them_by_the_offices_margin(client, office, with_margin):
    for margin_db in (5.9, 6.1, 12, 15.1):  # the level for any PCI is 9 dB lower
        with_margin(margin_db)
    assert listed(client, attention="close") == ["by 12", "by 5.9"]
    assert client.get(LIST).text.count('"badge warn">Close call') == 2
    assert client.get(Cell.objects.first().station.get_absolute_url()).text.count("Close call") == 2
    rows = csv.DictReader(StringIO(client.get(f"{LIST}export/csv/").getvalue().decode("utf-8-sig")))
    assert [row["cell"] for row in rows if row["close_call"] == "yes"] == ["by 12", "by 5.9"]
    office.close_call_db = 4
    office.save()
    assert listed(client, attention="close") == ["by 12"]


def test_the_cell_and_what_if_say_so_and_how_to_keep_the_margin(client, with_margin):
    cell = with_margin(2.05)
    for page in (
        client.get(cell.get_absolute_url()),
        client.get(reverse("admin:what_if"), {"cell": cell.pk}),
    ):
        assert "free by only 2.0 dB. Without terrain, this office wants 6 dB" in page.text
        assert "Ways to keep the margin" in page.text
        assert "Lower the power by 4.0 dB" in page.text
    assert "Close call" not in client.get(with_margin(16).get_absolute_url()).text


def test_a_close_choice_of_pci_offers_preferential_ones(client, with_margin):
    page = client.get(with_margin(10, pci=10).get_absolute_url()).text
    assert "the choice of PCI is free by only" in page
    assert "Use one of the PCIs" in page
    page = client.get(with_margin(11).get_absolute_url()).text
    assert "allowed either way" in page
    assert "Use one of the PCIs" not in page


def test_advice_with_the_margin_kept_leads_to_no_close_call(client, office):
    page = client.get(register_cell().get_absolute_url()).text
    least, kept = map(float, re.findall(r"to an e.r.p. of (\S+) dBW in all", page))
    assert "To keep a margin of 6 dB: Lower the power" in page
    for name, erp_dbw in [("least", least), ("kept", kept), ("nearly", kept + 0.1)]:
        assert register_cell(cell=name, erp_dbw=erp_dbw).standing == "free"
    assert listed(client, attention="close") == ["least", "nearly"]


def test_it_may_be_requested_and_stays_free_whatever_follows(
    client, approver, with_margin, real_pdfs
):
    cell, safe = with_margin(2), with_margin(20)
    assert "None of these cells" in client.post(f"{OPEN}?id={safe.pk}", follow=True).text
    assert "you may request coordination" in client.get(cell.get_absolute_url()).text
    client.post(f"{OPEN}?id={cell.pk}")
    case = outgoing.release(Case.objects.get(), approver)
    [letter] = [one for one in case.request.attachments.all() if one.name.endswith(".pdf")]
    assert "We ask all the same" in " ".join(pdf_text(letter.read()).split())
    case = outgoing.start_clock(case, None, received_on=timezone.localdate())
    page = client.get(cell.get_absolute_url()).text
    assert "requested all the same" in page
    assert "None of these cells" in client.post(f"{OPEN}?id={cell.pk}", follow=True).text
    assert Cell.objects.get(pk=cell.pk).standing == "free"

    answers = {case.items.get().pk: Answer("objected", "No.")}
    outgoing.record_reply(case, approver, received_on=timezone.localdate(), answers=answers)
    assert Cell.objects.get(pk=cell.pk).standing == "free"
    assert "you may request coordination" in client.get(cell.get_absolute_url()).text
    call_command("verify_audit", stdout=StringIO())


def test_a_case_for_all_that_need_one_leaves_them_out_unless_they_are_ticked(client, with_margin):
    cell = with_margin(2)
    client.post(OPEN)
    assert [item.cell.name for item in Case.objects.get().items.all()] == ["loud"]
    page = client.post(LIST, {"action": "open_a_case", "_selected_action": [cell.pk]}, follow=True)
    assert "Included although free, as close calls: 1." in page.text


def test_assess_has_a_column(with_margin, tmp_path):
    records = [with_margin(margin_db).assessment.record for margin_db in (-1, 5.9, 6.1, 12)]
    (file := tmp_path / "cells.csv").write_bytes(cells_csv(records))
    call_command("assess", file, stdout=(out := StringIO()), stderr=StringIO())
    rows = csv.DictReader(StringIO(out.getvalue()))
    assert [row["close_call"] for row in rows] == ["no", "yes", "no", "yes"]


def test_their_stated_field_is_shown_beside_ours(client):
    cells = [replace(cell_record("LTU"), stated_border_dbuvm=30.5), cell_record("LTU", cell="2")]
    case = incoming.receive_request(incoming.Request(CellList(cells)), timezone.localdate())
    page, ours = client.get(case.get_absolute_url()).text, case.items.first().shown.border_dbuvm
    assert page.count("Their request states") == 1
    assert f"states 30.5 dBµV/m at the border, and we predict {ours:.1f}" in page
    assert "The level lies between the two." in page


def test_an_imported_list_counts_them(client, officer, with_margin):
    records = [with_margin(margin_db).assessment.record for margin_db in (2, 3, 20)]
    upload = uploads.receive(File("cells.csv", cells_csv(records)))
    uploads.import_upload(upload, officer)
    assert 'attention=close">Cells: 2' in client.get(upload.get_absolute_url()).text
