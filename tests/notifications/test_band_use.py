from datetime import date

from django.db import connection
from django.test.utils import CaptureQueriesContext

from lvlt.arrangement.bands import Band
from lvlt.arrangement.notices import Frame, Span
from tests.fixtures.notices import notify
from tests.fixtures.office import client_of

PAGE = "/admin/notices/band-use/"


def lanes(user, query=""):
    chart = client_of(user).get(PAGE + query).context["chart"]
    return [[bar.piece.label for bar in lane.bars] for lane in chart.lanes]


def test_each_lane_on_any_day(viewer):
    notify("LVA", "synchronised", (2300, 2360), frame=Frame(2))
    notify("LTU", "synchronised", (2300, 2340))
    notify("LTU", "synchronised", (2340, 2390), frame=Frame(1))
    notify("LVA", "lte", (2300, 2360))
    notify("LTU", "lte", Span(Band.channel(2330, 20), is_channel=True))
    notify("LVA", "lte", (2320, 2340), begins=False, effective_on=date(2026, 6, 1))

    assert lanes(viewer, "?day=2026-04-30") == [[]] * 6
    assert lanes(viewer) == [
        ["2300–2360"],
        ["2300–2340", "2340–2390"],
        ["✓ 2300–2340", "✕ Frames differ"],
        ["2300–2360"],
        ["2320–2340"],
        ["2330"],
    ]
    assert lanes(viewer, "?day=1.6.2026")[3:] == [["2300–2320", "2340–2360"], ["2320–2340"], []]


def test_what_was_known_on_a_day_leaves_out_what_came_later(viewer):
    notify("LTU", "synchronised", (2300, 2340), effective_on=date(2026, 4, 1))
    assert lanes(viewer, "?day=2026-04-15")[1] == ["2300–2340"]
    assert lanes(viewer, "?day=2026-04-15&as_known=on")[1] == []


def test_a_day_that_is_none_is_named(viewer):
    assert "soon" in client_of(viewer).get(f"{PAGE}?day=soon").context["form"].errors["day"][0]


def test_more_notices_take_no_more_queries(viewer):
    client = client_of(viewer)

    def queries():
        with CaptureQueriesContext(connection) as made:
            for url in (PAGE, "/admin/notifications/notice/"):
                assert client.get(url).status_code == 200
        return len(made)

    notify("LTU", "lte", (2300, 2305))
    queries()  # the first request of a session stores it
    few = queries()
    for low in range(2305, 2345, 5):
        notify("LTU", "lte", (low, low + 5))
    assert queries() == few
