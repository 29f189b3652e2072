from datetime import date

import pytest
from django.contrib.auth.models import User
from icalendar import Calendar

from lvlt.audit.models import Entry
from lvlt.office.desk import calendar_feed, registry
from lvlt.office.models import Profile
from tests.fixtures.office import client_of
from tests.office.desk.sources import supply_deadlines

PREFERENCES = "/admin/preferences/"


def test_the_address_is_shown_once_stored_hashed_and_revocable(viewer, client):
    browser = client_of(viewer)
    response = browser.post(PREFERENCES, {"action": "issue"})
    url = response.context["calendar_url"]
    token = url.partition("token=")[2]
    assert token in response.text
    assert token not in browser.get(PREFERENCES).text
    assert token not in str([*Profile.objects.values(), *Entry.objects.values()])

    reloaded = browser.post(PREFERENCES, {"action": "issue"}, follow=True)
    assert "Revoke it to get a new one" in reloaded.text
    assert client.get(url).status_code == 200

    browser.post(PREFERENCES, {"action": "revoke"})
    assert client.get(url).status_code == 404
    entries = Entry.objects.filter(kind__startswith="calendar.").values_list("kind", "actor")
    assert list(entries) == [("calendar.issued", "viewer"), ("calendar.revoked", "viewer")]


def test_a_moved_deadline_stays_the_same_all_day_event(viewer, client, monkeypatch, go_to):
    go_to("2026-03-01")
    url, uids = calendar_feed.issue(viewer), set()
    for day in [date(2026, 3, 20), date(2026, 4, 2)]:
        supply_deadlines(monkeypatch, registry.deadlines, case=day)
        [event] = Calendar.from_ical(client.get(url).content).events
        assert (event.start, event.duration.days) == (day, 1)
        assert event["summary"] == "Reply, case; Žagarė"
        assert event["url"] == "http://127.0.0.1:8000/case/"
        uids.add(str(event["uid"]))
    assert len(uids) == 1


@pytest.mark.parametrize(
    "shut_out",
    [lambda user: user.groups.clear(), lambda user: User.objects.update(is_active=False)],
    ids=["role", "deactivated"],
)
def test_the_feed_stops_with_the_account(viewer, client, shut_out):
    url = calendar_feed.issue(viewer)
    assert client.get(url).status_code == 200
    shut_out(viewer)
    assert client.get(url).status_code == 404


@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong", "?token=%00%ff"])
def test_no_feed_without_the_token(viewer, officer, client, query):
    calendar_feed.issue(officer)
    Profile.objects.create(user=viewer)
    assert client.get(f"/calendar.ics{query}").status_code == 404


def test_a_feed_with_no_deadline_still_has_a_component(viewer, client):
    calendar = Calendar.from_ical(client.get(calendar_feed.issue(viewer)).content)
    [zone] = calendar.subcomponents
    assert (zone["TZID"], set(zone.standard[0])) == (
        "UTC",
        {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"},
    )
