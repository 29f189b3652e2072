"""The map in the annex: vectors from the border data, so it needs no network and prints sharp."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry
from shapely.ops import polylabel

from interference.evidence.columns import Indices, evenly
from interference.evidence.findings import Measurement
from lvlt.arrangement.parties import Party
from lvlt.office.geography import current_border
from lvlt.radio import geodesy

WIDTH, HEIGHT = 640, 330
INSET_WIDTH, INSET_HEIGHT = 150, 56
COUNTRIES = {Party.LVA: "LATVIA", Party.LTU: "LITHUANIA"}
_DOTS = 400
_NUMBERED = 12
_LEAST_WIDTH_M = 900


@dataclass(frozen=True)
class Frame:
    """Takes longitude and latitude to the drawing, true to scale at its centre, north up."""

    centre: np.ndarray
    units_per_degree: np.ndarray
    size: np.ndarray

    @classmethod
    def around(cls, places: np.ndarray, size: tuple[int, int], room: float) -> "Frame":
        low, high = places.min(axis=0), places.max(axis=0)
        centre = (low + high) / 2
        metres = 111_300 * np.array([math.cos(math.radians(centre[1])), 1])
        metres_per_unit = max(*((high - low) * metres * room / size), _LEAST_WIDTH_M / size[0])
        return cls(centre, metres / metres_per_unit * [1, -1], np.array(size))

    @property
    def metres_per_unit(self) -> float:
        return float(111_300 / -self.units_per_degree[1])

    def place(self, places: ArrayLike) -> np.ndarray:
        return (np.asarray(places) - self.centre) * self.units_per_degree + self.size / 2

    def clip(self, geometry: BaseGeometry) -> BaseGeometry:
        drawn = shapely.transform(geometry, self.place)
        return shapely.clip_by_rect(drawn, 0, 0, *self.size).simplify(0.2)


def sketch(measurement: Measurement) -> dict[str, Any] | None:
    """What `interference/print/sketch.svg` draws. Numbers are text, and so never localised."""
    readings, geography = measurement.readings, current_border().geography
    if not measurement.telling.size:
        return None
    places = np.column_stack([readings["longitude"], readings["latitude"]])
    nearest = shapely.shortest_line(geography.line, shapely.Point(places[measurement.telling[0]]))
    few = measurement.members.size <= _NUMBERED
    shown = places[measurement.members if few else measurement.telling]
    frame = Frame.around(np.vstack([shown, nearest.coords]), (WIDTH, HEIGHT), 1.7)
    whole = Frame.around(np.array(geography.line.coords), (INSET_WIDTH, INSET_HEIGHT), 1.1)
    lands = {party: frame.clip(land) for party, land in geography.territories.items()}
    left_out = np.setdiff1d(measurement.members, measurement.counting, assume_unique=True)
    numbered = measurement.members if few else np.array(measurement.pair or [], int)
    scale_m = _round_length(frame.metres_per_unit * WIDTH / 4)

    def dots(indices: Indices) -> list[tuple[str, ...]]:
        return [_texts(xy) for xy in frame.place(places[evenly(indices, _DOTS)])]

    return {
        "lands": {party.value: _path(land.boundary) for party, land in lands.items() if land.area},
        "sea": _path(frame.clip(geography.sea).boundary),
        "border": _path(frame.clip(geography.line)),
        "names": [
            (COUNTRIES[p], *_label_at(land)) for p, land in lands.items() if land.area > 6000
        ],
        "counting": dots(measurement.counting),
        "left_out": dots(left_out),
        "thinned": max(left_out.size, measurement.counting.size) > _DOTS,
        "numbers": list(zip((numbered + 1).tolist(), dots(numbered), strict=True)),
        "pair": _polyline(frame.place(places[list(measurement.pair or [])])),
        "bearings": " ".join(_bearing(measurement, frame, i) for i in measurement.with_bearing(8)),
        "source": _source(measurement, frame),
        "scale": f"{scale_m / frame.metres_per_unit:.1f}",
        "scale_label": f"{scale_m / 1000:g} km" if scale_m >= 1000 else f"{scale_m:g} m",
        "whole_border": _path(whole.clip(geography.line)),
        "here": _texts(whole.place(frame.centre)),
        "credit": current_border().attribution.split(" (")[0],
    }


def _bearing(measurement: Measurement, frame: Frame, index: int) -> str:
    start = measurement.readings.position(index)
    length_km = frame.metres_per_unit * HEIGHT / 3000
    end = geodesy.destination(*start, measurement.readings["bearing_deg"][index], length_km)
    return _polyline(frame.place([start[::-1], end[::-1]]))


def _source(measurement: Measurement, frame: Frame) -> dict[str, Any] | None:
    """Where the suspected station is, or the edge of the map towards it."""
    if (cell := measurement.complaint.source) is None:
        return None
    offset = frame.place([cell.station.longitude, cell.station.latitude]) - frame.size / 2
    beyond = max(*np.abs(offset) / (frame.size / 2 - [70, 30]), 1)
    return {
        "at": _texts(frame.size / 2 + offset / beyond),
        "heading": f"{math.degrees(math.atan2(offset[0], -offset[1])):.0f}",
        "distance_km": f"{np.hypot(*offset) * frame.metres_per_unit / 1000:.1f}",
        "is_beyond": beyond > 1,
    }


def _label_at(land: BaseGeometry) -> tuple[str, ...]:
    """Towards the left, since readings and bearings fill the middle."""
    margin = land.intersection(shapely.box(0, 0, WIDTH / 3, HEIGHT - 25))
    largest = max(shapely.get_parts(margin if margin.area > 5000 else land), key=shapely.area)
    return _texts(polylabel(largest, 2).coords[0])


def _round_length(most_m: float) -> float:
    power = 10 ** math.floor(math.log10(most_m))
    return float(max(step * power for step in (1, 2, 5) if step * power <= most_m))


def _texts(xy: Iterable[float]) -> tuple[str, ...]:
    return tuple(f"{value:.1f}" for value in xy)


def _polyline(points: np.ndarray) -> str:
    return "M" + "L".join(" ".join(_texts(xy)) for xy in points) if len(points) else ""


def _path(lines: BaseGeometry | None) -> str:
    return " ".join(_polyline(shapely.get_coordinates(part)) for part in shapely.get_parts(lines))
