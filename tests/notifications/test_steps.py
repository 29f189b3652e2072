from datetime import date

import pytest
from django.db import DatabaseError, transaction

from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk import agenda
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import sweep
from notifications import steps
from notifications.models import Notice
from tests.fixtures.cases import fresh
from tests.fixtures.mails import arrive, delivery_report
from tests.fixtures.notices import draft_notice, held, notify
from tests.fixtures.office import client_of, form_as_shown, take_step
from tests.fixtures.smtp import letter_in
from tests.fixtures.versions import post_letters


def issued(approver, *args, **said):
    notice = steps.release(draft_notice(*args, **said), approver)
    post_letters()
    return fresh(notice)


def correction_of(notice, user, **changes):
    client, url = client_of(user), f"/admin/notifications/notice/add/?corrects={notice.pk}"
    client.post(url, form_as_shown(client.get(url)) | changes)
    return notice.corrections.latest("pk")


def test_draft_issued_acknowledged(officer, approver, smtp, go_to):
    notice = draft_notice(
        "2300-2320\n2350/20", operator="Viļņi <SIA>", area="Žagarė", uplink_downlink=0
    )
    assert take_step(officer, notice, "release").status_code == 403
    take_step(approver, notice, "release")
    assert (fresh(notice).state, held("LVA")) == ("released", "")

    sweep()
    text, pdf, _payload = letter_in(*smtp.received_by())
    for said in (
        "§2.6",
        "from 1 May 2026",
        "2300–2320 MHz; channel 2350 MHz, 20 MHz wide",
        "Operator: Viļņi <SIA> Area: Žagarė Uplink–downlink configuration: 0",
    ):
        assert said in text
        assert said in pdf
    assert (fresh(notice).state, held("LVA")) == ("issued", "2300–2320 MHz, 2340–2360 MHz")

    go_to("2026-05-05")
    early = take_step(officer, notice, "record_acknowledgement", received_on="2026-04-30")
    assert "cannot have acknowledged" in early.text
    take_step(officer, notice, "record_acknowledgement", received_on="2026-05-04")
    assert (fresh(notice).state, fresh(notice).acknowledged_on) == (
        "acknowledged",
        date(2026, 5, 4),
    )


def test_only_a_draft_can_be_withdrawn_or_changed(approver):
    draft, given = draft_notice("2360-2390"), issued(approver)
    for notice in (draft, given):
        take_step(approver, notice, "withdraw")
    assert [fresh(notice).state for notice in (draft, given)] == ["withdrawn", "issued"]
    with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
        Notice.objects.filter(pk=given.pk).update(bands="2300-2390")


def test_a_draft_that_another_has_overtaken_cannot_go(approver):
    draft = draft_notice()
    issued(approver)
    with pytest.raises(Refused, match="already in force"):
        steps.release(draft, approver)


def test_a_beginning_that_bounced_counts_again_only_once_resent(approver, smtp, go_to):
    notice = steps.release(draft_notice(), approver)
    sweep()
    message = OutgoingMessage.objects.get(internal=False)
    arrive(delivery_report(message.raw.read()))
    assert (fresh(notice).state, fresh(notice).told_on, held("LVA")) == ("released", None, "")
    assert "alert.undelivered" in [alert.entry.kind for alert in agenda.open_alerts()]

    go_to("2026-05-03")
    outbox.resend(fresh(message))
    sweep()
    assert (fresh(notice).told_on, held("LVA")) == (date(2026, 5, 3), "2300–2340 MHz")


def test_our_cancellation_binds_us_before_it_has_gone(approver, go_to):
    notify("LVA", "synchronised", (2300, 2360))
    go_to("2026-05-02")
    steps.release(draft_notice("2320-2340", event="cancellation"), approver)
    assert held("LVA") == "2300–2320 MHz, 2340–2360 MHz"


def test_a_correction_replaces_the_notice_and_keeps_it_in_view(approver):
    wrong = issued(approver)
    correction = correction_of(wrong, approver, bands="2320-2360")
    rival = correction_of(wrong, approver, bands="2300-2310")
    steps.release(correction, approver)
    assert held("LVA") == "2320–2340 MHz"  # until it has gone, what both say
    post_letters()
    assert held("LVA") == "2320–2360 MHz"

    text = outbox.text_of(outbox.parse_own(OutgoingMessage.objects.latest("pk").raw.read()))
    assert f"Our notice {wrong}" in text
    page = client_of(approver).get(wrong.get_absolute_url()).text
    assert "2300–2340 MHz" in page
    assert f"{correction}</a> has replaced this notice" in page
    with pytest.raises(Refused, match="corrected meanwhile"):
        steps.release(rival, approver)


def test_a_retraction_leaves_nothing_and_can_itself_be_corrected(approver):
    retraction = correction_of(issued(approver), approver, event="retraction")
    steps.release(retraction, approver)
    post_letters()
    assert held("LVA") == ""
    steps.release(correction_of(retraction, approver, event="beginning"), approver)
    post_letters()
    assert held("LVA") == "2300–2340 MHz"


def test_theirs_counts_once_recorded_and_an_approver_acknowledges_it(officer, approver, smtp):
    notice = draft_notice(theirs=True, their_reference="1B-17")
    assert held("LTU") == ""
    assert [queue.title for queue in agenda.queues_for(officer)] == ["Received notices to record"]
    page = take_step(officer, notice, "record")
    assert held("LTU") == "2300–2340 MHz"
    assert "only one Party&#x27;s notice covers 2300–2340 MHz" in page.text

    assert take_step(officer, notice, "acknowledge").status_code == 403
    take_step(approver, notice, "acknowledge")
    sweep()
    assert "your notice 1B-17 on 1 May 2026" in letter_in(*smtp.received_by())[0]
