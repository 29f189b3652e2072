"""Ceilings on a cell's field with terrain over short runs of the lines, before a path is read."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lvlt.radio import geodesy, p1546
from lvlt.radio.course import DENSE_STEP_KM, STRETCH_KM, Course
from lvlt.radio.curves import Curves
from lvlt.radio.geodesy import DEGREES, Floats
from lvlt.radio.ground import RADIAL_STEP_DEG, RECEIVER_KM, TRANSMITTER_KM, Ground
from lvlt.radio.sea import Coast
from lvlt.radio.site import RECEIVER_HEIGHT_M, TIME_PERCENT, Site, power_sum_db
from lvlt.radio.terrain import Terrain

_POINTS_PER_RUN = 25
# Extrapolated above 2000 MHz, the curves do not quite rise with height and fall with distance.
_SLACK_DB = 0.3
_ACROSS = np.array([[-1.0], [0.0], [1.0]])
_SECTORS = 180
_SECTOR_DEG = 360 / _SECTORS
_RING_KM = 0.5
_ENDS_KM = np.arange(_RING_KM, TRANSMITTER_KM + _RING_KM / 2, _RING_KM)
_MIDDLES_KM = _ENDS_KM - _RING_KM / 2
_PIECE_RADIUS_KM = math.hypot(_RING_KM, TRANSMITTER_KM * _SECTOR_DEG / DEGREES) / 2
# The share that each ring has in the mean ground of a path that ends with each ring.
_MEAN_WEIGHTS = np.triu((_ENDS_KM[:, None] - 0.2 * _ENDS_KM).clip(0, _RING_KM)) / (0.8 * _ENDS_KM)


class Runs:
    """The dense points of a course in runs of up to 500 m, and what no site changes about them.

    A run reaches from its first point up to the first of the next.
    """

    def __init__(self, course: Course, terrain: Terrain) -> None:
        dense_km = course.dense_km
        stretches = course.starts_km.searchsorted(dense_km, side="right") - 1
        ordinals = np.arange(dense_km.size) - stretches.searchsorted(stretches)
        self.firsts = firsts = (ordinals % _POINTS_PER_RUN == 0).nonzero()[0]
        self.sizes = np.diff(firsts, append=dense_km.size)
        self.on_line = course.on_line(dense_km[firsts])
        self.inland_km = np.maximum(course.inland_km[stretches[firsts]] - DENSE_STEP_KM, 0)

        self.points_km = points_km = course.points_km(dense_km)
        self.middles_km = points_km[:, firsts + self.sizes // 2]
        reach_km = np.linalg.norm(points_km - self.middles_km.repeat(self.sizes, axis=1), axis=0)
        self.radii_km = np.maximum.reduceat(reach_km, firsts) + DENSE_STEP_KM

        ground_m = terrain.heights_m(*geodesy.geographic(points_km))
        # Between two points, the ground may go on as steeply as anywhere in the run.
        step_m = np.maximum.reduceat(np.abs(np.diff(ground_m, append=ground_m[-1])), firsts)
        self.lowest_m = np.minimum.reduceat(ground_m, firsts) - step_m
        self.highest_m = np.maximum.reduceat(ground_m, firsts) + step_m
        by_height = np.lexsort((-ground_m, np.arange(firsts.size).repeat(self.sizes)))
        self.summits_km = dense_km[by_height[firsts]]
        middles = zip(*geodesy.geographic(course.middles_km), strict=True)
        around_km = RECEIVER_KM + STRETCH_KM / 2 + DENSE_STEP_KM
        floors_m = [terrain.floors(*place, around_km).lowest_m.min() for place in middles]
        self.lowest_around_m = np.array(floors_m, float)[stretches[firsts]]


runs_of = lru_cache(maxsize=4)(Runs)


class _Outlook:
    """Floors under what the paths to each run take from the site's surroundings.

    Those are cut into sectors and rings, and each piece is taken to lie at its lowest.
    """

    def __init__(
        self, site: Site, ground: Ground, bearing_deg: Floats, spread_deg: Floats, reach_km: Floats
    ) -> None:
        self._site = site
        spread_deg = spread_deg + RADIAL_STEP_DEG
        offsets = np.linspace(-1, 1, 5)[:, None]
        sectors = np.floor((bearing_deg + offsets * spread_deg) / _SECTOR_DEG).astype(np.intp)
        # A run so near that those few bearings could skip a sector takes the least of all sectors.
        self._sectors = np.where(spread_deg > 2 * _SECTOR_DEG, _SECTORS, sectors % _SECTORS)
        self._rings = np.minimum(reach_km / _RING_KM, _MIDDLES_KM.size).astype(np.intp)
        bearings_deg = (np.arange(_SECTORS)[:, None] + 0.5) * _SECTOR_DEG
        places = site.viewpoint.places(_MIDDLES_KM, bearings_deg)
        self._floors_m = ground.floors.near_m(*places, _PIECE_RADIUS_KM)

    def dry_km(self) -> Floats:
        """How far from the site the paths are surely over land."""
        if not self._site.inland_km:
            return np.zeros(self._sectors.shape[1])
        coast = self._site.border.derived(Coast)
        return self._least(coast.at_least_by_sector_km(self._site.viewpoint, _SECTORS)[:, None], 0)

    def mean_ground_m(self) -> Floats:
        """Over the last four fifths of the path, or of its first 15 km."""
        means_m = np.nan_to_num(self._floors_m) @ _MEAN_WEIGHTS  # up to the end of each ring
        means_m = np.hstack([means_m[:, :1], means_m, means_m[:, -1:]])
        within_m = np.minimum(means_m[:, :-1], means_m[:, 1:])
        return np.minimum.reduce([self._least(within_m, rings) for rings in self._rings])

    def horizon_deg(self, altitude_m: float) -> Floats:
        elevation_deg = _least_elevation_deg(self._floors_m - altitude_m, _MIDDLES_KM)
        before_deg = np.insert(np.maximum.accumulate(elevation_deg, axis=1), 0, -90, axis=1)
        return self._least(before_deg, self._rings[0])

    def _least(self, table: Floats, rings: NDArray[np.intp] | int) -> Floats:
        table = np.vstack([table, table.min(axis=0)])
        return table.take(self._sectors * table.shape[1] + rings).min(axis=0)


def ceilings_dbuvm(site: Site, ground: Ground, runs: Runs) -> Floats:
    """For each run, a field that none of its points exceeds.

    It is that of the run's near end, over the lowest ground that there can be on the way.
    """
    distance_km, bearing_deg = site.viewpoint.polar(runs.middles_km)
    near_km, _middle_km, far_km = reach_km = np.maximum(distance_km + _ACROSS * runs.radii_km, 1e-9)
    spread_deg = np.minimum(DEGREES * runs.radii_km / np.sqrt(near_km * far_km), 180)
    outlook = _Outlook(site, ground, bearing_deg, spread_deg, reach_km)
    most_share = np.maximum(1 - (outlook.dry_km() + runs.inland_km) / far_km, 0)
    # The height of a path that is all sea, or has a gap, may come from any part of the 15 km.
    lowest_m = np.nan_to_num(ground.floors.lowest_m).min()
    mean_m = np.where((most_share < 1) & ground.is_whole, outlook.mean_ground_m(), lowest_m)
    shore_step_db = -p1546.height_gain_db(site.emitter.frequency_mhz, RECEIVER_HEIGHT_M / 10)
    free_dbuvm = p1546.free_space_dbuvm(np.maximum(near_km, p1546.NEAREST_KM))
    most_dbuvm = free_dbuvm + most_share * p1546.sea_enhancement_db(far_km, TIME_PERCENT)
    curve_km = np.maximum(near_km, 1)
    rise_m = runs.lowest_around_m - runs.highest_m - RECEIVER_HEIGHT_M
    receiver_deg = _least_elevation_deg(rise_m, np.minimum(curve_km, RECEIVER_KM))
    has_gaps = np.isnan(runs.highest_m) | (not ground.is_whole)

    levels = []
    for mast in site.masts:
        altitude_m = ground.site_m + mast.antenna_height_m
        height_m = altitude_m - mean_m
        # Across a gap, the field may be the one without terrain.
        flat_m = max(mast.antenna_height_m, mast.effective_height_m)
        height_m = np.where(has_gaps, np.maximum(height_m, flat_m), height_m)
        transmitter_deg = outlook.horizon_deg(altitude_m)
        level_m = RECEIVER_HEIGHT_M - mast.antenna_height_m  # a sloping path is longer
        relief = p1546.Relief(height_m, transmitter_deg, receiver_deg, level_m)
        paths = replace(site.land_paths(mast, curve_km), effective_height_m=height_m, relief=relief)
        field = p1546.field_dbuvm(Curves.for_band(), paths) + _SLACK_DB
        headroom_db = np.maximum(most_dbuvm - shore_step_db - field + _SLACK_DB, 0)
        field += p1546.sea_weight(most_share) * headroom_db + (runs.inland_km == 0) * shore_step_db
        field = np.where(near_km < 1, most_dbuvm, field)

        most_km, least_km = (
            (altitude_m - RECEIVER_HEIGHT_M - under_m) / 1000
            for under_m in (runs.lowest_m, runs.highest_m)
        )
        steep = np.fmin(np.arctan(np.maximum(most_km / near_km, most_km / far_km)) * DEGREES, 90)
        flat = np.fmax(np.arctan(np.minimum(least_km / near_km, least_km / far_km)) * DEGREES, -90)
        directions = bearing_deg, (steep + flat) / 2, spread_deg, (steep - flat) / 2
        levels += [
            field + erp_dbkw - antenna.loss_db(*directions)
            for antenna, erp_dbkw in mast.erp_dbkw.items()
        ]
    return power_sum_db(levels)


def _least_elevation_deg(rise_m: Floats | float, distance_km: Floats) -> Floats:
    """Straight down where the ground is unknown."""
    return np.fmax(np.arctan(rise_m / 1000 / distance_km) * DEGREES, -90)
