import csv
from datetime import date

import pytest

from coordination.desk import home
from coordination.models import Outcome
from lvlt.office.desk import registry
from lvlt.office.workflow.sweep import sweep
from tests.fixtures.cases import draft_case, received_case, reply, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.office import client_of
from tests.fixtures.walking import page_for

pytestmark = pytest.mark.usefixtures("office")


def rows_of(user):
    return {str(queue.title): queue.rows for queue in home.queues(user) if queue.total}


def test_requests_to_answer_come_by_days_left(officer, go_to):
    go_to("2026-02-01")
    later = received_case()
    go_to("2026-01-10")
    sooner = received_case(cell_record("LTU", cell="2"))
    go_to("2026-03-16")
    rows = rows_of(officer)["Requests that we must answer"]
    assert [(row.label, row.badge.label) for row in rows] == [
        (sooner.reference, "Last day"),
        (later.reference, "Days left: 2"),
    ]


def test_a_cell_leaves_its_queue_when_its_draft_enters_another(officer):
    cell = register_cell()
    assert list(rows_of(officer)) == ["Cells that need a request"]
    draft_case(cell)
    assert list(rows_of(officer)) == ["Waiting for release"]


@pytest.mark.parametrize(
    ("today", "deadline", "badge"),
    [
        ("2026-01-10", "24 Feb 2026", "Days left: 45"),
        ("2026-02-24", "24 Feb 2026", "Due today"),
        ("2026-02-25", "16 Mar 2026", "Overdue. Days left: 19"),
        ("2026-03-16", "16 Mar 2026", "Last day"),
    ],
)
def test_one_deadline_on_every_page(officer, go_to, today, deadline, badge):
    go_to("2026-01-10")
    case = received_case()
    go_to(today)
    sweep()
    [other] = {"24 Feb 2026", "16 Mar 2026"} - {deadline}
    for url in ("/admin/", "/admin/coordination/case/", "/admin/deadlines/"):
        text = page_for(officer, url).text
        assert (text.count(case.reference), deadline in text, other in text) == (1, True, False)
        assert badge in text or "deadlines" in url
    page = page_for(officer, case)
    assert badge in page.text
    assert deadline in page.html.partition('class="deadline"')[2].partition("</li>")[0]


def test_the_export_keeps_day_65_in_its_column(officer, go_to):
    go_to("2026-01-10")
    received_case()
    text = client_of(officer).get("/admin/coordination/case/export/csv/").text
    header, row = csv.reader(text.splitlines())
    assert (header[4], row[4]) == ("Last day", "2026-03-16")
    assert (header[7], row[7]) == ("Deadline", "2026-02-24")


@pytest.mark.parametrize(
    ("day", "left"),
    [("2026-01-10", "Days left: 65"), ("2026-03-16", "Last day"), ("2026-03-17", "Time is up")],
)
def test_the_export_counts_the_days_left_to_day_65(officer, go_to, day, left):
    go_to("2026-01-10")
    received_case()
    go_to(day)
    text = client_of(officer).get("/admin/coordination/case/export/csv/").text
    header, row = csv.reader(text.splitlines())
    assert (header[5], row[5]) == ("Days left", left)


def test_the_calendar_has_day_45_and_then_day_65_while_the_clock_runs(approver, go_to):
    go_to("2026-01-10")
    case = sent_case(approver)
    year = date(2026, 1, 1), date(2026, 12, 31)
    [due] = home.deadlines(*year)
    assert (due.day, due.url) == (date(2026, 2, 24), case.get_absolute_url())
    go_to("2026-02-25")
    assert [deadline.day for deadline in home.deadlines(*year)] == [date(2026, 3, 16)]
    reply(case, approver, Outcome.AGREED)
    assert list(home.deadlines(*year)) == []


def test_many_deadlines_come_in_pages(viewer, monkeypatch, go_to):
    day = go_to("2026-01-10")
    many = [registry.Deadline(day, f"Deadline {n}.", "/", f"{n:03}") for n in range(51)]
    monkeypatch.setattr(registry.deadlines, "_sources", [lambda first, last: many])
    first, second = (client_of(viewer).get(f"/admin/deadlines/?page={n}").text for n in (1, 2))
    assert ("Deadline 49." in first, "Deadline 50." in first) == (True, False)
    assert "Deadline 50." in second


def test_the_yearly_report_counts_outcomes_and_reply_times(approver, go_to):
    go_to("2026-01-10")
    cases = [sent_case(approver, register_cell(cell=str(n))) for n in range(3)]
    received_case()
    for case, day, outcome in zip(cases, (12, 20), ("agreed", "objected"), strict=False):
        reply(case, approver, outcome, on=go_to(date(2026, 1, day)))
    outcomes, times = ({row[0]: row[1:] for row in t.rows} for t in home.yearly_tables(2026))
    assert {name: counts for name, counts in outcomes.items() if any(counts)} == {
        "Agreed": [1, 0],
        "Objected": [1, 0],
        "Still open": [1, 1],
        "Total": [3, 1],
    }
    assert times == {
        "Replies": [2, 0],
        "Shortest": [2, "–"],
        "Median": [6, "–"],
        "Longest": [10, "–"],
    }
