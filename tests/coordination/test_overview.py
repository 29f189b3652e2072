from datetime import date

import pytest

from coordination.desk import home
from coordination.models import Outcome
from lvlt.office.desk import registry
from tests.fixtures.cases import draft_case, received_case, reply, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.office import client_of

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
        (later.reference, "Days left: 22"),
    ]


def test_a_cell_leaves_its_queue_when_its_draft_enters_another(officer):
    cell = register_cell()
    assert list(rows_of(officer)) == ["Cells that need a request"]
    draft_case(cell)
    assert list(rows_of(officer)) == ["Waiting for release"]


def test_deadlines_are_days_45_and_65_while_the_clock_runs(approver, go_to):
    go_to("2026-01-10")
    case = sent_case(approver)
    year = date(2026, 1, 1), date(2026, 12, 31)
    found = list(home.deadlines(*year))
    assert [deadline.day for deadline in found] == [date(2026, 2, 24), date(2026, 3, 16)]
    assert {deadline.url for deadline in found} == {case.get_absolute_url()}
    assert len(list(home.deadlines(date(2026, 2, 25), date(2026, 3, 16)))) == 1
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
