from dataclasses import replace
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from coordination.models import Case, Cell
from coordination.register.proposals import propose
from coordination.register.rules import Rules
from coordination.steps import corrections, incoming
from lvlt.arrangement.acts import Answer
from lvlt.formats.records import Action, CellList, Withdrawal
from lvlt.mail import outbox
from lvlt.office.models import Alert
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import answered, answers_for, fresh, received_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.mails import arrive, mail
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.fixtures.walking import page_for
from tests.shared import DATA

T12 = (DATA / "request.t12.txt").read_bytes()


@pytest.fixture(autouse=True)
def received_on(office, go_to):
    return go_to("2026-01-10")


def record_request(user, content, **fields):
    data = {"received_on": "10.01.2026", "file": SimpleUploadedFile("r.txt", content), **fields}
    return client_of(user).post(reverse("admin:coordination_case_receive"), data, follow=True)


def send(case):
    outbox.record_sent_by_hand(case.answer, timezone.localdate())
    return fresh(case)


def test_a_t12_request_opens_with_our_own_prediction_and_our_neighbours(officer):
    ours = register_cell()
    register_cell(cell="apart", frequency_mhz=2340.0)
    response = record_request(officer, T12)
    case = Case.objects.get()
    assert (case.state, case.last_day) == ("received", date(2026, 3, 16))
    fields = [item.assessment.border_dbuvm for item in case.items.all()]
    assert fields == pytest.approx([49.18, 25.14], abs=0.1)
    assert [n.cell for n in response.context["rows"][0]["neighbours"]] == [ours]
    assert "Assumed:" in response.text
    assert not Cell.objects.theirs().exists()


def test_a_cut_file_is_refused_but_the_clock_can_still_be_started(approver):
    assert "Line " in record_request(approver, T12[:500]).text
    assert not Case.objects.exists()
    record_request(approver, T12[:500], without_cells="on")
    case = incoming.draft_answer(Case.objects.get(), approver, answers={}, note="The file is cut.")
    assert send(incoming.release_answer(case, approver)).state == "more_data"


def test_the_cells_of_an_unreadable_request_can_be_added_later(officer):
    record_request(officer, T12[:500], without_cells="on")
    url = reverse("admin:coordination_case_step", args=[Case.objects.get().pk, "add_cells"])
    client_of(officer).post(url, {"file": SimpleUploadedFile("r.txt", T12)})
    assert (Case.objects.get().title, Case.objects.get().items.count()) == ("JONISKIS EXAMPLE", 2)


def test_officers_are_warned_on_the_stated_days_and_then_it_is_deemed(
    officer, smtp, go_to, received_on
):
    case, warned_on = received_case(), []
    sweep()
    for day in [29, 30, 31, 39, 40, 44, 45, 59, 60, 63, 64, 65]:
        go_to(received_on + timedelta(day))
        sweep()
        warnings = [m for m in smtp.received_by(officer.email) if "unanswered" in m["Subject"]]
        warned_on += [day] * (len(warnings) - len(warned_on))
    assert warned_on == [30, 40, 45, 60, 64]
    assert fresh(case).state == "received"
    go_to(received_on + timedelta(66))
    sweep()
    assert (fresh(case).state, Cell.objects.theirs().get().standing) == ("deemed", "coordinated")
    assert Alert.objects.filter(entry__kind="alert.deemed_against_us").count() == 1
    assert smtp.received_by() == []


def test_the_proposed_power_meets_the_limit_and_is_what_joins_the_register(approver):
    case = received_case()
    proposal = propose(case.items.get().assessment, Rules.on())
    case = send(answered(case, approver, proposal))
    cell = Cell.objects.theirs().get()
    assert (case.state, cell.verdict) == ("conditions", "free_2_1")
    assert cell.assessment.border_dbuvm == pytest.approx(36.02 - 0.05, abs=0.06)
    letter = case.answer.attachments.get(name__endswith=".pdf")
    assert f"shall not exceed {proposal.max_erp_dbw:g} dBW" in pdf_text(letter.read())


def test_only_agreed_cells_join_and_they_count_for_pci_alignment(approver):
    ours = register_cell(pci=5)
    case = received_case(cell_record("LTU"), cell_record("LTU", cell="2"))
    case = send(answered(case, approver, "agreed", Answer("objected", "Too strong.")))
    assert (case.state, [cell.name for cell in Cell.objects.theirs()]) == ("partly_agreed", ["1"])
    assert fresh(ours).pci_standing == "breach"


def test_every_cell_must_be_answered(officer):
    case = received_case(cell_record("LTU"), cell_record("LTU", cell="2"))
    with pytest.raises(Refused, match="Answer every cell"):
        incoming.draft_answer(case, officer, answers=answers_for(case, "agreed", None))


def test_an_answer_counts_only_once_sent_and_a_bounce_restarts_the_clock(approver):
    case = answered(received_case(), approver, "agreed")
    assert (case.state, Cell.objects.count()) == ("answer_released", 0)
    assert send(case).state == "agreed"
    outbox.mark_failed(case.answer, "550")
    assert (fresh(case).state, Cell.objects.in_use().count()) == ("answer_released", 0)


@pytest.mark.parametrize(
    ("sent_on", "state"), [("2026-03-16", "objected"), ("2026-03-17", "deemed")]
)
def test_an_answer_recorded_after_the_deeming_counts_by_its_day(approver, go_to, sent_on, state):
    case = answered(received_case(), approver, Answer("objected", "No."))
    go_to("2026-03-20")
    sweep()
    outbox.record_sent_by_hand(case.answer, date.fromisoformat(sent_on))
    assert (fresh(case).state, Cell.objects.in_use().count()) == (state, int(state == "deemed"))


def test_correcting_the_receipt_undoes_a_deeming(officer, go_to):
    case = received_case()
    go_to("2026-03-20")
    sweep()
    case = corrections.correct_receipt(
        case, officer, received_on=date(2026, 2, 10), reason="A typo."
    )
    assert (case.state, Cell.objects.in_use().count()) == ("received", 0)


def test_an_acknowledgement_and_their_reminder_leave_the_clock_alone(approver):
    case = incoming.acknowledge(received_case(), approver)
    case = incoming.record_reminder(case, approver, received_on=date(2026, 1, 10))
    assert (case.state, case.last_day) == ("acknowledged", date(2026, 3, 16))


def test_modify_replaces_and_suppress_retires_the_cell_of_that_reference(approver):
    send(answered(received_case(cell_record("LTU", reference="A")), approver, "agreed"))
    modified = cell_record("LTU", cell="turned", reference="B")
    modified = replace(modified, action=Action.MODIFY, target_reference="A")
    send(answered(received_case(modified), approver, "agreed"))
    assert [cell.name for cell in Cell.objects.in_use()] == ["turned"]
    incoming.receive_suppressions(incoming.Request(CellList(withdrawals=[Withdrawal("B", "", 1)])))
    assert not Cell.objects.in_use().exists()


def test_their_resubmission_has_its_own_clock(approver, go_to):
    case = send(answered(received_case(), approver, Answer("objected", "No.")))
    request = incoming.Request(CellList([cell_record("LTU", erp_dbw=10.0)]))
    case = incoming.receive_again(case, approver, request=request, received_on=go_to("2026-03-01"))
    assert (case.round, case.state, case.last_day) == (2, "received", date(2026, 5, 5))


def test_the_answer_form_wants_reasons_for_an_objection(officer):
    case = received_case()
    url = reverse("admin:coordination_case_step", args=[case.pk, "draft_answer"])
    pk, client = case.items.get().pk, client_of(officer)
    assert "Give the reasons" in client.post(url, {f"outcome_{pk}": "objected"}).text
    client.post(url, {f"outcome_{pk}": "conditions", f"max_erp_dbw_{pk}": "12,5"})
    assert (fresh(case).state, case.items.get().max_erp_dbw) == ("answer_drafted", 12.5)


@pytest.mark.parametrize("given_up", [False, True])
def test_an_answer_that_did_not_arrive_can_be_written_again(approver, given_up):
    case = answered(received_case(), approver, Answer("objected", "No."))
    assert not incoming.draft_answer.is_next_for(case)
    lost = send(case).answer
    outbox.mark_failed(lost, "550 No such user")
    if given_up:
        outbox.cancel(lost)
    case = send(answered(case, approver, Answer("objected", "Still no.")))
    assert (case.state, fresh(lost).state) == ("objected", "cancelled")


def test_alerts_follow_a_corrected_date_of_receipt(officer, go_to):
    def last_days_on_home():
        alerts = Alert.objects.filter(dismissed=False)
        return [alert.entry.details.get("last_day_on") for alert in alerts]

    case = received_case()
    go_to("2026-02-09")
    sweep()
    corrections.correct_receipt(case, officer, received_on=date(2025, 12, 31), reason="A typo.")
    sweep()
    assert list(map(str, last_days_on_home())) == ["2026-03-06"] * 2
    go_to("2026-03-07")
    sweep()
    corrections.correct_receipt(case, officer, received_on=date(2026, 3, 1), reason="Another.")
    assert list(map(str, last_days_on_home())) == ["2026-05-05"]


def test_the_day_of_a_request_on_paper_is_asked_for_and_not_assumed(officer):
    page = page_for(officer, reverse("admin:coordination_case_receive"))
    assert page.fields["received_on"] == [""]


def test_a_draft_that_never_went_is_not_shown_as_our_answer(officer, go_to):
    case = received_case()
    incoming.draft_answer(case, officer, answers=answers_for(case, Answer("objected", "Too hot.")))
    go_to("2026-03-17")
    sweep()
    assert "Our answer: Too hot." not in page_for(officer, case).text
    assert "Too hot." not in page_for(officer, Cell.objects.get()).text


def test_a_modification_that_is_undone_brings_back_the_cell_that_it_replaced(approver):
    send(answered(received_case(cell_record("LTU", reference="A")), approver, "agreed"))
    modified = cell_record("LTU", cell="turned", reference="A")
    modified = replace(modified, action=Action.MODIFY, target_reference="A")
    case = send(answered(received_case(modified), approver, "agreed"))
    outbox.mark_failed(case.answer, "550")
    assert [(cell.name, cell.standing) for cell in Cell.objects.in_use()] == [("1", "coordinated")]


def test_a_long_t12_reference_stays_on_one_line_of_the_answer(approver):
    reference = "LTU-RRT-2026-0001234"
    answer = Answer("objected", "The field at our station is too high. " * 8)
    case = answered(received_case(cell_record("LTU", reference=reference)), approver, answer)
    assert reference in pdf_text(case.answer.attachments.get(name__endswith=".pdf").read())


def test_the_case_leads_to_the_letter_that_waits_and_to_unfiled_mail(approver):
    case = answered(received_case(), approver, "agreed")
    message = arrive(mail(f"Reminder {case.reference}"))
    page = page_for(approver, case)
    assert page.click("Open the unsent letter").path == case.answer.get_absolute_url()
    assert page.click("Open the unfiled message").path == message.get_absolute_url()
    assert "Open the unsent letter" not in page_for(approver, send(case)).text
