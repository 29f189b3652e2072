"""The readings are written before the lock is taken, and never come from another state."""

import pytest

from interference.appendix10.report import report_letter
from interference.evidence import files
from interference.evidence.keeping import leave_out
from interference.steps import outgoing
from lvlt.audit import trail
from lvlt.office.models import Office
from lvlt.office.refusals import OutOfTurn
from tests.fixtures.complaints import our_complaint, reading, sound_readings


def enclosed(complaint):
    [file] = report_letter(complaint).attachments
    return file.content.decode()


def test_the_readings_are_written_once_and_not_under_the_lock(approver, monkeypatch):
    complaint, locked, write = our_complaint(), [], files.csv_files

    def watched(measurement):
        locked.append(trail._has_turn.get())
        return write(measurement)

    monkeypatch.setattr(files, "csv_files", watched)
    files._enclosures.cache_clear()
    outgoing.report(complaint, approver)
    assert locked == [False]


def test_they_follow_a_reason_and_a_setting(office):
    complaint = our_complaint([*sound_readings(), reading(40, off_m=300)])
    assert "a passing train" not in enclosed(complaint)
    leave_out(complaint, 1, 1, "a passing train")
    assert "a passing train" in enclosed(complaint)
    for km in (0.1, 0.2):
        Office.objects.update(evidence_distance_km=km)
        assert f"more than {km * 1000:.0f} m" in enclosed(complaint)


def test_a_change_between_writing_them_and_the_lock_is_refused(approver, monkeypatch):
    complaint = our_complaint([*sound_readings(), reading(40)])
    with trail.acting_as(approver):
        proof = report_letter(complaint).prove()

    def overtaken(measurement):
        files.enclosures(measurement)
        last = measurement.members.size
        leave_out(complaint, last, last, "a passing train")

    monkeypatch.setattr(outgoing, "enclosures", overtaken)
    with pytest.raises(OutOfTurn, match="The letter has changed"):
        outgoing.report(complaint, approver, proof=proof)
