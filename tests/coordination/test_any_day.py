"""Could this cell be on air on that day, and why?"""

import csv
import io
import json
from datetime import date

import pytest
from django.core.management import CommandError, call_command

from coordination.models import Cell
from lvlt.arrangement.acts import Answer
from lvlt.mail import outbox
from tests.fixtures.cases import answered, received_case, reply, sent_case
from tests.fixtures.cells import cell_record, register_cell
from tests.fixtures.notices import notify
from tests.fixtures.office import client_of
from tests.fixtures.versions import agreed, draft_revision
from tests.fixtures.walking import page_for

LIST = "/admin/coordination/cell/"


@pytest.fixture
def cell(approver, go_to, without_pdfs):
    """Capped on 1 February, objected to on 1 March (entered on the 10th), lowered in April."""
    go_to("2026-01-10")
    case = sent_case(approver, cell := register_cell())
    go_to("2026-02-01")
    reply(case, approver, Answer("conditions", max_erp_dbw=25))
    go_to("2026-03-10")
    reply(case, approver, "objected", on=date(2026, 3, 1))
    go_to("2026-04-01")
    register_cell(erp_dbw=-20.0)
    register_cell(cell="new")
    go_to("2026-05-01")
    return cell


def standing(*arguments):
    call_command("standing", *arguments, stdout=(out := io.StringIO()))
    if "json" in arguments:
        return json.loads(out.getvalue())
    return list(csv.DictReader(io.StringIO(out.getvalue())))


def on_air(day, *more):
    return {row["cell"]: (row["on_air"], row["standing"]) for row in standing("--on", day, *more)}


def test_the_command_answers_for_any_day(cell):
    assert on_air("2026-01-09") == {}
    assert on_air("2026-01-31") == {"1": ("no", "pending")}
    assert on_air("2026-03-03") == {"1": ("no", "not_agreed")}
    assert on_air("2026-03-03", "--as-known") == {"1": ("yes", "conditional")}
    assert on_air("01.04.2026") == {"1": ("yes", "free"), "new": ("no", "coordinate")}
    [row] = standing("--on", "2026-02-01", "--format", "json")
    assert list(row.values())[:8] == [
        *("Eleja", "1", "Example LVA", "LVA", "yes", "conditional", "LVA-C-2026-0001", 25)
    ]
    assert [row["standing"] for row in standing()] == ["free", "coordinate"]
    with pytest.raises(CommandError, match="--on"):
        standing("--on", "soon")


def test_the_page_says_why_and_shows_the_standing_over_time(cell, viewer):
    page = page_for(viewer, cell)
    periods = [label for label, _ in page.links if label.startswith("From ")]
    assert periods == ["From 1 Apr 2026", "From 1 Mar 2026", "From 1 Feb 2026", "From 10 Jan 2026"]
    why = "Not allowed on air on 1 Mar 2026. It was objected to on 1 Mar 2026 in LVA-C-2026-0001."
    assert why in page.click("From 1 Mar").text
    assert "Allowed on air on 3 Mar" in page.open(f"{page.path}?on=2026-03-03&as_known=on").text
    assert "No parameters of this cell" in page.open(f"{page.path}?on=2020-01-01").text
    assert "came into force on" in page.open(f"{page.path}?on=2010-01-01").text


def test_the_list_its_export_and_the_map_take_the_day(cell, viewer):
    client, query = client_of(viewer), "?on=2026-02-01&standing__exact=conditional"
    page = page_for(viewer, LIST + query)
    assert "Allowed on air on 1 Feb 2026" in page.click("Eleja / 1").text
    assert "Nothing matches" in page.open(f"{LIST}?on=2026-02-01&standing__exact=free").text
    exported = client.get(f"{LIST}export/csv/{query}").getvalue().decode()
    assert (exported.count("Eleja"), ",conditional," in exported) == (1, True)
    [sign] = client.get("/admin/map/features.json?on=2026-03-03").json()["features"]
    [item] = client.get(sign["properties"]["more"]).json()["items"]
    assert (sign["properties"]["tone"], item["text"]) == ("bad", "Not agreed")


def test_terms_notices_and_retirement_are_those_of_the_day(approver, go_to):
    go_to("2026-01-10")
    register_cell(synchronised=True)
    for party in ("LVA", "LTU"):
        notify(party, "synchronised", (2300, 2390), effective_on=date(2026, 2, 1))
    agreed(draft_revision("2026-03-01", line_distance_km=1), approver)
    go_to("2026-04-01")
    register_cell(synchronised=True, out_of_use=True)
    days = ["2026-01-31", "2026-02-01", "2026-03-01", "2026-04-01"]
    assert [on_air(day)["1"][1] for day in days] == ["coordinate", "free", "coordinate", "retired"]


def test_a_pci_is_in_breach_from_the_day_that_their_cell_was_agreed(approver, go_to, without_pdfs):
    go_to("2026-01-10")
    ours = register_cell(pci=5)
    reply(sent_case(approver, ours), approver, "agreed")
    case = received_case(cell_record("LTU", cell="theirs"))
    today = go_to("2026-02-01")
    outbox.record_sent_by_hand(answered(case, approver, Answer("conditions", "", 20)).answer, today)
    go_to("2026-03-01")
    assert on_air("2026-01-31") == {"1": ("yes", "coordinated"), "theirs": ("no", "pending")}
    assert on_air("2026-02-01") == {"1": ("no", "coordinated"), "theirs": ("yes", "conditional")}
    assert standing("--on", "2026-02-01")[1]["erp_dbw"] == "20"
    assert (
        "From 1 Feb 2026 Coordinated PCI breach"
        in page_for(approver, Cell.objects.ours().get()).text
    )


def test_their_cancellation_of_synchronised_use_is_flagged(approver, go_to, without_pdfs):
    go_to("2026-01-10")
    for party in ("LVA", "LTU"):
        notify(party, "synchronised", (2300, 2390))
    cell = register_cell(synchronised=True, erp_dbw=45.0)
    reply(sent_case(approver, cell), approver, "agreed")
    go_to("2026-02-01")
    notify("LTU", "synchronised", (2300, 2390), begins=False)
    assert "cancelled its own synchronised use on 1 Feb 2026" in page_for(approver, cell).text
    notify("LVA", "synchronised", (2320, 2390), begins=False)
    assert "May not go on air today. It was coordinated as synch" in page_for(approver, cell).text
