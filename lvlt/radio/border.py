"""The border, the two territories and the sea."""

import hashlib
import json
import threading
from collections.abc import Callable, Hashable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry import mapping, shape
from shapely.geometry.base import BaseGeometry

from lvlt.arrangement.parties import Party
from lvlt.radio import geodesy
from lvlt.radio.border_file import BorderError, Geography, read_official
from lvlt.radio.geodesy import Floats

__all__ = ["Border", "BorderError"]

BUNDLED_FILE = Path(__file__).parent / "data" / "lva_ltu.geojson"
_OUTLINE_TOLERANCE_DEG = {"territory": 0.00002, "sea": 0.002, "line": 0.0002}

T = TypeVar("T")


class Border:
    """Immutable, and safe to share between threads."""

    def __init__(self, geography: Geography, name: str, source: bytes) -> None:
        self.geography = geography
        self.name = name
        self._source = source
        self.digest = hashlib.sha256(source).hexdigest()
        self.attribution = geography.attribution
        self.length_km: float = geodesy.WGS84.geometry_length(geography.line) / 1000
        self._derived: dict[Hashable, Any] = {}
        # GEOS builds its indexes on first use, outside the interpreter's lock.
        self._lock = threading.RLock()
        shapely.prepare([geography.sea, *geography.territories.values()])

    def __reduce__(self) -> tuple[Any, ...]:
        return Border, (self.geography, self.name, self._source)

    @classmethod
    @cache
    def bundled(cls) -> "Border":
        source = BUNDLED_FILE.read_bytes()
        document = json.loads(source)
        shapes = {feature["id"]: shape(feature["geometry"]) for feature in document["features"]}
        territories = {party: shapes[party] for party in Party}
        line = shapely.LineString(shapes["border"].coords)
        geography = Geography(line, territories, shapes["sea"], document["attribution"])
        return cls(geography, "OpenStreetMap 2017", source)

    @classmethod
    def from_geojson(cls, data: bytes, name: str) -> "Border":
        """An office's own line. Whatever the file leaves out comes from the bundled data."""
        return cls(read_official(data, cls.bundled().geography), name, data)

    def derived(self, make: Callable[..., T], *arguments: Hashable) -> T:
        """`make(border, *arguments)`, worked out once in this border's life."""
        key = (make, arguments)
        with self._lock:
            if key not in self._derived:
                self._derived[key] = make(self, *arguments)
            return self._derived[key]

    def country_at(self, latitude: float, longitude: float) -> Party | None:
        """Whose territory, territorial sea included, the place is in."""
        with self._lock:
            for party, territory in self.geography.territories.items():
                if shapely.intersects_xy(territory, longitude, latitude):
                    return party
        return None

    def at_sea(self, latitudes: ArrayLike, longitudes: ArrayLike) -> NDArray[np.bool_]:
        places = geodesy.as_floats(longitudes), geodesy.as_floats(latitudes)
        with self._lock:
            return np.asarray(shapely.contains_xy(self.geography.sea, *places))

    def distance_km(self, latitude: float, longitude: float) -> float:
        return float(self.locate(latitude, longitude)[1][0]) / 1000

    def locate(self, latitudes: ArrayLike, longitudes: ArrayLike) -> tuple[Floats, Floats]:
        """For each place: metres along the border from its western end, and metres off it."""
        return self.derived(_Ruler).locate(geodesy.project(latitudes, longitudes))

    def line_inside(self, party: Party, line_km: float) -> BaseGeometry:
        """§2.2: the points of this Party's territory that are `line_km` from the border."""
        return self.derived(_lines_inside, float(line_km))[party]

    def outlines(self, line_km: float = 6) -> dict[str, Any]:
        """GeoJSON for maps. The result is shared between callers: do not change it."""
        return self.derived(_outlines, float(line_km))


class _Ruler:
    def __init__(self, border: Border) -> None:
        corners = shapely.get_coordinates(geodesy.to_plane(border.geography.line))
        self._starts, self._steps = corners[:-1], np.diff(corners, axis=0)
        self._lengths_m = np.hypot(*self._steps.T)
        self._along_m = np.cumsum(self._lengths_m) - self._lengths_m
        self._tree = shapely.STRtree(
            np.asarray(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))),
            node_capacity=4,
        )

    def locate(self, places: Floats) -> tuple[Floats, Floats]:
        if not np.isfinite(places).all():
            raise ValueError("A latitude or longitude is not a place on Earth.")
        nearest = self._tree.nearest(np.asarray(shapely.points(places)))
        offsets, steps = places - self._starts[nearest], self._steps[nearest]
        lengths_m = self._lengths_m[nearest]
        share = np.clip((offsets * steps).sum(axis=1) / lengths_m**2, 0, 1)
        offsets -= share[:, None] * steps
        return self._along_m[nearest] + share * lengths_m, np.hypot(*offsets.T)


def _lines_inside(border: Border, line_km: float) -> dict[Party, BaseGeometry]:
    corners = shapely.get_coordinates(geodesy.to_plane(border.geography.line))
    # Buffering the meanders a few at a time is ten times as quick as all at once.
    runs = [shapely.LineString(corners[i : i + 41]) for i in range(0, len(corners) - 1, 40)]
    strip = shapely.union_all(shapely.buffer(runs, line_km * 1000, quad_segs=64))
    edge = geodesy.to_degrees(shapely.segmentize(strip.boundary, 1000))
    return {
        party: shapely.line_merge(edge.intersection(territory))
        for party, territory in border.geography.territories.items()
    }


def _outlines(border: Border, line_km: float) -> dict[str, Any]:
    geography = border.geography
    features = [
        _feature("sea", geography.sea),
        *(_feature("territory", _outline_of(geography, party), party) for party in Party),
        *(_feature("line", border.line_inside(party, line_km), party) for party in Party),
        _feature("border", geography.line),
    ]
    return {"type": "FeatureCollection", "attribution": border.attribution, "features": features}


def _outline_of(geography: Geography, party: Party) -> BaseGeometry:
    """Coarse, except at the border, where a map is zoomed in on readings a few metres from it."""
    territory, strip = geography.territories[party], geography.line.simplify(0.002).buffer(0.01, 2)
    return (territory.simplify(0.002) - strip.buffer(-0.001)) | (territory & strip)


def _feature(kind: str, geometry: BaseGeometry, party: Party | None = None) -> dict[str, Any]:
    if kind in _OUTLINE_TOLERANCE_DEG:
        simplified = geometry.simplify(_OUTLINE_TOLERANCE_DEG[kind])
        geometry = shapely.transform(simplified, lambda xy: xy.round(5))
    properties = {"kind": kind, "party": party.value} if party else {"kind": kind}
    return {"type": "Feature", "properties": properties, "geometry": mapping(geometry)}
