"""What officers see before and after a notice, and when one is missing."""

from datetime import date

import pytest

from coordination.desk.missing_notices import notices_to_send
from coordination.models import Cell
from lvlt.audit.events import sentence
from lvlt.office.workflow.sweep import sweep
from notifications import steps
from notifications.admin.followed import what_followed
from notifications.models import Notice
from tests.fixtures.cases import fresh
from tests.fixtures.cells import register_cell
from tests.fixtures.notices import draft_notice, notify
from tests.fixtures.office import client_of, form_as_shown
from tests.fixtures.versions import agreed, draft_revision, post_letters

JUNE = date(2026, 6, 1)


@pytest.fixture(autouse=True)
def first_of_may(go_to, office):
    go_to("2026-05-01")
    sweep()


def shown_before(step, notice, user):
    form = client_of(user).get(f"{notice.get_absolute_url()}step/{step}/").context["form"]
    return [
        (preview.day, row.label, [badge.label for badge in row.after])
        for preview in form.previews()
        for row in preview.rows
    ]


def followed(notice):
    return [sentence(entry) for entry in what_followed([notice])[notice.pk]]


def test_their_lte_is_shown_to_turn_a_warning_into_a_breach_and_does_on_its_day(officer, go_to):
    cell = register_cell(pci=10)
    register_cell(cell="2", pci=11, frequency_mhz=2360.0)
    notice = draft_notice("2320/5", "lte", theirs=True, effective_on=JUNE)
    assert shown_before("record", notice, officer) == [
        (JUNE, str(cell), ["Needs coordination", "PCI breach"])
    ]
    steps.record(notice, officer)
    assert fresh(cell).pci_standing == "warning"

    go_to("2026-06-03")
    assert sweep() == []
    assert [(c, c.pci_standing) for c in Cell.objects.changed()] == [(cell, "breach")]
    assert followed(notice) == [f"Cells whose standing changed: 1 ({cell})."]


def test_the_advance_list_looks_to_the_day_on_which_the_other_party_joins(approver, go_to):
    cell = register_cell(synchronised=True)
    notify("LTU", "synchronised", (2300, 2390), effective_on=JUNE)
    assert shown_before("release", draft_notice(), approver) == [
        (JUNE, str(cell), ["Free under §2.2", "PCI allowed"])
    ]


def test_notices_of_one_day_share_what_followed(go_to):
    cell = register_cell(synchronised=True)
    both = [
        notify(party, "synchronised", (2300, 2390), effective_on=JUNE) for party in ("LVA", "LTU")
    ]
    go_to(JUNE)
    assert sweep() == []
    told = f"Cells whose standing changed through this and other notices: 1 ({cell})."
    assert [followed(notice) for notice in both] == [[told], [told]]


def test_a_cell_is_free_only_once_our_letter_has_gone(approver):
    cell = register_cell(synchronised=True)
    notify("LTU", "synchronised", (2300, 2390))
    steps.release(draft_notice(), approver)
    assert fresh(cell).standing == "coordinate"
    post_letters()
    assert fresh(cell).standing == "free"


def test_the_offered_drafts_are_filled_in_and_offered_once(approver):
    register_cell()
    notify("LVA", "synchronised", (2300, 2340), effective_on=date(2026, 1, 1))
    client = client_of(approver)
    for hint in list(notices_to_send()):
        client.post(hint.url, form_as_shown(client.get(hint.url)))
    drafts = Notice.objects.filter(state="draft").order_by("pk")
    assert list(drafts.values_list("kind", "event", "bands", "operator")) == [
        ("synchronised", "cancellation", "2300-2340", ""),
        ("lte", "beginning", "2320/20", "Example LVA"),
    ]
    assert list(notices_to_send()) == []
    steps.withdraw(drafts.last(), approver)
    assert len(list(notices_to_send())) == 1


def test_a_later_cancellation_settles_a_notice_but_a_later_beginning_covers_no_cell():
    register_cell()
    notify("LVA", "lte", (2310, 2330), effective_on=JUNE)
    notify("LVA", "lte", (2360, 2390))
    notify("LVA", "lte", (2360, 2390), begins=False, effective_on=JUNE)
    [hint] = notices_to_send()
    assert "2310–2330 MHz with no §2.7 notice" in hint.text


def test_a_cell_that_a_revision_left_outside_the_band_needs_no_notice(approver):
    register_cell()
    agreed(draft_revision("2026-05-01", band_low_mhz=2340), approver)
    assert list(notices_to_send()) == []
