import io
import json
from datetime import timedelta
from operator import itemgetter

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from coordination.api import cells
from tests.api.calling import faults_in, program_of
from tests.fixtures.cells import register_cell

identity = itemgetter("station", "cell", "operator", "country")


def test_standings_are_those_of_the_command_on_any_day(demo):
    program, seen = program_of(demo["Viewer"]), []
    for days_ago, as_known in [(0, False), (100, False), (100, True)]:
        day = timezone.localdate() - timedelta(days_ago)
        call_command(
            "standing", on=day, as_known=as_known, format="json", stdout=(o := io.StringIO())
        )
        rows = [row | {"on_air": row["on_air"] == "yes"} for row in json.loads(o.getvalue())]
        items = program.items("cells", on=day, as_known=as_known, limit=50)
        shown = [{name: item[name] for name in rows[0]} for item in items]
        assert sorted(shown, key=identity) == sorted(rows, key=identity)
        seen.append(rows)
    assert seen[0] != seen[1]


def test_filters_and_paging(reader, monkeypatch):
    monkeypatch.setattr(cells, "JUDGED_AT_ONCE", 2)
    for name in "123456":
        register_cell(cell=name, erp_dbw=-35.0 if name in "256" else 25.0)
    register_cell(station="Bauska", cell="7", operator="Other")

    def names(**query):
        return "".join(item["cell"] for item in reader.items("cells", limit=2, **query))

    assert names() == "1234567"
    assert names(standing="free") == names(on_air=True) == "256"
    assert names(on_air=False, station="Eleja") == "134"
    assert names(standing=["free", "coordinate"], operator="Other") == names(cell="7") == "7"
    assert names(country="LTU") == names(pci_standing="breach") == ""


def test_one_cell_with_the_parameters_of_the_day(viewer, go_to):
    go_to("2026-01-10")
    register_cell(erp_dbw=-35.0)
    go_to("2026-02-10")
    cell, reader = register_cell(erp_dbw=25.0), program_of(viewer)
    [listed] = reader.items("cells")
    assert reader.read(listed["url"]) == listed
    then = reader.read(f"cells/{cell.pk}", on="2026-01-20")
    assert (then["on_air"], listed["on_air"]) == (True, False)
    assert then["parameters"]["transmitters"][0]["erp_dbw"] == -35
    assert reader.get(f"cells/{cell.pk}", on="2026-01-09").status_code == 404
    assert reader.read("cells", on="9999-12-31")["items"] == [listed]
    assert reader.get(f"cells/{10**30}").status_code == 404


@pytest.mark.parametrize(
    "query",
    [
        {"on": "2026-02-30"},
        {"on": "1767225600"},
        {"on": "2014-11-30"},
        {"on": ["2026-01-01", "2026-02-01"]},
        {"day": "2026-01-01"},
        {"standing": ["free", "good"]},
        {"limit": 0},
    ],
    ids=str,
)
def test_a_wrong_parameter_is_named(reader, query):
    assert faults_in(reader.get("cells", **query)) == [(None, *query)]


def test_more_cells_take_no_more_queries(reader):
    counts = []
    for names in ("1", "2345"):
        for name in names:
            register_cell(cell=name)
        with CaptureQueriesContext(connection) as queries:
            reader.read("cells")
        counts.append(len(queries))
    assert counts[0] == counts[1]
