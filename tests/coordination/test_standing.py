"""May the cell go on air? By its field, the notices, its cases and the other Party's cells."""

from datetime import date

import pytest

from coordination.desk.missing_notices import notices_to_send
from coordination.models import Assessment, Cell
from coordination.register import judging
from lvlt.arrangement.acts import Answer
from lvlt.arrangement.bands import Band
from lvlt.arrangement.notices import Frame, Span
from lvlt.audit.models import Entry
from lvlt.office.models import Alert
from lvlt.office.workflow.sweep import sweep
from lvlt.radio.prediction import Predictor
from tests.fixtures.cases import fresh, reply, sent_case
from tests.fixtures.cells import register_cell
from tests.fixtures.notices import notify
from tests.fixtures.office import client_of
from tests.fixtures.walking import page_for

pytestmark = pytest.mark.usefixtures("office")


def page(user, cell):
    return client_of(user).get(cell.get_absolute_url()).text


def test_the_page_explains_the_verdict(viewer):
    cell = register_cell()
    assert (
        f"{cell.assessment.border_dbuvm:.1f} dBµV/m at the border against 36.0 "
        "(30 + 6.0 for 20 MHz, §2.1 and §2.5): coordinate, §3.1"
    ) in page(viewer, cell)


def test_an_excess_too_small_for_one_decimal_is_shown_with_more(viewer):
    excess_db = register_cell().assessment.border_dbuvm - 36.0206
    cell = register_cell(erp_dbw=25 - excess_db + 0.01)
    assert "36.03 dBµV/m at the border against 36.02" in page(viewer, cell)


def test_synchronisation_needs_both_parties_over_the_whole_block(viewer):
    cell = register_cell(synchronised=True)
    notify("LVA", "synchronised", (2300, 2390))
    notify("LTU", "synchronised", (2300, 2320))
    assert fresh(cell).verdict == "coordinate"
    text = page(viewer, cell)
    assert "No §2.6 notice from LTU covers 2320–2330 MHz" in text
    assert "the verdict would be: Free under §2.2" in text
    notify("LTU", "synchronised", (2320, 2330))
    assert (fresh(cell).verdict, fresh(cell).standing) == ("free_2_2", "free")


def test_differing_frames_are_not_synchronised(viewer):
    notify("LVA", "synchronised", (2300, 2390), frame=Frame(uplink_downlink=1))
    notify("LTU", "synchronised", (2300, 2390), frame=Frame(uplink_downlink=2))
    cell = register_cell(synchronised=True)
    assert cell.verdict == "coordinate"
    assert "frame configurations differ" in page(viewer, cell)


def test_a_notice_takes_effect_on_its_day_without_a_new_prediction(go_to, monkeypatch, officer):
    go_to("2026-05-01")
    for party in ("LVA", "LTU"):
        notify(party, "synchronised", (2300, 2390))
    cell = register_cell(synchronised=True)
    sweep()
    monkeypatch.delattr(Predictor, "predict")
    notify("LTU", "synchronised", (2300, 2390), begins=False, effective_on=date(2026, 6, 1))
    assert fresh(cell).standing == "free"

    go_to("2026-06-10")
    assert sweep() == []
    assert [(c.was_standing, c.standing) for c in Cell.objects.changed()] == [
        ("free", "coordinate")
    ]
    assert Entry.objects.get(kind="cell.rejudged").effective_on == date(2026, 6, 1)
    assert Alert.objects.get().entry.details["count"] == 1
    assert [a.verdict for a in Assessment.objects.order_by("pk")] == ["free_2_2", "coordinate"]

    url = "/admin/coordination/cell/open-case/?attention=changed"
    response = client_of(officer).post(url, follow=True)
    assert response.context["record"].items.get().cell == cell
    assert not Cell.objects.changed().exists()


def test_a_change_that_is_undone_needs_no_attention():
    register_cell(pci=5)
    notify("LTU", "lte", (2300, 2390))
    assert Cell.objects.changed().count() == 1
    notify("LTU", "lte", (2300, 2390), begins=False)
    assert judging.note_as_reviewed(Cell.objects.all()) == 0


@pytest.mark.parametrize(
    ("theirs", "expected"),
    [
        ((2300, 2390), "breach"),
        (Span(Band.channel(2320, 5), is_channel=True), "breach"),
        (Span(Band.channel(2325, 20), is_channel=True), "warning"),
        ((2330, 2390), "warning"),
    ],
)
def test_a_wrong_pci_is_a_breach_where_centres_align(theirs, expected):
    cell = register_cell(pci=5)
    notify("LTU", "lte", theirs)
    assert fresh(cell).pci_standing == expected


def test_a_known_cell_of_theirs_aligns_too_and_a_breach_keeps_ours_off_air(approver):
    cell = register_cell(pci=5)
    reply(sent_case(approver, cell), approver, "agreed")
    assert "May go on air today" in page(approver, cell)
    register_cell(country="LTU", bandwidth_mhz=10.0)
    assert "May not go on air today. Its PCI is in breach" in page(approver, cell)


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"frequency_mhz": "2340"}, "warning"),
        ({"technology": "NR"}, "warning"),
        ({"retired": "on"}, "warning"),
        ({"pci": "101"}, "breach"),
    ],
)
def test_an_edit_of_our_cell_judges_the_pci_of_theirs_again(officer, edit, expected):
    ours, theirs = register_cell(pci=100), register_cell(country="LTU", pci=100)
    assert theirs.pci_standing == "breach"
    form = page_for(officer, f"{ours.get_absolute_url()}change/")
    page = form.submit(**edit)
    if expected != "breach":
        assert "Nothing is saved yet" in page.text
        page = page.submit()
    assert "Eleja / 1 is saved." in page.text
    assert fresh(theirs).pci_standing == expected


def test_advice_on_pcis_avoids_those_nearby(viewer):
    register_cell(cell="2", pci=86)
    assert "Use one of the PCIs 89, 92," in page(viewer, register_cell(pci=5))


def test_following_the_advice_on_power_frees_the_cell(viewer):
    advice = client_of(viewer).get(register_cell().get_absolute_url()).context["advice"]
    erp_dbw = float(advice[0].split("e.r.p. of ")[1].split()[0])
    assert register_cell(erp_dbw=erp_dbw).standing == "free"
    assert register_cell(erp_dbw=erp_dbw + 0.1).standing == "coordinate"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"erp_dbw": 24.0}, "coordinated"),
        ({"pci": 101}, "coordinated"),
        ({"erp_dbw": 25.1}, "coordinate"),
        ({"antenna_height_m": 50.0}, "coordinate"),
        ({"frequency_mhz": 2325.0}, "coordinate"),
        ({"latitude": 56.391}, "coordinate"),
    ],
)
def test_what_is_coordinated_is_the_parameters_sent(approver, change, expected):
    reply(sent_case(approver), approver, "agreed")
    assert register_cell(**change).standing == expected
    assert register_cell().standing == "coordinated"


def test_a_turn_that_lowers_the_peak_but_raises_the_field_elsewhere_needs_a_new_request(approver):
    before = register_cell(erp_dbw=40.0)
    reply(sent_case(approver, before), approver, "agreed")
    turned = register_cell(erp_dbw=39.0, azimuth_deg=250.0)
    assert turned.assessment.border_dbuvm < before.assessment.border_dbuvm
    assert turned.standing == "coordinate"


def test_a_condition_on_power_holds_the_cell_until_it_is_met(approver):
    reply(sent_case(approver), approver, Answer("conditions", max_erp_dbw=22))
    assert Cell.objects.get().standing == "over_conditions"
    assert register_cell(erp_dbw=22.0).standing == "conditional"


def test_missing_and_idle_notices_are_noticed():
    register_cell(synchronised=True)
    register_cell(
        station="Rīga", latitude=56.95, longitude=24.1, frequency_mhz=2370.0, erp_dbw=10.0
    )
    notify("LVA", "lte", (2350, 2390))
    assert [hint.text for hint in notices_to_send()] == [
        "Our synchronised cells in the border area use 2310–2330 MHz with no §2.6 notice.",
        "Our LTE cells in the border area use 2310–2330 MHz with no §2.7 notice.",
        "Our §2.7 notice for 2350–2390 MHz is in force, but no cell in the border area uses it.",
    ]


def test_a_far_cell_that_reaches_the_border_is_in_the_border_area():
    register_cell(latitude=56.75, erp_dbw=55.0, antenna_height_m=100.0, downtilt_deg=0.0)
    assert Cell.objects.get().station.border_km > 30
    assert len(list(notices_to_send())) == 1


def test_a_higher_antenna_cannot_win_back_what_a_condition_on_power_took(approver):
    sent = register_cell()
    reply(sent_case(approver, sent), approver, Answer("conditions", max_erp_dbw=15))
    agreed = register_cell(erp_dbw=15.0, polarisation="V")
    raised = register_cell(erp_dbw=15.0, antenna_height_m=60.0)
    fields = [cell.assessment.border_dbuvm for cell in (agreed, raised, sent)]
    assert fields == sorted(fields)
    assert (agreed.standing, raised.standing) == ("conditional", "coordinate")


def test_a_limit_that_the_request_met_leaves_room_for_a_lower_antenna(approver):
    reply(sent_case(approver), approver, Answer("conditions", max_erp_dbw=25))
    assert register_cell(antenna_height_m=30.0, downtilt_deg=4.0).standing == "conditional"


def test_an_unknown_pci_is_no_plain_yes(approver):
    cell = register_cell(pci=None)
    reply(sent_case(approver, cell), approver, "agreed")
    assert "May go on air today, but only with a preferential PCI." in page(approver, cell)
