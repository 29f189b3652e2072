import csv
from datetime import date
from io import StringIO

import pytest
from django.utils import timezone

from coordination.models import Cell, Submission
from coordination.register import uploads
from coordination.steps import submissions
from lvlt.arrangement.acts import Answer
from lvlt.formats.t12.sections import read_notices
from lvlt.mail import outbox
from lvlt.mail.documents import File
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from tests.coordination.operators.helpers import answered_cell
from tests.fixtures.cases import fresh
from tests.fixtures.cells import register_cell
from tests.fixtures.office import client_of, take_step

CELLS = "/admin/coordination/cell/"


def value(section, key):
    return section.entries[key][0][1] if key in section.entries else None


def written():
    return submissions.write_file(Cell.objects.all())


def submitted(officer):
    return submissions.record_submission(written(), officer, submitted_on=timezone.localdate())


def waiting(user):
    page = client_of(user).get(CELLS, {"attention": "unnotified"})
    return {cell.station.name for cell in page.context["cl"].result_list}


def test_cells_go_at_the_agreed_power_with_coord_only_where_agreed(approver):
    agreed = answered_cell(approver, station="Agreed")
    answered_cell(approver, Answer("conditions", "", 20), station="Capped")
    answered_cell(approver, "objected", station="Refused")
    register_cell(station="Free", erp_dbw=-30.0)
    register_cell(country="LTU", erp_dbw=-30.0)
    assert waiting(approver) == {"Agreed", "Capped", "Free"}
    client_of(approver).post(f"{CELLS}notify/?attention=unnotified")
    notices = read_notices(Submission.objects.get().document.read())
    assert {
        value(n, "t_site_name"): (
            float(value(n.named("ANTENNA")[0], "t_pwr_dbw")),
            [value(coord, "t_adm") for coord in n.named("COORD")],
        )
        for n in notices
    } == {"Agreed": (25, ["LTU"]), "Capped": (pytest.approx(20), ["LTU"]), "Free": (-30, [])}
    keys = ("t_action", "t_fragment", "t_prov", "t_trg_adm_ref_id")
    assert {tuple(value(n, key) for key in keys) for n in notices} == {
        ("ADD", "NTFD_RR", "RR11.2", None)
    }
    request = outbox.files_of(outbox.parse_own(agreed.items.get().case.request.raw.read()))[1]
    assert b"COORD" not in request.content


def test_what_was_notified_is_modified_suppressed_and_added_again(officer):
    def next_notice(**changes):
        register_cell(**changes)
        [notice] = read_notices(submitted(officer).document.read())
        return [value(notice, key) for key in ("t_action", "t_adm_ref_id", "t_trg_adm_ref_id")]

    action, reference, target = next_notice(erp_dbw=-30.0)
    assert (action, target, len(reference) <= 20) == ("ADD", None, True)
    register_cell(erp_dbw=-30.0, pci=101)  # which no notice states
    assert waiting(officer) == set()
    assert next_notice(erp_dbw=-31.0) == ["MODIFY", reference, reference]
    assert next_notice(erp_dbw=-31.0, out_of_use=True) == ["SUPPRESS", reference, reference]
    assert waiting(officer) == set()
    assert next_notice(erp_dbw=-31.0) == ["ADD", reference, None]
    assert verify().faults == []


def test_a_file_notifies_nothing_until_its_day_is_recorded(officer, go_to):
    go_to("2026-03-02")
    register_cell(erp_dbw=-30.0)
    file = written()
    with pytest.raises(Refused, match="nothing to notify"):
        written()
    assert waiting(officer) == {"Eleja"}
    go_to("2026-03-05")
    assert (
        "was written on"
        in take_step(officer, file, "record_submission", submitted_on="2026-03-01").text
    )
    page = take_step(officer, file, "record_submission", submitted_on="2026-03-03")
    assert "not validated by the ITU" in page.text
    assert (fresh(file).submitted_on, waiting(officer)) == (date(2026, 3, 3), set())
    submissions.discard(file, officer, reason="Returned.")
    assert waiting(officer) == {"Eleja"}


def test_a_stale_file_says_so_and_one_that_another_builds_on_stays(officer):
    register_cell(erp_dbw=-30.0)
    first, client = written(), client_of(officer)
    assert "have changed since" not in client.get(first.get_absolute_url()).text
    register_cell(erp_dbw=-31.0)
    assert "have changed since" in client.get(first.get_absolute_url()).text
    submissions.record_submission(first, officer, submitted_on=timezone.localdate())
    assert written().lines.get().action == "MODIFY"
    with pytest.raises(Refused, match="builds on"):
        submissions.discard(first, officer, reason="Returned.")


def test_the_export_gives_the_grounds_and_still_imports_unchanged(approver, go_to):
    go_to("2026-01-10")
    answered_cell(approver, Answer("conditions", "By day only.", 22))
    client = client_of(approver)
    content = client.get(f"{CELLS}export/csv/").content
    [row] = csv.DictReader(StringIO(content.decode("utf-8-sig")))
    assert list(row)[-5:] == ["close_call", "power_limit_dbw", "reason", "reference", "decided_on"]
    assert (row["power_limit_dbw"], row["reference"]) == ("22", "LVA-C-2026-0001")
    assert (row["decided_on"], "By day only." in row["reason"]) == ("2026-01-10", True)
    for kind in ("csv", "xlsx"):
        upload = uploads.receive(File(kind, client.get(f"{CELLS}export/{kind}/").content))
        uploads.import_upload(upload, approver)
        assert fresh(upload).counts == {"new": 0, "changed": 0, "unchanged": 1}
