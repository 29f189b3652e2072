"""What the maps of a complaint draw."""

from collections.abc import Iterator, Sequence

import shapely
from django.utils.translation import gettext as _
from shapely.ops import substring

from interference.evidence.columns import evenly
from interference.evidence.findings import Measurement
from interference.evidence.leads import Lead
from lvlt.formats.readings import ReadingRecord
from lvlt.office.geography import current_border
from lvlt.office.pages import features
from lvlt.office.pages.features import Feature
from lvlt.office.pages.presenting import Tone, decimal
from lvlt.radio import geodesy
from lvlt.radio.border import Border

MOST_POINTS = 1000
MOST_LABELS = 12
MOST_BEARINGS = 12
BEARING_KM = 30
IN_VIEW_DB = 25  # the first zoom leaves out stations that are weaker than the first by more


def readings_on_the_border(measurement: Measurement, *, pop_ups: bool = True) -> list[Feature]:
    """A pop-up would take the click with which an officer picks the same place again."""
    few = measurement.members.size <= MOST_LABELS
    points = [
        features.point(
            line.reading.latitude,
            line.reading.longitude,
            tone=Tone.QUIET if line.left_out else Tone.GOOD,
            hollow=bool(line.left_out),
            radius=6 if few else 4,
            label=str(line.number) if few else "",
            title=_("Reading %(number)s") % {"number": line.number} if pop_ups else "",
            text=f"{decimal(line.reading.field_dbuvm)} dBµV/m\n{line.left_out}".strip(),
        )
        for line in measurement.lines(evenly(measurement.members, MOST_POINTS))
    ]
    return [*_span(measurement), *_bearings(measurement), *points]


def likely_sources(measurement: Measurement, leads: Sequence[Lead]) -> list[Feature]:
    """Each station is labelled with the ranks of its cells."""
    stations: dict[int, list[tuple[int, Lead]]] = {}
    for rank, lead in enumerate(leads, start=1):
        stations.setdefault(lead.cell.station_id, []).append((rank, lead))
    signs = [
        features.point(
            ranked[0][1].cell.station.latitude,
            ranked[0][1].cell.station.longitude,
            tone=Tone.WARN,
            radius=7,
            label=", ".join(str(rank) for rank, _lead in ranked),
            fit=ranked[0][1].predicted_dbuvm > leads[0].predicted_dbuvm - IN_VIEW_DB,
            items=[
                {
                    "title": str(lead.cell),
                    "url": lead.cell.get_absolute_url(),
                    "text": f"{decimal(lead.predicted_dbuvm)} dBµV/m",
                }
                for _rank, lead in ranked
            ],
        )
        for ranked in stations.values()
    ]
    middle = [measurement.middle] if measurement.middle else []
    here = [features.point(*place, tone=Tone.GOOD, label=_("Readings")) for place in middle]
    return [*_bearings(measurement), *signs, *here]


def route_of(readings: Sequence[ReadingRecord]) -> list[Feature]:
    every = len(readings) // MOST_POINTS + 1
    return [
        features.point(reading.latitude, reading.longitude, tone=Tone.GOOD, radius=4)
        for reading in readings[::every]
    ]


def _bearings(measurement: Measurement) -> Iterator[Feature]:
    readings = measurement.readings
    for index in measurement.with_bearing(MOST_BEARINGS).tolist():
        start = readings.position(index)
        end = geodesy.destination(*start, readings["bearing_deg"][index], BEARING_KM)
        yield features.line([start, end], tone=Tone.QUIET, dashed=True, weight=1.5, fit=False)


def _span(measurement: Measurement) -> Iterator[Feature]:
    """The stretch of the border that the counting readings cover."""
    if measurement.evidence.span_m >= 1:
        along_m = measurement.readings["along_m"][measurement.counting]
        stretch = substring(current_border().derived(_in_metres), along_m.min(), along_m.max())
        corners = shapely.get_coordinates(geodesy.to_degrees(stretch))[:, ::-1]
        yield features.line(corners.tolist(), tone=Tone.BUSY, weight=5)


def _in_metres(border: Border) -> shapely.LineString:
    return shapely.LineString(shapely.get_coordinates(geodesy.to_plane(border.geography.line)))
