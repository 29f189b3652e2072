"""GeoJSON features for the maps. static/lvlt/map.js lists the properties that it draws."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

Feature = dict[str, Any]
Position = tuple[float, float]  # latitude, longitude


def point(latitude: float, longitude: float, **properties: Any) -> Feature:
    return _feature("Point", _pair((latitude, longitude)), properties)


def crowd(members: Sequence[tuple[float, float, int]], **properties: Any) -> Feature:
    """Many points that look alike, each a latitude, a longitude and an id."""
    table = np.array(members, float)
    properties["ids"] = table[:, 2].astype(int).tolist()
    return _feature("MultiPoint", table[:, 1::-1].round(5).tolist(), properties)


def line(positions: Iterable[Position], **properties: Any) -> Feature:
    return _feature("LineString", [_pair(position) for position in positions], properties)


def area(positions: Iterable[Position], **properties: Any) -> Feature:
    ring = [_pair(position) for position in positions]
    return _feature("Polygon", [[*ring, ring[0]]], properties)


def _pair(position: Position) -> list[float]:
    return [round(float(position[1]), 5), round(float(position[0]), 5)]


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
