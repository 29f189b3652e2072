"""Rounds, corrections and replies that cross, as an officer meets them."""

from datetime import UTC, date, datetime

import pytest
from django.db import IntegrityError, transaction

from coordination.models import Act, Cell, Item
from coordination.steps import outgoing
from lvlt.audit.models import Entry
from lvlt.mail import filing, outbox
from lvlt.mail.payloads import payload_file
from lvlt.office.trail.verification import verify
from tests.audit.tampering import past_the_triggers
from tests.fixtures.cases import answered, draft_case, fresh, received_case, reply, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.mails import arrive, mail
from tests.fixtures.versions import agreed, draft_revision
from tests.fixtures.walking import page_for

pytestmark = pytest.mark.usefixtures("without_pdfs")


@pytest.fixture
def case(approver, go_to):
    go_to("2026-01-10")
    case = sent_case(approver, register_cell(erp_dbw=15.0))
    go_to("2026-01-20")
    return case


@pytest.fixture
def in_round_2(case, approver, go_to):
    reply(case, approver, "more_data")
    outgoing.resubmit(case, approver, cells=[register_cell(erp_dbw=35.0)], note="")
    outbox.record_sent_by_hand(outgoing.release(case, approver).request, date(2026, 1, 20))
    go_to("2026-01-25")
    return fresh(case)


def standing():
    return Cell.objects.get().standing


def act_page(user, case, step, kind):
    act = [act for act in fresh(case).present_acts() if act.kind == kind][-1]
    return page_for(user, f"{case.get_absolute_url()}step/{step}/?act={act.pk}")


def test_striking_out_first_shows_what_would_change_and_stores_nothing(case, officer):
    reply(case, officer, "objected", on=date(2026, 1, 15))
    reply(case, officer, "agreed")
    entries = Entry.objects.count()
    page = act_page(officer, case, "strike_act", "answer").submit(reason="Another case.")
    assert "Eleja / 1 Coordinated Not agreed" in page.text
    assert (standing(), Entry.objects.count()) == ("coordinated", entries)
    page = page.submit()
    assert "Struck out by officer on 20 Jan 2026: Another case." in page.text
    assert standing() == "not_agreed"
    page.click("Restore").submit(reason="It was this case.").submit()
    assert standing() == "coordinated"


def test_an_act_that_was_changed_meanwhile_is_not_changed_twice(case, officer):
    reply(case, officer, "agreed")
    path = act_page(officer, case, "strike_act", "answer").path
    page_for(officer, path).submit(reason="Wrong.").submit()
    assert "has been changed since" in page_for(officer, path).submit(reason="Wrong.").text


def test_an_answer_its_day_and_their_reference_can_be_corrected(in_round_2, officer):
    first, second = in_round_2.items.all()
    given = {"answers": {second.pk: first.decision.answer}, "their_reference": "1B-17"}
    outgoing.record_reply(in_round_2, officer, received_on=date(2026, 1, 22), **given)
    page = act_page(officer, in_round_2, "correct_act", "answer")
    changes = {f"outcome_{second.pk}": "agreed", "effective_on": "21.01.2026", "reference": "1B-71"}
    page.submit(reason="Misread.", **changes).submit()
    case = fresh(in_round_2)
    assert (case.state, case.decided_on, case.their_reference) == (
        "agreed",
        date(2026, 1, 21),
        "1B-71",
    )


def test_the_receipt_of_an_answered_request_can_be_corrected(approver, go_to):
    go_to("2026-01-10")
    case = received_case()
    go_to("2026-03-16")
    outbox.record_sent_by_hand(answered(case, approver, "objected").answer, date(2026, 3, 16))
    form = act_page(approver, case, "correct_act", "request")
    assert "Nothing was changed" in form.submit(reason="A typo.").text
    form.submit(reason="A typo.", effective_on="09.01.2026", reference="LT-9")
    case = fresh(case)
    assert (case.state, case.last_day, case.their_reference) == (
        "answer_released",
        date(2026, 3, 15),
        "LT-9",
    )


@pytest.mark.parametrize(("last", "expected"), [("this", "coordinated"), ("other", "not_agreed")])
def test_the_officer_says_which_of_two_answers_of_a_day_came_last(case, officer, last, expected):
    reply(case, officer, "objected")
    form = page_for(officer, case).click("Record their reply")
    form = form.submit(**{f"outcome_{case.items.get().pk}": "agreed"})
    assert "do not show which came last" in form.text
    form.submit(came_last=last)
    assert standing() == expected


def test_two_messages_of_a_day_are_ordered_by_their_times(case, officer):
    for hour, outcome in [(7, "objected"), (6, "agreed")]:
        message = arrive(mail(f"{outcome} {case}"), datetime(2026, 1, 20, hour, tzinfo=UTC))
        form = page_for(officer, message).click("Record their reply")
        form.submit(**{f"outcome_{case.items.get().pk}": outcome})
    assert (Act.objects.filter(kind="answer").count(), standing()) == (2, "not_agreed")


@pytest.mark.parametrize("told_by", ["thread", "subject", "payload"])
def test_a_reply_by_mail_is_proposed_for_the_round_that_it_answers(in_round_2, officer, told_by):
    letter = in_round_2.acts.first().letter
    assert (letter.subject[-7:], in_round_2.request.subject[-7:]) == ("round 1", "round 2")
    file = payload_file("case.reply", {"round": 1}, "", in_round_2.reference)
    raw = {
        "thread": mail("We agree", In_Reply_To=letter.message_id),
        "subject": mail(f"RE: {letter.subject}"),
        "payload": mail("We agree", files={file.name: file.content}),
    }[told_by]
    form = page_for(officer, arrive(raw)).click("Record their reply")
    assert form.fields["round"] == ["1"]
    form.submit(**{f"outcome_{in_round_2.items.first().pk}": "agreed"})
    assert [item.outcome for item in in_round_2.items.all()] == ["agreed", "pending"]
    assert standing() == "pending"


def test_a_reply_that_names_no_round_is_pointed_out(in_round_2, officer):
    form = page_for(officer, arrive(mail(in_round_2.reference))).click("Record their reply")
    assert "Nothing in the message says which round" in form.text


def test_an_act_follows_the_corrected_day_of_its_message(case, officer, go_to):
    go_to("2026-03-18")
    message = arrive(mail(case.reference))
    form = page_for(officer, message).click("Record their reply")
    form.submit(**{f"outcome_{case.items.get().pk}": "objected"})
    filing.correct_receipt(message, date(2026, 3, 16), "It lay with a colleague.")
    assert (standing(), fresh(case).decided_on) == ("not_agreed", date(2026, 3, 16))


def test_a_draft_released_after_a_revision_runs_on_the_new_periods(approver, go_to):
    go_to("2026-01-10")
    case = draft_case()
    agreed(draft_revision("2026-01-11", reply_days=90, reminder_days=30), approver)
    today = go_to("2026-01-12")
    letter = outgoing.release(case, approver).request
    outbox.record_sent_by_hand(letter, today)
    assert "none after 120 days" in letter.body
    assert (fresh(case).last_day - today).days == 120


def test_their_withdrawal_of_one_cell_leaves_the_other_on_its_clock(officer):
    case = received_case(cell_record("LTU"), cell_record("LTU", cell="2"))
    page_for(officer, case).click("Record their withdrawal").submit(items=case.items.last().pk)
    assert [item.outcome for item in case.items.all()] == ["pending", "withdrawn"]


def test_a_namesake_with_the_same_cell_name_is_another_cell(approver):
    for latitude in (56.32, 56.19):
        case = answered(received_case(cell_record("LTU", latitude=latitude)), approver, "agreed")
        outbox.record_sent_by_hand(case.answer, case.received_on)
    assert [cell.station.latitude for cell in Cell.objects.in_use().order_by("pk")] == [
        56.32,
        56.19,
    ]


def test_acts_are_frozen(case):
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        Act.objects.update(effective_on=date(2026, 1, 1))


@pytest.mark.parametrize(
    ("tampering", "named"),
    [
        (lambda: Item.objects.update(outcome="agreed"), "field outcome of Eleja / 1 (LVA-C"),
        (lambda: Cell.objects.update(standing="coordinated"), "field standing of Eleja / 1 is"),
        (lambda: Act.objects.filter(kind="answer").update(struck=True), "struck is True"),
    ],
)
def test_verification_holds_conclusions_to_the_acts(case, officer, tampering, named):
    reply(case, officer, "objected")
    assert verify().faults == []
    with past_the_triggers():
        tampering()
    assert named in " ".join(map(str, verify().faults))
