"""Replies that come in parts, out of order, or after the deeming."""

from datetime import UTC, date, datetime, timedelta

import pytest

from coordination.models import Cell
from coordination.steps import corrections, outgoing
from lvlt.arrangement.acts import Answer
from lvlt.mail import filing
from lvlt.mail.filing import some_time_on
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh, reply, sent_case
from tests.fixtures.cells import register_cell
from tests.fixtures.mails import arrive, mail
from tests.fixtures.office import take_step
from tests.fixtures.walking import page_for


@pytest.fixture
def case(approver, go_to):
    go_to("2026-01-10")
    return sent_case(approver, register_cell(), register_cell(cell="2"))


@pytest.fixture
def sweep_on(go_to):
    def swept(day):
        go_to(day)
        assert sweep() == []

    return swept


def outcomes(case):
    return [item.outcome for item in case.items.all()]


def test_an_older_agreement_entered_last_does_not_undo_their_objection(case, officer, go_to):
    go_to("2026-02-01")
    reply(case, officer, "objected", None, on=date(2026, 1, 30))
    reply(case, officer, "agreed", "agreed", on=date(2026, 1, 20))
    assert outcomes(case) == ["objected", "agreed"]


def test_an_answer_that_is_repeated_holds_from_its_first_day(case, officer, go_to):
    go_to("2026-02-01")
    reply(case, officer, "agreed", "agreed")
    case = reply(case, officer, "agreed", "agreed", on=date(2026, 1, 20))
    assert case.decided_on == date(2026, 1, 20)


def strike(case, officer, *positions):
    items = [list(case.current_items())[position].pk for position in positions]
    return take_step(officer, case, "strike_reply", items=items, reason="Meant for another case")


def test_an_answer_struck_out_leaves_the_cell_off_the_air_and_on_its_clock(case, officer, go_to):
    assert not corrections.strike_reply.is_next_for(case)
    go_to("2026-02-01")
    reply(case, officer, "agreed", Answer("conditions", "By night", 60.0))
    page = strike(case, officer, 1)

    assert "recorded in error: Meant for another case" in page.text
    case = fresh(case)
    assert (case.state, case.decided_on, case.last_day) == ("sent", None, date(2026, 3, 16))
    assert list(case.items.values_list("outcome", "remark", "max_erp_dbw", "cell__standing")) == [
        ("agreed", "", None, "coordinated"),
        ("pending", "", None, "pending"),
    ]


def test_a_cell_whose_answer_is_struck_out_late_is_deemed_as_of_day_66(case, officer, sweep_on):
    reply(case, officer, "objected", None)
    sweep_on("2026-04-01")
    strike(case, officer, 0)
    sweep_on("2026-04-01")
    assert (fresh(case).state, outcomes(case)) == ("deemed", ["deemed", "deemed"])
    assert {item.decided_on for item in case.items.all()} == {date(2026, 3, 17)}


def test_a_reminder_that_a_mistaken_reply_stopped_goes_after_all(case, officer, sweep_on):
    sweep_on("2026-02-24")
    stopped = reply(case, officer, "agreed", "agreed").reminder
    strike(case, officer, 0, 1)
    sweep_on("2026-02-25")
    assert (fresh(stopped).state, fresh(case).reminder.state) == ("cancelled", "queued")


def test_only_an_answer_can_be_struck_out(case, officer):
    reply(case, officer, "agreed", None)
    assert "items" in strike(case, officer, 1).context["form"].errors
    with pytest.raises(Refused, match="at least one cell that has an answer"):
        corrections.strike_reply(case, officer, items=[case.items.last()], reason="Wrong")
    assert outcomes(case) == ["agreed", "pending"]


def test_they_may_change_an_answer_after_the_last_day(case, officer, sweep_on):
    reply(case, officer, "objected", None)
    sweep_on("2026-04-01")
    reply(case, officer, "agreed", "objected")
    assert outcomes(case) == ["agreed", "deemed"]


@pytest.mark.parametrize("first", ["agreed", "objected"])
def test_their_own_date_undoes_the_deeming_of_the_cells_that_a_reply_passed_over(
    case, officer, sweep_on, first
):
    reply(case, officer, first, None)
    sweep_on("2026-03-17")
    assert "deemed coordinated for the cells that" in page_for(officer, case).text
    case = outgoing.record_receipt(case, officer, received_on=date(2026, 1, 15))
    assert (case.state, outcomes(case)) == ("sent", [first, "pending"])


def test_their_own_date_can_be_recorded_after_their_answer(case, officer, go_to):
    go_to("2026-02-01")
    reply(case, officer, "agreed", "objected")
    case = outgoing.record_receipt(case, officer, received_on=date(2026, 1, 12))
    assert (case.state, case.items.first().decided_on_day) == ("partly_agreed", 20)


def test_a_late_objection_is_not_forgotten_when_another_cell_is_answered(case, officer, sweep_on):
    sweep_on("2026-04-01")
    reply(case, officer, None, "objected", on=date(2026, 3, 17))
    reply(case, officer, "agreed", None, on=date(2026, 3, 1))
    outgoing.record_receipt(case, officer, received_on=date(2026, 1, 12))
    sweep_on("2026-04-02")
    assert outcomes(case) == ["agreed", "objected"]
    assert fresh(case).late_reply_on is None


def test_mail_of_day_65_that_turns_up_after_the_deeming_is_pointed_out(case, officer, sweep_on):
    sweep_on("2026-03-20")
    pages, warning = [case, Cell.objects.first()], "would overturn the deeming"
    midnight = datetime(2026, 3, 16, 22, tzinfo=UTC)  # in Riga
    arrive(mail(case.reference), midnight)
    assert not any(warning in page_for(officer, record).text for record in pages)
    message = arrive(mail("Objection"), midnight - timedelta(seconds=1))
    assert all(warning in page_for(officer, record).text for record in pages)
    filing.set_aside(message, "About another band.")
    assert not any(warning in page_for(officer, record).text for record in pages)


def test_a_doubt_about_a_deeming_outlasts_its_round(case, officer, sweep_on):
    reply(case, officer, "objected", None)
    sweep_on("2026-03-20")
    arrive(mail("Objection"), some_time_on(date(2026, 3, 16)))
    outgoing.resubmit(case, officer, cells=[Cell.objects.first()], note="")
    assert "would overturn the deeming" in page_for(officer, case).text


def test_after_the_last_day_the_form_does_not_assume_that_the_reply_came_today(
    case, officer, go_to
):
    def day_offered(today):
        go_to(today)
        return page_for(officer, case).click("Record their reply").fields["received_on"]

    assert (day_offered("2026-03-16"), day_offered("2026-03-17")) == (["2026-03-16"], [""])


def test_reasons_without_an_answer_are_not_dropped(case, officer):
    first, second = case.items.all()
    form = page_for(officer, case).click("Record their reply")
    page = form.submit(**{f"outcome_{first.pk}": "agreed", f"remark_{second.pk}": "Too strong."})
    assert "Choose the answer that this goes with" in page.text
    assert outcomes(case) == ["pending", "pending"]


def test_one_answer_stands_for_all_the_cells_left_open(approver, go_to):
    case = sent_case(approver, *(register_cell(cell=name) for name in "123"))
    first, second, _ = case.items.all()
    reply(case, approver, Answer("objected", "No."), None, None)
    form = page_for(approver, case).click("Record their reply")
    form.submit(others="agreed", **{f"outcome_{second.pk}": "more_data"})
    assert outcomes(case) == ["objected", "more_data", "agreed"]
    assert fresh(first).remark == "No."


def test_a_reply_taken_for_an_acknowledgement_is_pointed_out(case, officer):
    def form_for(subject):
        page = page_for(officer, arrive(mail(f"{subject} {case.reference}")))
        return page.click("Record their acknowledgement").text

    assert "record the reply too" in form_for("RE:")
    assert "record the reply too" not in form_for("Acknowledgement")
