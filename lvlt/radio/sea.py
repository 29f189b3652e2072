"""How much of a path lies over the sea."""

import numpy as np
import shapely
from numpy.typing import NDArray

from lvlt.radio import geodesy
from lvlt.radio.border import Border
from lvlt.radio.geodesy import Floats, Viewpoint, ranges

_LANDMARK_SPACING_KM = 1.0
_LANDMARK_TOLERANCE_KM = 0.2
_LANDMARK_REACH_KM = _LANDMARK_SPACING_KM / 2 + _LANDMARK_TOLERANCE_KM  # to any point of the shore


class Coast:
    """The rings of the sea polygon, one after another, each with the water on its left."""

    def __init__(self, border: Border) -> None:
        sea = shapely.orient_polygons(border.geography.sea)
        rings = shapely.get_rings(shapely.get_parts(sea.segmentize(geodesy.STRAIGHT_DEG)))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        self.corners_km = geodesy.geocentric_km(corners[:, 1], corners[:, 0])
        self.is_edge = ring[:-1] == ring[1:]

        outline = geodesy.to_plane(sea.boundary).simplify(_LANDMARK_TOLERANCE_KM * 1000)
        outline = geodesy.to_degrees(outline.segmentize(_LANDMARK_SPACING_KM * 1000))
        longitudes, latitudes = shapely.get_coordinates(outline).T
        self._landmarks_km = geodesy.geocentric_km(latitudes, longitudes)
        self._landmarks_squared = (self._landmarks_km**2).sum(axis=0)

    def at_least_km(self, points_km: Floats) -> Floats:
        """A quick floor under the distance from geocentric points to the shore."""
        nearest = (self._landmarks_squared - (2 * points_km.T) @ self._landmarks_km).min(axis=1)
        distance_km = np.sqrt(np.abs(nearest + (points_km * points_km).sum(axis=0)))
        return np.maximum(distance_km - _LANDMARK_REACH_KM, 0)

    def at_least_by_sector_km(self, viewpoint: Viewpoint, sectors: int) -> Floats:
        """The same from one site, in each of so many sectors clockwise from north."""
        distance_km, bearing_deg = viewpoint.polar(self._landmarks_km)
        sine = _LANDMARK_REACH_KM / np.maximum(distance_km, _LANDMARK_REACH_KM)
        spread_deg = np.where(sine < 1, np.degrees(np.arcsin(sine)), 180)
        first, last = (
            np.floor((bearing_deg + side * spread_deg) * sectors / 360).astype(np.intp)
            for side in (-1, 1)
        )
        nearest_km, counts = np.full(sectors, np.inf), last + 1 - first
        np.minimum.at(nearest_km, ranges(first, counts) % sectors, distance_km.repeat(counts))
        return np.maximum(nearest_km - _LANDMARK_REACH_KM, 0)


class SeaView:
    """The coast as seen from one site, where every path is a ray from the origin."""

    def __init__(self, coast: Coast, viewpoint: Viewpoint) -> None:
        self._east, self._north = viewpoint.level(coast.corners_km)
        self._bearing_deg = np.degrees(np.arctan2(self._east, self._north))
        self._is_edge = coast.is_edge
        self._spans_south = np.abs(self._bearing_deg[1:] - self._bearing_deg[:-1]) > 180

    def along(self, distance_km: Floats, bearing_deg: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """Each path's sea share, and whether it ends at sea. Bearings run from −180 to 180."""
        path, edge = self._crossings(bearing_deg)
        east, north = self._east[edge], self._north[edge]
        step_east, step_north = self._east[edge + 1] - east, self._north[edge + 1] - north
        bearing = np.radians(bearing_deg)
        across = np.sin(bearing)[path] * step_north - np.cos(bearing)[path] * step_east
        across[across == 0] = 1e-12
        crossing_km = geodesy.arc_km(np.abs((east * step_north - north * step_east) / across))
        # Follow each ray out of the polygon for good: it has been over water for the sum of its
        # distances to each landfall less those to each launch.
        landfall = np.sign(across)
        reached = np.minimum(crossing_km / np.maximum(distance_km, 1e-9)[path], 1)
        share = np.bincount(path, landfall * reached, distance_km.size)
        ends_at_sea = np.bincount(path, landfall * (reached == 1), distance_km.size) > 0
        return np.clip(share, 0.0, 1.0), ends_at_sea

    def _crossings(self, bearing_deg: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Every pair of a ray and an edge of the coast that it meets."""
        order = bearing_deg.argsort()
        rank = bearing_deg[order].searchsorted(self._bearing_deg)
        edges = (((rank[:-1] != rank[1:]) | self._spans_south) & self._is_edge).nonzero()[0]
        ends = rank[edges], rank[edges + 1]
        low, high, wraps = np.minimum(*ends), np.maximum(*ends), self._spans_south[edges]
        first = np.where(wraps, high, low)
        counts = np.where(wraps, order.size - (high - low), high - low)
        return order.take(ranges(first, counts), mode="wrap"), edges.repeat(counts)
