import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.urls import reverse

from coordination.models import Assessment, Case, Cell, Item
from coordination.steps import outgoing
from lvlt.audit.models import Entry
from lvlt.formats.cell_lists import read_cells
from lvlt.mail import outbox
from lvlt.mail.models import Document, OutgoingMessage
from lvlt.office.models import Administration
from lvlt.office.refusals import OutOfTurn, Refused
from tests.fixtures.cases import draft_case, fresh, reply, sent_case
from tests.fixtures.cells import register_cell
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text


def step_url(case, name):
    return reverse("admin:coordination_case_step", args=[case.pk, name])


def test_references_count_up_within_the_year(office, go_to):
    go_to("2026-12-31")
    references = [draft_case(register_cell(cell=name)).reference for name in "12"]
    go_to("2027-01-01")
    references.append(draft_case(register_cell(cell="3")).reference)
    assert references == ["LVA-C-2026-0001", "LVA-C-2026-0002", "LVA-C-2027-0001"]


def test_only_cells_that_need_it_enter_a_case_and_only_once(office):
    needy, free = register_cell(), register_cell(cell="2", erp_dbw=-20.0)
    assert [item.cell for item in draft_case(needy, free).items.all()] == [needy]
    with pytest.raises(Refused, match="None of these cells needs a request"):
        draft_case(needy, free)


def test_the_request_has_a_letter_a_t12_file_and_the_cell_list(approver):
    cell = register_cell(station="Ķekava <b>&", latitude=56.391234567)
    case = outgoing.release(draft_case(cell), approver)
    letter, t12, table, payload = outbox.files_of(outbox.parse_own(case.request.raw.read()))
    text = pdf_text(letter.content)
    assert "Ķekava <b>& / 1" in text
    assert case.request.quoted_head in text
    assert Entry.objects.filter(hash=case.request.quoted_head).exists()
    assert read_cells(table.content).cells == [cell.as_record()]
    assert read_cells(t12.content).cells[0].transmitters == cell.as_record().transmitters
    assert payload.name == "lvlt.json"


def test_a_cell_coordinated_before_is_sent_as_a_modification(approver):
    reply(sent_case(approver), approver, "agreed")
    case = outgoing.release(draft_case(register_cell(erp_dbw=30.0)), approver)
    [notice] = read_cells(case.request.attachments.get(name__endswith=".txt").read()).cells
    assert (notice.action, notice.target_reference) == ("MODIFY", notice.reference)


def test_an_officer_cannot_release(officer):
    case = draft_case()
    client = client_of(officer)
    assert step_url(case, "release") not in client.get(case.get_absolute_url()).text
    assert client.post(step_url(case, "release"), {"proof": "1"}).status_code == 403
    with pytest.raises(PermissionDenied):
        outgoing.release(case, officer)


def test_what_is_sent_is_what_the_approver_saw_and_only_once(approver):
    case, client = draft_case(), client_of(approver)
    proof = client.get(step_url(case, "release")).context["proof"]
    client.post(step_url(case, "release"), {"proof": proof.pk})
    client.post(step_url(case, "release"), {"proof": proof.pk})
    assert OutgoingMessage.objects.get().raw.read() == bytes(proof.raw)


def test_a_cell_changed_after_the_preview_stops_the_release(approver):
    case, client = draft_case(), client_of(approver)
    proof = client.get(step_url(case, "release")).context["proof"]
    register_cell(erp_dbw=31.0)
    response = client.post(step_url(case, "release"), {"proof": proof.pk})
    assert "The letter has changed since you read it" in response.text
    assert (fresh(case).state, OutgoingMessage.objects.count()) == ("draft", 0)


def test_release_waits_for_the_addresses(approver):
    Administration.objects.update(email="")
    with pytest.raises(Refused, match="e-mail addresses of both Parties"):
        outgoing.release(draft_case(), approver)


def test_a_failed_step_leaves_nothing_behind(approver, monkeypatch):
    case, entries = draft_case(), Entry.objects.count()
    monkeypatch.setattr(outbox, "queue", lambda *args, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        outgoing.release(case, approver)
    assert (fresh(case).state, case.items.get().assessment) == ("draft", None)
    assert Entry.objects.count() == entries


@pytest.mark.parametrize(
    "tampering",
    [
        lambda: Assessment.objects.update(border_dbuvm=0),
        lambda: Item.objects.update(assessment=None),
        lambda: Item.objects.all().delete(),
        lambda: Case.objects.update(reference="other"),
        lambda: Document.objects.update(content=b""),
        lambda: OutgoingMessage.objects.update(body=""),
    ],
)
def test_nothing_issued_can_be_changed(approver, tampering):
    sent_case(approver)
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        tampering()


def test_not_even_a_superuser_edits_or_deletes_a_case(administrator):
    case, client = sent_case(administrator), client_of(administrator)
    for name in ("change", "delete"):
        url = reverse(f"admin:coordination_case_{name}", args=[case.pk])
        assert client.post(url, {"post": "yes"}).status_code == 403
    with pytest.raises(OutOfTurn):
        outgoing.revise(case, administrator, cells=Cell.objects.all(), note="")


def test_withdrawal_tells_them_and_frees_the_cell_for_a_new_request(approver):
    case = outgoing.withdraw(sent_case(approver), approver, reason="The site was given up.")
    assert "The site was given up." in OutgoingMessage.objects.first().body
    assert (case.state, Cell.objects.get().standing) == ("withdrawn", "coordinate")


def test_withdrawing_an_unsent_request_takes_it_out_of_the_outbox(approver):
    case = outgoing.release(draft_case(), approver)
    outgoing.discard(case, approver, reason="A mistake.")
    assert OutgoingMessage.objects.get().state == "cancelled"
