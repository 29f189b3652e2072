from datetime import date

import pytest

from notifications.models import Notice
from tests.fixtures.notices import notify
from tests.fixtures.office import client_of, take_step
from tests.fixtures.versions import agreed, draft_cancellation, draft_revision

ADD = "/admin/notifications/notice/add/"
SAID = {"kind": "lte", "event": "beginning", "bands": "2360-2380", "effective_on": "2026-06-01"}


def ours(user, **changes):
    return client_of(user).post(ADD, SAID | changes)


def theirs(user, **changes):
    return client_of(user).post(
        f"{ADD}?direction=incoming", SAID | {"told_on": "1.5.2026"} | changes
    )


def test_bands_and_channels_in_every_spelling(officer):
    ours(officer, bands="2300 – 2310,5 MHz\r\n2370/10; EARFCN 39150/20\n39450/5\n2370/10")
    assert Notice.objects.get().bands == "2300-2310.5\n2350/20\n2370/10\n2380/5"


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"bands": "2380-2400"}, "bands", "2390–2400 MHz lies outside the band"),
        ({"bands": "2385/20"}, "bands", "2390–2395 MHz lies outside the band"),
        ({"bands": "2380-2360"}, "bands", "the lower edge must come first"),
        ({"bands": "2350/0"}, "bands", "must have a width"),
        ({"bands": "2350"}, "bands", "neither a band"),
        ({"bands": ";"}, "bands", "between 1 and 50"),
        ({"bands": "EARFCN 1850/20"}, "bands", "EARFCN"),
        ({"bands": "2330-2350"}, "bands", "2330–2340 MHz is already in force"),
        ({"bands": "2330-2350", "event": "cancellation"}, "bands", "2340–2350 MHz is not in force"),
        (
            {"bands": "2300-2340", "event": "cancellation", "effective_on": "2026-04-30"},
            "bands",
            "2300–2340 MHz is not in force",
        ),
        ({"effective_on": "2014-11-30"}, "effective_on", "before the Arrangement"),
        ({"effective_on": "2026-02-30"}, "effective_on", "2026-02-30"),
        ({"uplink_downlink": "2"}, "uplink_downlink", "Only a notice under §2.6"),
        ({"kind": "synchronised", "uplink_downlink": "7"}, "uplink_downlink", "6"),
        ({"event": "retraction"}, "event", "not one of the available choices"),
    ],
)
def test_bad_input_gets_an_error_at_its_field(officer, changes, field, cause):
    notify("LVA", "lte", (2300, 2340))
    errors = ours(officer, **changes).context["form"].errors
    assert list(errors) == [field]
    assert cause in errors[field][0]
    assert Notice.objects.count() == 1


def test_a_notice_is_held_to_the_terms_of_its_own_day(approver):
    agreed(draft_revision("2026-07-01", band_high_mhz=2400), approver)
    agreed(draft_cancellation("2026-09-01", "mutual"), approver)
    assert "outside the band" in ours(approver, bands="2390-2400").text
    assert "no longer applies" in ours(approver, effective_on="2026-09-01").text
    ours(approver, bands="2390-2400", effective_on="2026-07-01")
    assert Notice.objects.get().effective_on == date(2026, 7, 1)


def test_their_cancellation_of_nothing_is_flagged_until_the_beginning_turns_up(officer):
    theirs(officer, event="cancellation")
    page = take_step(officer, Notice.objects.get(), "record")
    assert "with a flag: This use of 2360–2380 MHz is not in force" in page.text

    def flagged():
        return client_of(officer).get("/admin/notifications/notice/?attention=flagged")

    assert flagged().context["cl"].result_count == 1
    notify("LTU", "lte", (2360, 2380))
    assert flagged().context["cl"].result_count == 0


def test_what_looks_like_our_slip_in_typing_theirs_must_be_confirmed(officer):
    assert "Their notice really says this" in theirs(officer, bands="2380-2400").text
    assert not Notice.objects.exists()
    theirs(officer, bands="2380-2400", as_written="on")
    take_step(officer, Notice.objects.get(), "record")
    assert Notice.objects.get().state == "received"


def test_a_viewer_drafts_nothing(viewer):
    assert ours(viewer).status_code == theirs(viewer).status_code == 403
