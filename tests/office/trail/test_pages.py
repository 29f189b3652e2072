import html
import re

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from lvlt.audit import trail
from lvlt.audit.events import EXPORTED, sentence
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.mail.documents import File, attach
from lvlt.office.accounts.access import give_role
from lvlt.office.trail.verification import verify_and_keep
from tests.audit.tampering import tamper, write_entries
from tests.fixtures.browser import accessibility_faults, log_in
from tests.fixtures.cells import register_cell
from tests.fixtures.office import PASSWORD, client_of

TRAIL = "/admin/audit/"


def listed(client, **filters):
    return client.get(TRAIL, filters).context["page"].entries


def link(response, text):
    found = re.search(rf'href="([^"]*)"[^>]*>{text}<', response.text)
    return found and html.unescape(found[1])


def test_each_filter(viewer, officer, go_to):
    client, cell = client_of(viewer), register_cell(station="Šiauliai")
    go_to("2030-03-01", hour=0)  # still February in UTC
    with trail.acting_as(officer):
        first = trail.log(EXPORTED, cell, name="a.csv")
    go_to("2030-03-02", hour=23)
    second = trail.log(EXPORTED, name="b.csv")
    officer.delete()

    assert listed(client, user="officer") == [first]
    assert listed(client, user="(system)", kind="exported") == [second]
    assert listed(client, kind="exported") == [second, first]
    assert {entry.kind for entry in listed(client, kind="cell.")} == {"cell.assessed"}
    assert listed(client, record="šiauliai", kind="exported") == [first]
    assert listed(client, record="%") == []
    assert listed(client, about=key_of(cell), kind="exported") == [first]
    assert listed(client, first_day="2030-03-01", last_day="01.03.2030") == [first]
    assert listed(client, first_day="2030-03-02", last_day="2030-03-02") == [second]
    assert listed(client, record=f"{first.hash[:30]} {first.hash[30:].upper()}") == [first]
    assert "No entry has this hash" in client.get(TRAIL, {"record": "a" * 64}).text
    assert "officer exported a.csv." in client.get(TRAIL).text


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("first_day=2026-02-30", "first_day"),
        ("first_day=2026-02-02&last_day=2026-02-01", "last_day"),
        ("user=nobody", "user"),
        ("kind=nothing", "kind"),
    ],
)
def test_a_bad_filter_is_named_and_lists_nothing(viewer, query, field):
    context = client_of(viewer).get(f"{TRAIL}?{query}").context
    assert (list(context["form"].errors), context["page"].entries) == ([field], [])


def test_odd_addresses(viewer):
    client, huge = client_of(viewer), "9" * 30
    for query in [f"before={huge}", "after=x", "about=auth.user:x", "first_day=0001-01-01"]:
        assert client.get(f"{TRAIL}?{query}").status_code == 200
    assert client.get(f"{TRAIL}?last_day=9999-12-31").status_code == 200
    assert client.get(f"{TRAIL}{huge}/").status_code == 404


def test_turning_the_pages_shows_each_entry_once_and_keeps_the_filter(viewer):
    written, client = write_entries(120), client_of(viewer)

    def turn(address, onward):
        pages = []
        while address:
            response = client.get(TRAIL + address)
            pages.append(response.context["page"].entries)
            address = link(response, onward)
        return pages

    pages = turn("?kind=exported", "Older")
    assert [entry for page in pages for entry in page] == written[::-1]
    pages = turn(link(client.get(f"{TRAIL}?kind=exported"), "Oldest"), "Newer")
    assert [entry for page in pages for entry in page[::-1]] == written


def test_the_queries_do_not_grow_with_the_trail(viewer):
    def queries():
        client = client_of(viewer)
        with CaptureQueriesContext(connection) as made:
            client.get(TRAIL)
            client.get(f"{TRAIL}2/")
        return [query["sql"] for query in made]

    queries()
    few = queries()
    for number in range(3):
        register_cell(cell=str(number))
    write_entries(30)
    assert len(queries()) == len(few)
    assert not any("COUNT(" in query for query in few)


def test_a_record_and_its_trail_lead_to_each_other(viewer):
    client, cell = client_of(viewer), register_cell()
    its_trail = client.get(link(client.get(cell.get_absolute_url()), "Show in the audit trail"))
    assert {entry.about for entry in its_trail.context["page"].entries} == {key_of(cell)}
    assert link(its_trail, "Open the record") == cell.get_absolute_url()
    assert link(its_trail, r"Register of notices \(PDF\)") == "/admin/notices/register/"
    assert not link(client.get(TRAIL, {"about": key_of(viewer)}), "Open the record")


def test_an_entry_shows_its_changes_documents_and_hashes(viewer):
    client = client_of(viewer)
    viewer.first_name = "Žanis"
    viewer.save()
    entry = Entry.objects.last()
    page = client.get(f"{TRAIL}{entry.number}/")
    assert page.context["changes"] == [("First name", "–", "Žanis")]
    for shown in ("Matches its hash", entry.hash, entry.previous_hash, entry.hashed_text()):
        assert shown in html.unescape(page.text)
    station = register_cell().station
    created = Entry.objects.get(about=key_of(station)).number
    operator = ("Operator", "–", f"Example LVA (#{station.operator_id})")
    assert operator in client.get(f"{TRAIL}{created}/").context["changes"]
    document = attach(File("scan.pdf", b"%PDF"), None)
    page = client.get(f"{TRAIL}{trail.head().number}/")
    assert link(page, "scan.pdf") == document.get_absolute_url()


def test_a_damaged_trail_can_still_be_read(viewer):
    client, cell = client_of(viewer), register_cell()
    number = Entry.objects.filter(about=key_of(cell)).first().number
    tamper("UPDATE audit_entry SET data = '{', hash = 'f' WHERE number = %s", number)
    for address in (TRAIL, f"{TRAIL}{number}/", cell.get_absolute_url()):
        assert "This entry was altered" in client.get(address).text
    assert "does not follow the one before" in client.get(f"{TRAIL}{number + 1}/").text


def test_logins_role_changes_and_exports_are_on_it(viewer, administrator):
    start, client = trail.head().number, Client()
    for password in ("wrong", PASSWORD):
        client.post("/admin/login/", {"username": "viewer", "password": password})
    for address in [
        "coordination/cell/export/csv/",
        "coordination/case/export/xlsx/",
        "yearly-report/pdf/",
        "notices/register/?first_day=2026-01-01&last_day=2026-01-31",
    ]:
        assert client.get(f"/admin/{address}").status_code == 200
    client.post("/admin/logout/")
    with trail.acting_as(administrator):
        give_role(viewer, "Officer")
    entries = Entry.objects.filter(number__gt=start)
    assert [(entry.kind, entry.actor) for entry in entries] == [
        ("user.login_failed", ""),
        ("user.logged_in", "viewer"),
        *[("exported", "viewer")] * 4,
        ("user.logged_out", "viewer"),
        ("user.made_officer", "admin"),
    ]
    shown = html.unescape(client_of(administrator).get(TRAIL).text)
    assert all(sentence(entry) in shown for entry in entries)


def test_in_the_browser(page, viewer):
    register_cell()
    write_entries(50)
    tamper("UPDATE audit_entry SET actor = 'someone' WHERE number = 3")
    verify_and_keep()
    log_in(page, viewer)
    page.goto(TRAIL)
    faults = accessibility_faults(page)
    page.get_by_label("Record or hash").fill("eleja")
    page.get_by_role("button", name="Filter").click()
    page.wait_for_url("**record=eleja**")
    page.locator(".entries > li > a").first.click()
    page.get_by_text("Matches its hash").wait_for()
    assert faults + accessibility_faults(page) == []
