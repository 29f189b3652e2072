"""Twelve years of history come in truthfully, and nothing goes out."""

from datetime import date

import pytest
from django.core.management import CommandError

from coordination.models import Case, Cell, History
from coordination.register.days import standings_on
from coordination.steps import history, outgoing, outside
from lvlt.audit.models import Entry
from lvlt.mail.models import OutgoingMessage
from lvlt.office.desk import registry
from lvlt.office.models import Alert
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.sweep import sweep
from notifications.models import Notice
from tests.fixtures.cases import draft_case, fresh
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.history import import_cells, import_history, past, run, table
from tests.fixtures.mails import arrive, mail
from tests.fixtures.notices import held
from tests.fixtures.walking import page_for

NOTICES = """Puse;Veids;Notikums;Joslas (MHz);Spēkā no;Nosūtīts;Numurs
LV;sinhronizēts;sākums;2300-2340;01.06.2015;04.05.2015;4.1-7/12
LV;sinhronizēts;sākums;2340-2360;01.06.2015;04.05.2015;4.1-7/12
LV;LTE;sākums;2320/20;01.06.2015;04.05.2015;4.1-7/12
LT;synchronised;pradžia;2300-2390;01.07.2015;20.06.2015;1B-88
LT;synchronised;cancellation;2350-2390;01.07.2019;20.06.2019;1B-901
""".encode()


@pytest.fixture(autouse=True)
def today(office, go_to):
    return go_to("2026-01-10")


def standings():
    return {cell.name: cell.standing for cell in Cell.objects.in_use()}


def assert_quiet():
    assert sweep() == []
    sent = OutgoingMessage.objects.exclude(purpose="digest")
    assert (list(sent), list(Alert.objects.all())) == ([], [])
    assert verify().faults == []


def test_every_outcome_in_both_directions(officer, smtp):
    outcomes = ["agreed", "ar nosacījumiem", "prieštarauta", "more data", "deemed", "atsaukts", ""]
    import_history(
        *(past(f"A/{n}", outcome=outcome, cell=f"A{n}") for n, outcome in enumerate(outcomes)),
        *(past(f"B/{n}", outcome=o, cell=f"B{n}", country="LTU") for n, o in enumerate(outcomes)),
    )
    states = ["agreed", "conditions", "objected", "more_data", "deemed", "withdrawn", "unknown"]
    assert [case.state for case in Case.objects.order_by("reference")] == states * 2
    assert standings() == {
        **dict.fromkeys(["A0", "A4", "B0", "B4"], "coordinated"),
        **dict.fromkeys(["A1", "B1"], "conditional"),
        **dict.fromkeys(["A2", "A3"], "not_agreed"),
        **{"A5": "coordinate", "A6": "pending"},
    }
    assert_quiet()


def test_it_counts_in_its_own_year_and_the_trail_says_when_it_was_entered(viewer, today):
    import_history(past(their_reference="1B-2291"))
    case = Case.objects.get()
    assert {entry.at.date() for entry in Entry.objects.filter(about_label=case.reference)} == {
        today
    }
    cases = [t for y in (2016, 2026) for t in registry.yearly_tables.collect(y) if t.rank == 10]
    assert [table.rows[-1][1:] for table in cases] == [[1, 0], [0, 0]]
    page = page_for(viewer, "/admin/search/?q=4.1-7/112")
    assert "Recorded afterwards from the command line on 10 Jan 2026" in page.text
    assert "Agreed · recorded afterwards" in page.open("/admin/coordination/case/").text
    assert [arrive(mail(f"Re: {r}.")).about_label for r in ("4.1-7/112", "1B-2291")] == [
        str(case)
    ] * 2
    cells = Cell.objects.all()
    days = [date(2016, 2, 29), date(2016, 3, 31), date(2016, 4, 1)]
    found = [[one.cell.standing for one in standings_on(cells, day)] for day in days]
    assert found == [[], ["pending"], ["coordinated"]]
    assert standings_on(cells, days[2], as_known=True) == []


def test_each_day_of_receipt_is_a_round_whatever_the_order_of_rows():
    second = {"received_on": "2016-06-01", "answered_on": "2016-07-01", "erp_dbw": 20.0}
    import_history(past(**second), past(outcome="objected"))
    assert list(Case.objects.get().items.values_list("round", "outcome")) == [
        (1, "objected"),
        (2, "agreed"),
    ]
    assert Cell.objects.get().transmitters.get().erp_dbw == 20


def test_an_answer_after_day_65_is_taken_as_given_with_a_remark():
    printed = import_history(past(outcome="objected", answered_on="2016-08-01", country="LTU"))
    assert "dated after the last day" in printed
    assert (Case.objects.get().state, standings()) == ("objected", {})


def test_an_open_case_joins_the_clock_where_it_stands(go_to, without_pdfs):
    import_history(
        past("day 20", "2025-12-21", ""),
        past("day 50", "2025-11-21", "", cell="2"),
        past("theirs", "2025-11-30", "", country="LTU"),
    )
    assert_quiet()
    go_to("2026-01-14")  # their day 45
    sweep()
    assert [alert.entry.kind for alert in Alert.objects.all()] == ["alert.answer_due"]
    go_to("2026-02-04")
    sweep()
    assert [letter.subject for letter in OutgoingMessage.objects.all()] == [
        "[day 20] Reminder, round 1"
    ]
    assert Case.objects.get(reference="day 50").state == "deemed"


def test_an_old_request_with_no_outcome_waits_for_an_officer(approver):
    import_history(past(outcome=""))
    assert_quiet()
    assert "Earlier requests with no known outcome" in page_for(approver, "/admin/").text
    page = page_for(approver, Case.objects.get())
    page.click("Record as deemed coordinated").submit(reason="The letter book shows no reply.")
    assert (Case.objects.get().decided_on, standings()) == (date(2016, 5, 6), {"1": "coordinated"})


def test_the_same_file_again_changes_nothing_and_a_dry_run_stores_nothing():
    rows, entries = [past(), past("B/1", country="LTU")], Entry.objects.count()
    printed = run("import_history", table(*rows), "--dry-run")
    assert "4.1-7/112 round 1: Eleja / 1: agreed; standing today: coordinated" in printed
    assert (Entry.objects.count(), Cell.objects.count()) == (entries, 0)
    import_history(*rows)
    entries = Entry.objects.count()
    assert "Cases: 0. Cells: 0. Notices: 0. Unchanged: 2." in import_history(*rows[::-1])
    assert Entry.objects.count() == entries
    with pytest.raises(CommandError, match=r"Row 2: 4\.1-7/112 is on record already"):
        import_history(past(outcome="objected"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (past("B", answered_on="2016-02-01"), "column answered_on: The answer is dated before"),
        (past("B", answered_on="2026-01-11"), "column answered_on: 2026-01-11 is in the future"),
        (past("B", "2014-11-30"), "column received_on: 2014-11-30 is before the Arrangement"),
        (past(outcome="objected"), "column outcome: Row 2 gives Eleja / 1 another outcome"),
        (past("B", answered_on=""), "column answered_on: A value is needed"),
        (past("B", outcome="maybe"), "column outcome: “maybe” is not one of these"),
        (past("B", outcome="", answered_on="2016-04-01"), "column outcome: There is a day"),
        (past("B", max_erp_dbw=20), "column max_erp_dbw: A limit on power is a condition"),
        (past(country="LTU"), "column reference: Row 2 has the same reference"),
        (past(""), "column reference: A value is needed"),
        (past("B", "2026-01-01", "deemed"), "It cannot be deemed coordinated yet"),
    ],
)
def test_a_fault_names_its_row_and_cause_and_nothing_is_stored(row, cause):
    with pytest.raises(CommandError, match=f"Row 3[,:] {cause}"):
        import_history(past(), row)
    assert (Case.objects.count(), Cell.objects.count(), History.objects.count()) == (0, 0, 0)


def test_positions_are_doubted_as_in_a_cell_list():
    with pytest.raises(CommandError, match="whole degree"):
        import_history(past(latitude=57, longitude=24))


def test_earlier_notices_count_from_their_own_days(approver, smtp):
    cell = register_cell(synchronised=True)
    assert "Notices: 4." in run("import_history", NOTICES)
    assert (held("LVA"), held("LTU"), held("LTU", day=date(2016, 1, 1))) == (
        "2300–2360 MHz",
        "2300–2350 MHz",
        "2300–2390 MHz",
    )
    assert fresh(cell).standing == "free"
    assert "Unchanged: 4." in run("import_history", NOTICES)
    assert_quiet()
    history.strike(History.objects.get(), approver, reason="Another band.")
    assert ({n.state for n in Notice.objects.all()}, fresh(cell).standing) == (
        {"withdrawn"},
        "coordinate",
    )
    assert_quiet()


def test_a_wrong_import_is_struck_out_whole_and_the_right_one_takes_its_place(approver):
    listed = register_cell(cell="listed")
    import_history(past(cell="listed"), past(), past("B/1", country="LTU", cell="theirs"))
    page = page_for(approver, History.objects.get()).click("Strike out the whole import")
    page.submit(reason="A draft of the spreadsheet.")
    assert standings() == {"listed": "coordinate"}
    assert standings_on(Cell.objects.filter(pk=listed.pk), date(2017, 1, 1)) == []
    assert "Struck out" in page_for(approver, Case.objects.first()).text
    assert_quiet()
    import_history(past(outcome="objected"))
    assert standings() == {"listed": "coordinate", "1": "not_agreed"}
    assert arrive(mail("4.1-7/112")).about == f"coordination.case:{Case.objects.first().pk}"


def test_an_import_whose_case_has_gone_on_is_not_struck_out(approver, without_pdfs):
    import_history(past(outcome="objected"))
    outgoing.resubmit(case := Case.objects.get(), approver, cells=Cell.objects.all(), note="")
    outgoing.release(case, approver)
    with pytest.raises(Refused, match="has gone on in lvlt since"):
        history.strike(History.objects.get(), approver, reason="Wrong.")


def test_an_old_reference_of_our_own_form_is_not_given_out_again():
    import_history(past("LVA-C-2026-0001", "2026-01-02", ""))
    assert draft_case(register_cell(cell="2")).reference == "LVA-C-2026-0002"


@pytest.mark.parametrize("history_first", [True, False])
class TestMatching:
    def bring_in(self, history_first, row, record):
        steps = [lambda: import_history(row), lambda: import_cells(record)]
        return "".join(step() for step in steps[:: 1 if history_first else -1])

    @pytest.mark.parametrize(
        ("erp_dbw", "standing"),
        [(20.0, "conditional"), (18.0, "conditional"), (22.0, "over_conditions")],
    )
    def test_the_same_cell_is_matched(self, history_first, erp_dbw, standing):
        row = past(outcome="conditions", max_erp_dbw=20)
        self.bring_in(history_first, row, cell_record(erp_dbw=erp_dbw, latitude=56.390004))
        cell = Cell.objects.get()
        assert (cell.standing, cell.from_history) == (standing, False)
        assert verify().faults == []

    def test_a_cell_that_exceeds_its_agreement_says_so(self, history_first, viewer):
        self.bring_in(history_first, past(), cell_record(antenna_height_m=60.0))
        assert "exceed, or differ from, those that were agreed on 1 Apr 2016 in 4.1-7/112" in (
            page_for(viewer, Cell.objects.get()).text
        )

    @pytest.mark.parametrize(
        "miss", [{"station": "ELEJA BS"}, {"latitude": 56.3901}, {"operator": "Sold"}]
    )
    def test_a_near_miss_is_neither_joined_nor_doubled_until_decided(
        self, history_first, miss, approver
    ):
        assert "may be the register's" in self.bring_in(history_first, past(), cell_record(**miss))
        cell = Cell.objects.in_use().get()
        assert cell.standing == "coordinate"
        page = page_for(approver, "/admin/reconciliation/")
        chosen = {"chosen": cell.near_misses.get().pk, "verdict": "same"}
        page.fetch("/admin/reconciliation/decide/", chosen)
        assert list(Cell.objects.in_use().values_list("pk", "standing")) == [
            (cell.pk, "coordinated")
        ]
        assert "Possible matches" not in page.open(page.path).text
        assert verify().faults == []

    def test_cells_that_are_told_apart_stay_apart(self, history_first, approver):
        self.bring_in(history_first, past(), cell_record(station="Elejas"))
        chosen = {"chosen": Cell.objects.in_use().get().near_misses.get().pk, "verdict": "other"}
        page_for(approver, "/admin/").fetch("/admin/reconciliation/decide/", chosen)
        import_cells(cell_record(station="Far", latitude=56.6))
        found = Cell.objects.in_use().values_list("station__name", "standing")
        assert {("Eleja", "coordinated"), ("Elejas", "coordinate")} < set(found)


def test_a_request_sent_outside_joins_the_clock_with_no_letter(approver):
    case = outside.record_request_sent(draft_case(), approver, sent_on=date(2025, 12, 21))
    assert (case.state, case.last_day) == ("sent", date(2026, 2, 24))
    assert_quiet()
