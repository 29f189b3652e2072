"""§1.3 and §3.6: the field strength that a cell puts on the border and on the 6 km line."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from lvlt.radio import geodesy, search, terrain_search
from lvlt.radio.border import Border
from lvlt.radio.cores import predictions
from lvlt.radio.course import Course
from lvlt.radio.emitter import Emitter
from lvlt.radio.geodesy import Floats
from lvlt.radio.site import RECEIVER_HEIGHT_M, Reception, Site
from lvlt.radio.terrain import Terrain

METHOD = "ITU-R P.1546-6"

_TRACE_POINTS = 690
_WEIGHED_EVERY = 5  # of the dense points, which makes it 100 m
_PROFILE_POINTS = 500
_RECEIVERS_AT_ONCE = 4096


@dataclass(frozen=True)
class Peak:
    """The highest field on a line, where it is, and the path to it."""

    field_dbuvm: float
    latitude: float
    longitude: float
    distance_km: float
    bearing_deg: float
    sea_share: float


@dataclass(frozen=True)
class Prediction:
    border: Peak
    line: Peak
    terrain_used: bool
    terrain_gaps: tuple[str, ...]  # "N56E024" for a missing tile, or "N56E024 (voids)"


@dataclass(frozen=True)
class Trace:
    """The field along one line, from its western end."""

    along_km: Floats
    latitudes: Floats
    longitudes: Floats
    field_dbuvm: Floats


@dataclass(frozen=True)
class GroundProfile:
    """The ground from the site to a peak. An altitude is NaN where the terrain has a gap."""

    distance_km: Floats
    altitude_m: Floats


class Predictor:
    """Cheap to make, and safe to share between threads."""

    def __init__(
        self, border: Border, terrain: Terrain | None = None, line_km: float = 6.0
    ) -> None:
        self.border = border
        self.terrain = terrain
        self.line_km = float(line_km)

    def predict(self, emitter: Emitter) -> Prediction:
        site, course = self._site(emitter), self._course(emitter)
        found = _highest(site, course)
        points_km = course.points_km(np.array([best.position_km for best in found]))
        distance_km, bearing_deg = site.viewpoint.polar(points_km)
        places = np.array([*geodesy.geographic(points_km), distance_km, bearing_deg % 360])
        border, line = (
            Peak(best.field_dbuvm, latitude, longitude, km, degrees, best.sea_share)
            for best, (latitude, longitude, km, degrees) in zip(
                found, places.T.tolist(), strict=True
            )
        )
        return Prediction(border, line, site.ground is not None, site.terrain_gaps)

    def predict_many(
        self, emitters: Iterable[Emitter], cores: int | None = None
    ) -> Iterator[Prediction]:
        """In order, on so many cores; by default on as many as the list is worth."""
        return predictions(self, list(emitters), cores)

    def field_at(
        self,
        emitter: Emitter,
        latitudes: ArrayLike,
        longitudes: ArrayLike,
        height_m: float = RECEIVER_HEIGHT_M,
    ) -> Floats:
        """The field in dBµV/m at any places, this high above the ground."""
        if not height_m > 0:
            raise ValueError(f"A receiver must be above the ground, not at {height_m} m.")
        site = self._site(emitter)
        distance_km, bearing_deg = _polar(site, latitudes, longitudes)
        field = np.empty_like(distance_km)
        for first in range(0, field.size, _RECEIVERS_AT_ONCE):
            batch = slice(first, first + _RECEIVERS_AT_ONCE)
            reception = site.reception(distance_km[batch], bearing_deg[batch], height_m)
            field[batch] = reception.field_dbuvm()
        return field

    def reception(self, emitter: Emitter, latitudes: ArrayLike, longitudes: ArrayLike) -> Reception:
        """The paths to some places, for trying other azimuths and tilts on them."""
        site = self._site(emitter)
        return site.reception(*_polar(site, latitudes, longitudes))

    def trace(self, emitter: Emitter) -> tuple[Trace, Trace]:
        """The field along the border and along the line, each with its peak."""
        border, line = self.traces(emitter, with_line=True)
        return border, line

    def traces(self, emitter: Emitter, with_line: bool) -> list[Trace]:
        """The same, but of the line only if it is wanted."""
        known = emitter, self.border, self.terrain, self._course(emitter)
        return [_trace_of(*known, on_line) for on_line in (False, True)[: 1 + with_line]]

    def ground_profile(self, emitter: Emitter, peak: Peak) -> GroundProfile | None:
        """None without terrain, or where the ground at the site is unknown."""
        ground = self._site(emitter).ground
        if ground is None:
            return None
        distance_km = np.linspace(0, peak.distance_km, _PROFILE_POINTS)
        return GroundProfile(distance_km, ground.profile_m(distance_km, np.array(peak.bearing_deg)))

    def _site(self, emitter: Emitter) -> Site:
        return Site(emitter, self.border, self.terrain)

    def _course(self, emitter: Emitter) -> Course:
        return self.border.derived(Course, emitter.party, self.line_km)


def _highest(site: Site, course: Course) -> tuple[search.Best, search.Best]:
    return (terrain_search if site.ground else search).highest(site, course)


def _polar(site: Site, latitudes: ArrayLike, longitudes: ArrayLike) -> tuple[Floats, Floats]:
    points_km = geodesy.geocentric_km(geodesy.as_floats(latitudes), geodesy.as_floats(longitudes))
    if not np.isfinite(points_km).all():
        raise ValueError("A latitude or longitude is not a finite number.")
    return site.viewpoint.polar(points_km)


@lru_cache(maxsize=8)  # a cell's page asks for its charts, and again for its advice
def _trace_of(
    emitter: Emitter, border: Border, terrain: Terrain | None, course: Course, on_line: bool
) -> Trace:
    site, peaks = Site(emitter, border, terrain), _peaks(emitter, border, terrain, course)
    dense_km = course.dense_km[course.on_line(course.dense_km) == on_line]
    return _trace(site, course, dense_km, peaks[on_line])


@lru_cache(maxsize=4)
def _peaks(
    emitter: Emitter, border: Border, terrain: Terrain | None, course: Course
) -> tuple[search.Best, search.Best]:
    return _highest(Site(emitter, border, terrain), course)


def _trace(site: Site, course: Course, dense_km: Floats, peak: search.Best) -> Trace:
    # Half of the points are spread evenly, and half by the angle that they span from the site.
    weighed_km = np.append(dense_km[:-1:_WEIGHED_EVERY], dense_km[-1])
    distance_km = site.viewpoint.polar(course.points_km(weighed_km))[0]
    steps_km = np.diff(weighed_km, prepend=dense_km[0])
    angle = (steps_km / (distance_km + 0.05)).cumsum()
    weight = angle / angle[-1] + (weighed_km - dense_km[0]) / (dense_km[-1] - dense_km[0])
    chosen = dense_km.searchsorted(np.interp(np.linspace(0, 2, _TRACE_POINTS), weight, weighed_km))
    positions_km = np.union1d(dense_km[chosen], peak.position_km)
    points_km = course.points_km(positions_km)
    field = site.reception(*site.viewpoint.polar(points_km)).field_dbuvm()
    # Within the search's tolerance, the chart agrees with the figure that is stated beside it.
    field = np.where(positions_km == peak.position_km, np.inf, field).clip(max=peak.field_dbuvm)
    return Trace(positions_km - dense_km[0], *geodesy.geographic(points_km), field)
