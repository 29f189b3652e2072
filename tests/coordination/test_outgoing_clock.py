from datetime import date

import pytest
from django.utils import timezone

from coordination.steps import outgoing
from coordination.steps.clock import deem
from lvlt.audit.models import Entry
from lvlt.mail import outbox
from lvlt.mail.documents import File, attach
from lvlt.mail.models import IncomingMessage, Mailbox, OutgoingMessage
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import draft_case, fresh, reply, sent_case
from tests.fixtures.cells import register_cell
from tests.fixtures.office import client_of


@pytest.fixture
def case(approver, go_to):
    go_to("2026-01-10")
    return sent_case(approver)


@pytest.fixture
def on(go_to):
    def swept(day, case):
        go_to(day)
        assert sweep() == []
        return fresh(case)

    return swept


def reminders():
    return OutgoingMessage.objects.filter(purpose="case.remind")


def standing(case):
    return case.items.first().cell.standing


def page(user, case):
    return client_of(user).get(case.get_absolute_url()).text


def test_reminder_on_day_45_and_deeming_from_day_66(case, on, smtp, officer):
    assert on("2026-02-23", case).state == "sent"
    assert on("2026-02-24", case).state == "reminded"
    assert on("2026-03-16", case).state == "reminded"
    assert standing(case) == "pending"
    case = on("2026-03-17", case)
    assert (case.state, case.decided_on, standing(case)) == (
        "deemed",
        date(2026, 3, 17),
        "coordinated",
    )
    [reminder] = smtp.received_by()
    assert "16 March 2026" in reminder.get_body().get_content()
    assert "may dispute" not in page(officer, case)


def test_after_90_days_off_it_is_deemed_as_of_day_66_and_flagged(case, on, officer):
    case = on("2026-04-10", case)
    assert (case.state, case.decided_on) == ("deemed", date(2026, 3, 17))
    assert Entry.objects.get(kind="case.deem").effective_on == date(2026, 3, 17)
    assert not reminders().exists()
    assert "No reminder has gone out" in page(officer, case)


def test_a_late_reminder_moves_no_deadline(case, on, smtp, officer):
    on("2026-03-10", case)
    assert Entry.objects.get(kind="case.remind").effective_on == date(2026, 2, 24)
    assert on("2026-03-17", case).state == "deemed"
    assert "went out late, on day 59" in page(officer, case)


def test_a_reminder_still_unsent_on_day_66_never_goes(case, on):
    on("2026-02-24", case)
    on("2026-03-17", case)
    assert reminders().get().state == "cancelled"


def test_neither_a_draft_nor_a_queued_request_starts_a_clock(approver, go_to, on):
    go_to("2026-01-10")
    draft = draft_case()
    queued = outgoing.release(draft_case(register_cell(cell="2")), approver)
    assert (on("2026-06-01", draft).state, fresh(queued).state) == ("draft", "released")
    assert fresh(queued).received_on is None


def test_receipt_is_the_day_the_server_accepted_it(approver, go_to, on, smtp):
    go_to("2026-01-10")
    case = outgoing.release(draft_case(), approver)
    assert on("2026-01-12", case).received_on == date(2026, 1, 12)


def test_a_bounce_stops_the_clock_and_undoes_a_deeming(case, on):
    on("2026-03-17", case)
    outbox.mark_failed(case.request, "550 No such user")
    case = on("2026-03-18", case)
    assert (case.state, case.received_on, standing(case)) == ("released", None, "pending")


def test_a_bounce_leaves_a_clock_that_they_confirmed(case, officer):
    outgoing.record_receipt(case, officer, received_on=date(2026, 1, 10))
    outbox.mark_failed(case.request, "550 A second recipient is unknown")
    assert fresh(case).state == "sent"


def test_their_own_date_moves_the_clock_and_calls_for_a_new_reminder(case, on, officer, smtp):
    on("2026-02-24", case)
    on("2026-03-17", case)
    case = outgoing.record_receipt(case, officer, received_on=date(2026, 2, 2))
    assert (case.state, standing(case)) == ("sent", "pending")
    assert on("2026-03-19", case).state == "reminded"
    assert on("2026-04-09", case).state == "deemed"
    assert len(smtp.received_by()) == 2


@pytest.mark.parametrize("outcome", ["agreed", "conditions", "objected", "more_data"])
def test_every_kind_of_reply_prevents_deeming(case, on, officer, outcome):
    reply(case, officer, outcome)
    assert on("2026-06-01", case).state == outcome


def test_a_reply_of_day_65_entered_later_overturns_the_deeming(case, on, officer):
    on("2026-03-20", case)
    case = reply(case, officer, "objected", on=date(2026, 3, 16))
    assert (case.state, standing(case)) == ("objected", "not_agreed")


def test_a_reply_of_day_66_is_filed_and_changes_nothing(case, on, officer):
    on("2026-03-20", case)
    case = reply(case, officer, "objected", on=date(2026, 3, 17))
    assert (case.state, standing(case)) == ("deemed", "coordinated")
    assert Entry.objects.filter(kind="case.late_reply").exists()


def test_a_late_reply_that_a_new_date_makes_timely_counts(case, on, officer):
    on("2026-04-01", case)
    reply(case, officer, "objected", on=date(2026, 3, 17))
    outgoing.record_receipt(case, officer, received_on=date(2026, 1, 12))
    assert (on("2026-04-02", case).state, standing(case)) == ("objected", "not_agreed")


def test_a_reply_cannot_come_before_the_request(case, officer):
    with pytest.raises(Refused, match="only released on 10 Jan 2026"):
        reply(case, officer, "agreed", on=date(2026, 1, 9))


def test_the_clock_runs_on_for_cells_that_a_reply_passes_over(approver, go_to, on):
    go_to("2026-01-10")
    case = sent_case(approver, register_cell(), register_cell(cell="2"))
    assert reply(case, approver, "objected", None).state == "sent"
    case = on("2026-03-17", case)
    assert case.state == "partly_agreed"
    assert [item.outcome for item in case.items.all()] == ["objected", "deemed"]


def test_unfiled_mail_holds_the_deeming_but_not_its_date(case, on, officer):
    mail = IncomingMessage.objects.create(
        raw=attach(File("a.eml", b"x"), None), from_other_party=True, received_at=timezone.now()
    )
    assert on("2026-03-25", case).state == "sent"
    assert "Not yet deemed coordinated" in page(officer, case)
    IncomingMessage.objects.filter(pk=mail.pk).update(state="set_aside")
    assert on("2026-03-26", case).decided_on == date(2026, 3, 17)


def test_an_unread_mailbox_holds_the_deeming(case, go_to, settings):
    settings.LVLT_IMAP_URL = "imaps://127.0.0.1"
    go_to("2026-03-16", hour=23)
    Mailbox.objects.create(read_at=timezone.now())
    go_to("2026-03-17")
    with pytest.raises(Refused, match="mailbox has not been read"):
        deem(case, None)
    Mailbox.objects.update(read_at=timezone.now())
    assert deem(case, None).state == "deemed"


def test_resubmitting_starts_a_round_with_its_own_clock(approver, go_to, on):
    go_to("2026-01-10")
    first, second = register_cell(), register_cell(cell="2")
    case = reply(sent_case(approver, first, second), approver, "agreed", "objected")
    go_to("2026-03-01")
    outgoing.resubmit(case, approver, cells=[register_cell(cell="2", erp_dbw=20.0)], note="")
    outbox.record_sent_by_hand(outgoing.release(case, approver).request, timezone.localdate())
    case = on("2026-03-17", case)
    assert (case.round, case.state, case.last_day) == (2, "sent", date(2026, 5, 5))
    assert (fresh(first).standing, fresh(second).standing) == ("coordinated", "pending")


@pytest.mark.parametrize(
    ("confirmed", "words"), [(False, "was sent to you on"), (True, "reached you on")]
)
def test_the_reminder_claims_receipt_only_if_they_confirmed_it(case, on, officer, confirmed, words):
    if confirmed:
        outgoing.record_receipt(case, officer, received_on=date(2026, 1, 10))
    assert f"Our request {words} 10 January 2026" in on("2026-02-24", case).reminder.body
