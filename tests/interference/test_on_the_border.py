"""§3.4 against the real line, from degrees to the refusal of the report."""

import numpy as np
import pytest
import shapely

from interference.evidence.findings import latest_measurement
from interference.steps import outgoing
from lvlt.mail.models import OutgoingMessage
from lvlt.office.refusals import Refused
from tests.fixtures.complaints import border_in_metres, in_degrees, our_complaint, reading


def test_99_m_is_refused_and_nothing_is_sent(approver):
    complaint = our_complaint([reading(0), reading(99.2)])
    with pytest.raises(Refused, match="two points are 99 m apart along the border; 100 m is need"):
        outgoing.report(complaint, approver)
    assert not OutgoingMessage.objects.exists()
    assert not complaint.reports.exists()


def test_101_m_is_reported(approver):
    complaint = outgoing.report(our_complaint([reading(0), reading(101)]), approver)
    assert complaint.state == "reported"
    assert latest_measurement(complaint).evidence.span_m == pytest.approx(101, abs=0.05)


def test_points_in_a_row_away_from_the_border_are_not_along_it(office):
    row = [reading(150, off_m=off_m) for off_m in (5, 80, 160)]
    evidence = latest_measurement(our_complaint(row)).evidence
    assert evidence.points == 3
    assert evidence.span_m < 1
    assert not evidence.stands


def test_the_two_sides_of_a_river_loop_are_too_close(office):
    line = border_in_metres()
    xy = shapely.get_coordinates(line.interpolate(np.arange(0, line.length, 50)))
    across_m = np.hypot(*(xy[8:] - xy[:-8]).T)
    neck = np.flatnonzero((across_m > 50) & (across_m < 90))[0]
    banks = [reading(at=in_degrees(xy[index])) for index in (neck, neck + 8)]

    measurement = latest_measurement(our_complaint(banks))

    assert measurement.evidence.span_m == pytest.approx(400, abs=1)
    assert not measurement.evidence.stands
    assert "The border loops here" in measurement.shortfall


def test_the_office_sets_how_far_from_the_border_readings_count(office):
    complaint = our_complaint([reading(0, off_m=60), reading(150, off_m=60)])
    assert latest_measurement(complaint).evidence.stands
    office.evidence_distance_km = 0.05
    office.save()
    assert "within 50 m of the border" in latest_measurement(complaint).shortfall


def test_a_median_within_the_limit_does_not_hold_the_report_back(approver):
    complaint = our_complaint([reading(0, 20), reading(150, 20)])
    assert latest_measurement(complaint).excess_db == pytest.approx(20 - 36.02, abs=0.005)
    assert outgoing.report(complaint, approver).state == "reported"
