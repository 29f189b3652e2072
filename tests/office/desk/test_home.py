from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from lvlt.audit.events import sentence
from lvlt.audit.models import Entry
from lvlt.office.desk import registry
from lvlt.office.models import Administration, Alert, Office
from tests.fixtures.cells import register_cell
from tests.fixtures.office import client_of, user_with_role
from tests.office.desk.sources import queue, raise_alert, supply, supply_deadlines


def home(user):
    return client_of(user).get("/admin/").text


@pytest.fixture
def set_up(monkeypatch):
    supply(monkeypatch, registry.first_steps)


def test_plain_queues_join_the_list_in_order_of_rank(officer, monkeypatch):
    parts = [
        queue("Later", 70, "z", "a"),
        queue("Release", 20, "a", total=9),
        queue("Empty", 5),
        queue("Release", 21, "b"),
    ]
    supply(monkeypatch, registry.queues, *parts)
    page = client_of(officer).get("/admin/")
    assert [line.row.url for line in page.context["lines"]] == ["/a/", "/all-20/", "/b/", "/z/"]
    assert "Later: Šiauliai" in page.text
    assert "Empty" not in page.text
    assert "Nothing is waiting" not in page.text


def test_all_clear(officer, set_up):
    assert "Nothing is waiting for you" in home(officer)


def test_deadlines_of_the_coming_year_come_soonest_first(officer, set_up, monkeypatch, go_to):
    go_to("2026-03-01")
    days = {"last": date(2026, 3, 31), "beyond": date(2027, 4, 1), "now": date(2026, 3, 1)}
    supply_deadlines(monkeypatch, registry.deadlines, **days)
    text = client_of(officer).get("/admin/deadlines/").text
    assert text.index("/now/") < text.index("in 30 days") < text.index("/last/")
    assert "/beyond/" not in text


def test_an_officer_dismisses_an_alert_once_and_on_the_trail(officer, viewer):
    raise_alert()
    url = f"/admin/alerts/{Alert.objects.get().pk}/dismiss/"
    assert "&lt;b&gt;one" in home(viewer)
    assert url not in home(viewer)
    assert url in home(officer)
    assert client_of(viewer).post(url).status_code == 403
    assert client_of(officer).get(url).status_code == 405
    for _ in range(2):
        client_of(officer).post(url)
    assert "&lt;b&gt;one" not in home(viewer)
    told = sentence(Entry.objects.get(kind="alert.dismissed"))
    assert told.startswith("officer dismissed an alert: ")
    assert "<b>one" in told


def test_more_alerts_make_no_more_queries(officer):
    client, counts = client_of(officer), []
    client.get("/admin/")
    for keys in ("a", "bcdefghijklm"):
        for key in keys:
            raise_alert(key)
        with CaptureQueriesContext(connection) as queries:
            text = client.get("/admin/").text
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert "Further alerts and messages: 10" in text


def test_an_empty_installation_shows_the_first_steps_that_the_role_can_take(empty_office):
    link = 'action="/admin/addresses/"'
    text = home(user_with_role("Approver"))
    assert link in text
    assert "Nothing is waiting" not in text
    assert link not in home(user_with_role("Viewer"))


def test_a_wrong_address_stores_nothing_and_keeps_what_was_typed(empty_office):
    client = client_of(user_with_role("Approver"))
    given = {"ours": "a@example.org", "theirs": "nobody", "first_name": "Anna"}
    text = client.post("/admin/addresses/", given).text
    assert ("Enter a valid email address" in text, 'value="Anna"' in text) == (True, True)
    assert not Administration.objects.exclude(email="").exists()


def test_first_steps_never_hide_work(empty_office, monkeypatch):
    supply(monkeypatch, registry.queues, queue("Requests", 10, "urgent"))
    assert "/urgent/" in home(user_with_role("Officer"))


@pytest.mark.parametrize(("day", "verb"), [("2026-05-31", "ends"), ("2026-06-01", "ended")])
def test_the_end_of_the_arrangement_is_announced(officer, go_to, day, verb):
    go_to(day)
    assert "§4.2" not in home(officer)
    Office.objects.update(ends_on=date(2026, 6, 1))
    assert f"The Arrangement {verb} on 1 Jun 2026" in home(officer)


def test_the_first_steps_go_with_the_first_cell(administrator):
    for url in ["/admin/auth/user/add/", "/admin/coordination/upload/add/"]:
        assert f'btn primary" href="{url}"' in home(administrator)
    register_cell()
    assert "first-steps" not in home(administrator)
