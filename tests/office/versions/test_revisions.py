from datetime import date

import pytest
from django.db import DatabaseError, transaction

from lvlt.arrangement.terms import TERMS_2014
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk import agenda
from lvlt.office.models import Revision, Version
from lvlt.office.refusals import Refused
from lvlt.office.versions import steps
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import fresh
from tests.fixtures.office import client_of, form_as_shown, take_step
from tests.fixtures.smtp import letter_in
from tests.fixtures.versions import agreed, draft_revision, post_letters, sent

ADD = "/admin/office/revision/add/"


@pytest.fixture(autouse=True)
def first_of_may(go_to, office):
    go_to("2026-05-01")


def propose(user, url=ADD, **changes):
    client = client_of(user)
    return client.post(
        url, form_as_shown(client.get(url)) | {"effective_on": "2026-07-01"} | changes
    )


def test_our_proposal_from_the_form_to_the_day_it_applies(officer, approver, smtp, go_to):
    sets = "B 252-503 ltu\nA 0…251 LVA"
    propose(officer, border_dbuvm="33,5", pci_sets=sets, reasons="<b>Less</b> paper.")
    revision = Revision.objects.get()
    assert revision.reference == "LVA-R-2026-0001"
    assert take_step(officer, revision, "release").status_code == 403

    take_step(approver, revision, "release")
    sweep()
    text, pdf, payload = letter_in(*smtp.received_by())
    for said in ("§4.1", "1 July 2026", "33.5 dBµV/m instead of 30 dBµV/m", "<b>Less</b> paper."):
        assert said in text
        assert said in pdf
    assert "Days to reply 45" in pdf
    assert payload["data"]["pci_sets"] == [["A", 0, 251, "LVA"], ["B", 252, 503, "LTU"]]
    assert fresh(revision).state == "proposed"

    go_to("2026-05-20")
    assert take_step(officer, revision, "record_consent").status_code == 403
    take_step(approver, revision, "record_consent", received_on="2026-05-18")
    assert [d.day for d in agenda.deadlines_within(60)] == [date(2026, 7, 1)]
    assert Version.on(date(2026, 6, 30)).terms == TERMS_2014

    go_to("2026-07-01", hour=0)
    assert Version.on().terms.border_dbuvm == 33.5  # even before the sweep
    assert sweep() == sweep() == []
    assert fresh(revision).state == "in_force"
    assert [alert.entry.kind for alert in agenda.open_alerts()] == ["alert.new_terms"]
    assert "<strong>33.5 dBµV/m</strong>" in client_of(officer).get("/admin/arrangement/").text


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"pci_sets": "A 0-250 LVA\nB 252-503 LTU"}, "pci_sets", "No set holds PCI 251."),
        ({"pci_sets": "A 0-260 LVA\nB 252-503 LTU"}, "pci_sets", "one set holds PCI 252–260."),
        ({"pci_sets": "A 0-251 LVA\nB 252-504 LTU"}, "pci_sets", "Set B must run upwards"),
        ({"pci_sets": "A 0-503 LVA"}, "pci_sets", "Each Party needs"),
        ({"pci_sets": "A 0-251 LVA\na 252-503 LTU"}, "pci_sets", "same name"),
        ({"pci_sets": "A 0-503 EST"}, "pci_sets", "is not a name, a range and a Party"),
        ({"band_high_mhz": "2290"}, "band_high_mhz", "above the lower edge"),
        ({"band_low_mhz": "230"}, "band_low_mhz", "2000"),
        ({"line_distance_km": "0"}, "line_distance_km", "0.5"),
        ({"border_dbuvm": "nan"}, "border_dbuvm", "number"),
        ({"reply_days": "0"}, "reply_days", "1"),
        ({"reply_days": "30", "effective_on": "2026-04-30"}, "effective_on", "has passed"),
        ({}, "__all__", "must change at least one"),
    ],
)
def test_bad_terms_get_an_error_at_their_field(officer, changes, field, cause):
    errors = propose(officer, **changes).context["form"].errors
    assert list(errors) == [field]
    assert cause in errors[field][0]
    assert not Revision.objects.exists()


def test_without_consent_the_day_passes_and_late_consent_is_not_retroactive(approver, go_to):
    revision = sent(draft_revision("2026-06-01", reply_days=30), approver)
    go_to("2026-06-20")
    sweep()
    assert Version.on().number == 1

    steps.record_consent(revision, approver, received_on=date(2026, 6, 18))
    assert (fresh(revision).state, Version.on().effective_on) == ("in_force", date(2026, 6, 18))


def test_consent_cannot_predate_the_proposal(approver):
    revision = sent(draft_revision("2026-06-01", reply_days=30), approver)
    with pytest.raises(Refused, match="before the proposal"):
        steps.record_consent(revision, approver, received_on=date(2026, 4, 30))
    assert Version.objects.count() == 1


def test_our_consent_binds_once_its_letter_has_gone(officer, approver, go_to):
    propose(officer, f"{ADD}?direction=incoming", effective_on="2026-05-01", reply_days=30)
    revision = Revision.objects.get()
    take_step(officer, revision, "record")
    assert [queue.title for queue in agenda.queues_for(approver)] == [
        "Their proposals to answer (§4)"
    ]
    assert take_step(officer, revision, "consent").status_code == 403
    take_step(approver, revision, "consent")
    assert (fresh(revision).state, Version.objects.count()) == ("consenting", 1)

    go_to("2026-05-04")
    post_letters()
    assert (Version.on().reply_days, Version.on().effective_on) == (30, date(2026, 5, 4))

    message = OutgoingMessage.objects.get()
    outbox.mark_failed(message, "550 Mailbox full")
    outbox.resend(message)
    post_letters()
    assert Version.objects.count() == 2


def test_their_withdrawal_stops_our_unsent_consent(approver):
    revision = steps.record(draft_revision("2026-06-01", theirs=True, reply_days=30), approver)
    steps.consent(revision, approver)
    take_step(approver, revision, "record_retraction", received_on="2026-05-01")
    assert OutgoingMessage.objects.get().state == "cancelled"
    assert Version.objects.count() == 1


@pytest.mark.parametrize(
    ("theirs", "step", "state", "words"),
    [(True, "decline", "declined", "do not consent"), (False, "retract", "withdrawn", "withdraw")],
)
def test_a_proposal_that_falls_leaves_the_terms(approver, smtp, go_to, theirs, step, state, words):
    revision = draft_revision("2026-06-01", theirs, reply_days=30)
    (steps.record if theirs else steps.release)(revision, approver)
    take_step(approver, revision, step, reason="Too short in summer.")
    go_to("2026-06-02")
    sweep()
    text = letter_in(smtp.received_by()[-1])[0]
    assert words in text
    assert "Too short in summer." in text
    assert (fresh(revision).state, Version.objects.count()) == (state, 1)


def test_a_proposal_that_another_has_overtaken_says_so(approver):
    first = sent(draft_revision("2026-07-01", reply_days=30), approver)
    agreed(draft_revision("2026-06-01", border_dbuvm=40), approver)
    page = client_of(approver).get(f"{first.get_absolute_url()}step/record_consent/").text
    assert "written against Version 1, but would now replace Version 2" in page
    assert "40 dBµV/m → 30 dBµV/m" in page


def test_what_was_sent_and_what_was_agreed_are_frozen(approver):
    agreed(draft_revision("2026-06-01", reply_days=30), approver)
    for model in (Revision, Version):
        with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
            model.objects.update(reply_days=5)
