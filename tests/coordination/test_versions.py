"""What a revision and the end of the Arrangement do to cells and cases."""

from datetime import date

import pytest

from coordination.models import Case, Cell
from coordination.register import consequences
from lvlt.audit.models import Entry
from lvlt.formats.records import Technology
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import sweep
from lvlt.radio.prediction import Predictor
from notifications.models import Notice
from tests.fixtures.cases import draft_case, fresh, received_case, reply, sent_case
from tests.fixtures.cells import register_cell
from tests.fixtures.notices import notify
from tests.fixtures.office import client_of
from tests.fixtures.versions import agreed, draft_cancellation, draft_revision


@pytest.fixture(autouse=True)
def first_of_may(go_to, office):
    go_to("2026-05-01")


def preview(user, record):
    page = client_of(user).get(f"{record.get_absolute_url()}consequences/")
    return {
        row.label: [str(badge.label) for badge in row.after]
        for preview in page.context["previews"]
        for row in preview.rows
    }


def synchronised_cell(**changes):
    for party in ("LVA", "LTU"):
        notify(party, "synchronised", (2300, 2390))
    return register_cell(synchronised=True, **changes)


@pytest.mark.parametrize(
    ("changes", "shown", "stored"),
    [
        ({"border_dbuvm": 90}, ["Free under §2.1", "PCI allowed"], ("free", "ok")),
        ({"band_low_mhz": 2315}, ["Outside the band", "PCI allowed"], ("outside_band", "ok")),
        (
            {"pci_sets": [["A", 0, 251, "LTU"], ["B", 252, 503, "LVA"]]},
            ["Needs coordination", "PCI warning"],
            ("coordinate", "warning"),
        ),
    ],
)
def test_what_the_proposal_shows_is_what_happens_on_the_day(
    approver, go_to, monkeypatch, changes, shown, stored
):
    cell = register_cell()
    register_cell(cell="faint", erp_dbw=-30.0, frequency_mhz=2360.0)
    monkeypatch.delattr(Predictor, "predict")
    revision = draft_revision("2026-06-01", **changes)
    assert preview(approver, revision) == {str(cell): shown}
    agreed(revision, approver)
    sweep()
    assert not Cell.objects.changed().exists()

    go_to("2026-06-05")
    assert sweep() == []
    assert [(c, (c.standing, c.pci_standing)) for c in Cell.objects.changed()] == [(cell, stored)]
    assert (cell.assessment.version.number, fresh(cell).assessment.version.number) == (1, 2)
    told = Entry.objects.get(kind="alert.standing_changed")
    assert (told.about_label, told.effective_on) == (revision.reference, date(2026, 6, 1))


def test_a_moved_line_is_predicted_again(approver, go_to, monkeypatch):
    cell = synchronised_cell()
    faint = register_cell(cell="faint", erp_dbw=-30.0)
    assert cell.verdict == "free_2_2"
    revision = draft_revision("2026-06-01", line_distance_km=1)

    predicted, predict = [], consequences.predict
    monkeypatch.setattr(
        consequences,
        "predict",
        lambda records, rules: predicted.extend(records) or predict(records, rules),
    )
    assert preview(approver, revision) == {str(cell): ["Needs coordination", "PCI allowed"]}
    assert [record.cell for record in predicted] == ["1"]

    agreed(revision, approver)
    go_to("2026-06-01")
    assert sweep() == []
    assert [(c, c.was_standing, c.standing) for c in Cell.objects.changed()] == [
        (cell, "free", "coordinate")
    ]
    assert fresh(cell).assessment.line_dbuvm > cell.assessment.line_dbuvm
    assert (fresh(faint).standing, fresh(faint).assessment.line_distance_km) == ("free", 1)


def test_a_preview_looks_past_a_line_that_is_yet_to_move(approver):
    cell = register_cell()
    agreed(draft_revision("2026-06-01", line_distance_km=1), approver)
    later = draft_revision("2026-07-01", line_distance_km=1, border_dbuvm=90)
    assert list(preview(approver, later)) == [str(cell)]


def test_open_cases_keep_the_clock_of_their_version(approver, go_to):
    old = sent_case(approver)
    agreed(draft_revision("2026-05-02", reply_days=10, reminder_days=5), approver)
    go_to("2026-05-02")
    new = sent_case(approver, register_cell(cell="2"))
    assert (fresh(old).last_day, new.last_day) == (date(2026, 7, 5), date(2026, 5, 17))

    go_to("2026-05-18")
    assert sweep() == []
    assert [case.items.get().outcome for case in (old, new)] == ["pending", "deemed"]


def test_after_the_end_nothing_new_is_opened_and_all_stays_readable(approver, go_to):
    running, notice = sent_case(approver), notify("LTU", "lte", (2300, 2340))
    spare = register_cell(cell="2")
    end = agreed(draft_cancellation("2026-06-01", "mutual"), approver)
    go_to("2026-06-01")
    assert sweep() == []

    for opening in (lambda: draft_case(spare), received_case):
        with pytest.raises(Refused, match="ended on"):
            opening()
    client = client_of(approver)
    for model in ("notifications/notice", "office/revision", "office/cancellation"):
        assert "nothing new can be opened" in client.get(f"/admin/{model}/add/", follow=True).text
    assert (Case.objects.count(), Notice.objects.count()) == (1, 1)

    for record in (running, notice, spare, end, running.version):
        assert client.get(record.get_absolute_url()).status_code == 200
    assert reply(running, approver, "agreed").items.get().outcome == "agreed"


def test_after_the_end_no_cell_is_said_to_be_free_to_go_on_air(approver, go_to):
    cell = register_cell(erp_dbw=-30.0)
    agreed(draft_cancellation("2026-06-01", "mutual"), approver)
    for day, is_free in [("2026-05-31", True), ("2026-06-01", False)]:
        go_to(day)
        text = client_of(approver).get(cell.get_absolute_url()).text
        assert ("May go on air today" in text) is is_free


def test_at_the_end_only_what_was_requested_keeps_its_standing(approver, go_to):
    free, loud = register_cell(erp_dbw=-30.0), register_cell(cell="2")
    no_pci = {"technology": Technology.NR, "pci": None}  # or its PCI verdict would change too
    coordinated, awaited = register_cell(cell="3", **no_pci), register_cell(cell="4", **no_pci)
    reply(sent_case(approver, coordinated, awaited), approver, "agreed", None)
    agreed(draft_cancellation("2026-06-01", "mutual"), approver)
    for day, standings in [
        ("2026-05-31", ["free", "coordinate", "coordinated", "pending"]),
        ("2026-06-01", ["lapsed", "lapsed", "coordinated", "pending"]),
    ]:
        go_to(day)
        assert sweep() == []
        assert [fresh(cell).standing for cell in (free, loud, coordinated, awaited)] == standings
    assert set(Cell.objects.changed()) == {free, loud}


def test_an_end_that_is_agreed_for_today_needs_no_new_day(approver):
    cell = register_cell(erp_dbw=-30.0)
    assert sweep() == []
    agreed(draft_cancellation("2026-05-01", "mutual"), approver)
    assert fresh(cell).standing == "lapsed"


def test_after_the_end_no_pci_is_a_breach_and_no_advice_is_given(approver, go_to):
    loud, coordinated = register_cell(pci=5), register_cell(cell="2", pci=6)
    reply(sent_case(approver, coordinated), approver, "agreed")
    register_cell(country="LTU")
    agreed(draft_cancellation("2026-06-01", "mutual"), approver)
    for day, applies in [("2026-05-31", True), ("2026-06-01", False)]:
        go_to(day)
        assert sweep() == []
        assert fresh(loud).pci_standing == ("breach" if applies else "not_lte")
        text = client_of(approver).get(loud.get_absolute_url()).text
        for words in ("This is a breach", "Use one of the PCIs", "Lower the power by"):
            assert (words in text) is applies
        assert ("its PCI sets no longer apply" in text) is not applies
        text = client_of(approver).get(coordinated.get_absolute_url()).text
        assert ("May not go on air today" in text) is applies
