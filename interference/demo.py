"""Complaints in the main states of both directions. Every reading is invented."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import shapely
from django.utils import timezone

from coordination.demo.network import PLACES
from coordination.models import Cell
from interference.evidence.correcting import correct, reading_numbered
from interference.evidence.keeping import add_readings, leave_out
from interference.models import Complaint, State
from interference.steps import incoming, outgoing, outside
from interference.steps.common import open_complaint
from lvlt.audit import trail
from lvlt.formats.readings import ReadingRecord
from lvlt.office.demo.player import Cast, story
from lvlt.office.geography import current_border, predictor_for
from lvlt.office.models import Comment, Direction, our_party
from lvlt.office.workflow import notes
from lvlt.radio import geodesy

NATURE = "Raised uplink noise. Terminals near the border lose their connection."
BEYOND_THE_BORDER_KM = 0.08


def _cell(place: int, *, ours: bool) -> Cell:
    party = our_party() if ours else our_party().other
    return Cell.objects.get(station__name=PLACES[party][place][0], name="1")


def _measure(complaint: Complaint, cell: Cell, count: int, apart_m: int, over_db: float) -> None:
    """Across the border from the cell, scattered round the field that is predicted there."""
    site = cell.station.latitude, cell.station.longitude
    line = geodesy.to_plane(current_border().geography.line)
    along_m = current_border().locate(*site)[0][0] + np.arange(count) * apart_m
    on_the_line = geodesy.to_degrees(shapely.multipoints(line.interpolate(along_m)))
    longitudes, latitudes = shapely.get_coordinates(on_the_line).T
    away_deg = geodesy.distance_and_bearing(*site, latitudes, longitudes)[1]
    predictor = predictor_for(complaint.version.terms)
    predicted_dbuvm = predictor.field_at(cell.assessed.record.emitter({}), latitudes, longitudes)
    scatter = np.random.default_rng(complaint.pk).normal(0, 2, (count, 2))
    began_at = timezone.now().replace(second=0, microsecond=0) - timedelta(hours=20)
    readings = []
    for n in range(count):
        place = geodesy.destination(latitudes[n], longitudes[n], away_deg[0], BEYOND_THE_BORDER_KM)
        reading = ReadingRecord(
            round(place[0], 6),
            round(place[1], 6),
            began_at + timedelta(minutes=n * 120 // count),
            height_m=3,
            frequency_mhz=cell.frequency_mhz,
            bandwidth_mhz=cell.bandwidth_mhz,
            field_dbuvm=round(float(predicted_dbuvm[n] + over_db + scatter[n, 0]), 1),
            polarization="vertical",
            bearing_deg=round(away_deg[n] + 180 + scatter[n, 1]) % 360,
            pci=cell.pci,
            equipment="Mobile monitoring station 2",
        )
        readings.append(reading)
    add_readings(complaint, readings)


def _particulars(cell: Cell) -> dict[str, Any]:
    return {
        "place": cell.station.name,
        "frequency_mhz": cell.frequency_mhz,
        "bandwidth_mhz": cell.bandwidth_mhz,
        "nature": NATURE,
    }


def _draft(place: int, count: int, apart_m: int) -> Complaint:
    source = _cell(place, ours=False)
    ours = Cell.objects.ours().overlapping(source.block)
    victim = min(ours, key=lambda cell: abs(cell.station.longitude - source.station.longitude))
    complaint = open_complaint(**_particulars(source), source=source, victim=victim)
    _measure(complaint, source, count, apart_m, 4)
    return complaint


def _received(place: int, count: int, **said: Any) -> Complaint:
    cell, today = _cell(place, ours=True), timezone.localdate()
    complaint = incoming.receive(
        received_on=today,
        their_reference=f"{our_party().other}-EXAMPLE-I{place + 1:02d}",
        items={"a": f"PCI {cell.pci}", "c": "20M0W7W", "x": "Please eliminate the interference."},
        **_particulars(cell) | said,
    )
    _measure(complaint, cell, count, 150, 2)
    return complaint


def _measures_reported(cast: Cast, complaint: Complaint) -> Complaint:
    today = timezone.localdate()
    measure = {
        "taken_on": today - timedelta(2),
        "cell_name": str(complaint.source),
        "action": "Downtilt raised from 2° to 6°, and power lowered by 6 dB.",
        "effect": "About 15 dB less at the border is expected.",
    }
    return outgoing.record_measures(complaint, cast.officer, received_on=today, measures=[measure])


@story
def our_complaints(cast: Cast) -> Iterator[int]:
    yield 100
    resolved = outgoing.report(_draft(0, 4, 120), cast.approver)
    cast.post_letters()
    yield 65
    resolved = _measures_reported(cast, resolved)
    yield 44
    _measure(resolved, _cell(0, ours=False), 4, 120, -12)
    outgoing.resolve(resolved, cast.approver)
    answered = outgoing.report(_draft(1, 3, 200), cast.approver)
    cast.post_letters()
    yield 20
    outgoing.record_acknowledgement(answered, cast.officer, received_on=timezone.localdate())
    drive_test = _draft(2, 120, 25)
    leave_out(drive_test, 41, 46, "Shadowed by a lorry")
    outgoing.report(drive_test, cast.approver)  # they stay silent
    cast.post_letters()
    yield 7
    _measures_reported(cast, answered)
    yield 0
    draft = _draft(0, 2, 62)
    correct(draft, 1, replace(reading_numbered(draft, 1), polarization="slant"))
    notes.comment_on(draft, cast.officer, "The van is free on Tuesday.")
    notes.retract(Comment.objects.latest("pk"), cast.officer)
    notes.comment_on(draft, cast.officer, "The van is free on Thursday, for a third point.")


@story
def their_complaints(cast: Cast) -> Iterator[int]:
    yield 65
    closed = incoming.deny(
        _received(7, 3), cast.approver, reason="Our only site there was off the air that day."
    )
    cast.post_letters()
    yield 30
    incoming.close(closed, cast.officer, reason="They traced it to a camera link of their own.")
    yield 20
    mended, studied = _received(4, 4, source=_cell(4, ours=True)), _received(8, 5)
    incoming.investigate(incoming.acknowledge(studied, cast.approver), cast.officer)
    cast.post_letters()
    yield 7
    incoming.add_measure(
        mended,
        cast.officer,
        taken_on=timezone.localdate(),
        cell=_cell(4, ours=True),
        action="Power lowered by 8 dB.",
        effect="The field at the border falls by as much.",
    )
    incoming.tell_measures(mended, cast.approver)
    cast.post_letters()
    yield 0
    _received(5, 1, safety=True, nature="The video link of a rescue helicopter breaks up.")


@story
def a_complaint_from_before_lvlt(cast: Cast) -> Iterator[int]:
    yield 1
    with trail.acting_as(cast.approver):
        complaint = outside.record_earlier(
            "4.1-9/14", Direction.OUTGOING, date(2021, 6, 7), State.REPORTED, place="Subate"
        )
    day = date(2021, 8, 2)
    outside.record_letter_sent(complaint, cast.approver, sent_on=day, state=State.RESOLVED)
