"""Distances, bearings and coordinate systems on WGS 84."""

import math
from functools import cache

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod, Proj
from shapely.geometry.base import BaseGeometry

Floats = NDArray[np.float64]

WGS84 = Geod(ellps="WGS84")
# GeoJSON edges are straight in degrees. Pieces this short are straight in any system, to 5 cm.
STRAIGHT_DEG = 0.02
DEGREES = 180 / math.pi  # in a radian
_RADIUS_KM = 6386.0  # of the ellipsoid's curvature at 56° N


def as_floats(values: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def ranges(firsts: NDArray[np.intp] | int, counts: NDArray[np.intp]) -> NDArray[np.intp]:
    """So many whole numbers from each first one, end to end."""
    return np.arange(counts.sum()) + (firsts + counts - counts.cumsum()).repeat(counts)


def distance_and_bearing(
    latitude: float, longitude: float, latitudes: ArrayLike, longitudes: ArrayLike
) -> tuple[Floats, Floats]:
    """Kilometres, and degrees clockwise from north, from one place to many."""
    north, east = as_floats(latitudes), as_floats(longitudes)
    bearing_deg, _back, distance_m = WGS84.inv(
        np.full_like(east, longitude), np.full_like(north, latitude), east, north
    )
    return as_floats(distance_m) / 1000, as_floats(bearing_deg) % 360


def destination(
    latitude: float, longitude: float, bearing_deg: float, distance_km: float
) -> tuple[float, float]:
    end_longitude, end_latitude, _back = WGS84.fwd(
        longitude, latitude, bearing_deg, distance_km * 1000
    )
    return end_latitude, end_longitude


@cache
def _plane() -> Proj:
    """A conformal map in metres, true to 3 cm a kilometre along the whole border."""
    return Proj("+proj=lcc +lat_0=56.1 +lat_1=56.1 +lon_0=23.7 +ellps=WGS84")


def project(latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
    """Rows of x and y on the plane."""
    return np.column_stack(_plane()(longitudes, latitudes))


def to_plane(geometry: BaseGeometry) -> BaseGeometry:
    return shapely.transform(
        shapely.segmentize(geometry, STRAIGHT_DEG), lambda xy: project(xy[:, 1], xy[:, 0])
    )


def to_degrees(geometry: BaseGeometry) -> BaseGeometry:
    return shapely.transform(
        geometry, lambda xy: np.column_stack(_plane()(xy[:, 0], xy[:, 1], inverse=True))
    )


def geocentric_km(latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
    """Points of the ellipsoid in space: a column of x, y and z for each."""
    phi, lam = np.radians(latitudes), np.radians(longitudes)
    normal_km = WGS84.a / 1000 / np.sqrt(1 - WGS84.es * np.sin(phi) ** 2)
    from_axis_km = normal_km * np.cos(phi)
    height_km = normal_km * (1 - WGS84.es) * np.sin(phi)
    return np.array([from_axis_km * np.cos(lam), from_axis_km * np.sin(lam), height_km])


def geographic(points_km: Floats) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of geocentric points on or near the ellipsoid."""
    x, y, z = points_km
    latitudes = np.arctan2(z, (1 - WGS84.es) * np.sqrt(x * x + y * y))
    return np.degrees(latitudes), np.degrees(np.arctan2(y, x))


def arc_km(level_km: Floats) -> Floats:
    """The distance over the ground to a point that is this far away on the horizontal plane."""
    return level_km * (1 + level_km * level_km * (1 / 6 / _RADIUS_KM**2))


class Viewpoint:
    """The ground as seen from a site, at a fraction of the cost of solving geodesics.

    Within 500 km of a site in the two countries it is right to 1 m and 0.001°.
    """

    def __init__(self, latitude: float, longitude: float) -> None:
        self.latitude, self.longitude = latitude, longitude
        phi, lam = math.radians(latitude), math.radians(longitude)
        sin_phi, cos_phi = math.sin(phi), math.cos(phi)
        sin_lam, cos_lam = math.sin(lam), math.cos(lam)
        self.origin_km = geocentric_km(latitude, longitude)[:, None]
        self._axes = np.array(
            [
                [-sin_lam, cos_lam, 0.0],
                [-sin_phi * cos_lam, -sin_phi * sin_lam, cos_phi],
                [cos_phi * cos_lam, cos_phi * sin_lam, sin_phi],
            ]
        )

    def polar(self, points_km: Floats) -> tuple[Floats, Floats]:
        """Distance in km and bearing in degrees (−180 to 180) of geocentric points."""
        east, north, up = self._axes @ (points_km - self.origin_km)
        chord_squared = east * east + north * north + up * up
        distance_km = np.sqrt(chord_squared) * (1 + chord_squared * (1 / 24 / _RADIUS_KM**2))
        return distance_km, np.arctan2(east, north) * DEGREES

    def level(self, points_km: Floats) -> Floats:
        """Rows of kilometres east and north, on the site's horizontal plane."""
        return self._axes[:2] @ (points_km - self.origin_km)

    def places(self, distance_km: Floats, bearing_deg: Floats) -> tuple[Floats, Floats]:
        """Latitudes and longitudes at these distances and bearings, which broadcast together."""
        arc, bearing = distance_km / _RADIUS_KM, np.radians(bearing_deg)
        level_km, up_km = _RADIUS_KM * np.sin(arc), _RADIUS_KM * (np.cos(arc) - 1)
        sine, cosine = np.sin(bearing), np.cos(bearing)
        axes = zip(self.origin_km[:, 0], *self._axes, strict=True)
        return geographic(
            np.array([o + level_km * (e * sine + n * cosine) + u * up_km for o, e, n, u in axes])
        )
