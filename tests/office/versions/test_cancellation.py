from datetime import date

import pytest

from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk import agenda
from lvlt.office.models import Cancellation, Office, Version
from lvlt.office.refusals import Refused
from lvlt.office.versions import steps
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh
from tests.fixtures.office import client_of, take_step
from tests.fixtures.smtp import letter_in
from tests.fixtures.versions import agreed, draft_cancellation, draft_revision, post_letters, sent

ADD = "/admin/office/cancellation/add/"


@pytest.fixture(autouse=True)
def last_of_august(go_to, office):
    go_to("2026-08-31")


def ends_on():
    return str(Office.current().ends_on)


def test_one_party_must_give_six_months(officer, approver, smtp, go_to):
    client, said = client_of(officer), {"manner": "one_sided"}
    errors = client.post(ADD, said | {"effective_on": "2027-02-27"}).context["form"].errors
    assert "six months' notice" in errors["effective_on"][0]
    client.post(ADD, said | {"effective_on": "2027-02-28"})
    cancellation = Cancellation.objects.get()
    assert take_step(officer, cancellation, "release").status_code == 403

    take_step(approver, cancellation, "release")
    assert ends_on() == "None"
    sweep()
    text, pdf, _payload = letter_in(*smtp.received_by())
    assert all("§4.2" in part and "from 28 February 2027" in part for part in (text, pdf))
    assert ends_on() == "2027-02-28"
    assert [d.day for d in agenda.deadlines_within(365)] == [date(2027, 2, 28)]

    go_to("2027-02-27")
    sweep()
    assert fresh(cancellation).state == "settled"
    go_to("2027-02-28")
    sweep()
    assert fresh(cancellation).get_state_display() == "Arrangement ended"


def test_a_draft_that_lay_too_long_cannot_go(approver, go_to):
    cancellation = draft_cancellation("2027-02-28", "one_sided")
    go_to("2026-09-01")
    with pytest.raises(Refused, match="six months"):
        steps.release(cancellation, approver)


def test_the_six_months_run_from_the_day_that_the_letter_gets_through(approver, go_to):
    sent(draft_cancellation("2027-02-28", "one_sided"), approver)
    message = OutgoingMessage.objects.get()
    outbox.mark_failed(message, "550 No such user")
    assert ends_on() == "None"
    assert [alert.entry.kind for alert in agenda.open_alerts()] == ["alert.undelivered"]

    go_to("2026-09-10")
    outbox.resend(message)
    post_letters()
    assert ends_on() == "2027-03-10"


def test_their_short_notice_is_recorded_and_runs_the_full_six_months(officer, approver, smtp):
    said = {"manner": "one_sided", "effective_on": "2026-12-01", "told_on": "2026-08-20"}
    review = client_of(officer).post(f"{ADD}?direction=incoming", said, follow=True)
    assert "less than the six months" in review.text
    cancellation = Cancellation.objects.get()
    take_step(officer, cancellation, "record")
    assert ends_on() == "2027-02-20"

    take_step(approver, cancellation, "acknowledge")
    sweep()
    text = letter_in(*smtp.received_by())[0]
    assert "It names 1 December 2026" in text
    assert "no longer apply from 20 February 2027" in text
    assert ends_on() == "2027-02-20"


def test_a_mutual_decision_needs_consent_but_no_six_months(approver, smtp):
    ours = draft_cancellation("2026-10-01", "mutual", conditions="Agreed cells stay agreed.")
    steps.release(ours, approver)
    sweep()
    assert "Agreed cells stay agreed." in letter_in(*smtp.received_by())[1]
    assert ends_on() == "None"
    take_step(approver, ours, "record_consent", received_on="2026-08-31")
    assert ends_on() == "2026-10-01"


def test_the_earliest_end_that_stands_counts(approver):
    sent(draft_cancellation("2027-06-01", "one_sided"), approver)
    mutual = steps.record(draft_cancellation("2026-10-01", "mutual", theirs=True), approver)
    steps.consent(mutual, approver)
    post_letters()
    assert ends_on() == "2026-10-01"
    take_step(approver, mutual, "call_off", reason="Both have thought better of it.")
    assert ends_on() == "2027-06-01"


def test_one_party_sets_no_conditions(officer):
    said = {"manner": "one_sided", "effective_on": "2027-06-01", "conditions": "Ours."}
    assert list(client_of(officer).post(ADD, said).context["form"].errors) == ["conditions"]


def test_a_revision_beyond_the_end_never_applies(approver, go_to):
    revision = agreed(draft_revision("2026-11-01", reply_days=30), approver)
    agreed(draft_cancellation("2026-10-01", "mutual"), approver)
    assert [d.day for d in agenda.deadlines_within(365)] == [date(2026, 10, 1)]
    go_to("2026-11-02")
    assert sweep() == []
    assert (fresh(revision).state, Version.on().number) == ("settled", 1)
    assert "Never in force" in client_of(approver).get("/admin/arrangement/").text
