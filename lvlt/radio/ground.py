"""What P.1546 takes from the ground between a site and its receivers."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lvlt.radio.geodesy import DEGREES, Floats, Viewpoint
from lvlt.radio.p1546 import NEAREST_KM, Relief
from lvlt.radio.terrain import Terrain

RADIAL_STEP_DEG = 0.5
TRANSMITTER_KM = 15.0
RECEIVER_KM = 16.0
_RADIALS = round(360 / RADIAL_STEP_DEG)
_RADIAL_KM = np.linspace(0, TRANSMITTER_KM, 501)  # every 30 m
_TABLE = _RADIALS, _RADIAL_KM.size
_SAMPLES_AT_ONCE = 12_000  # keeps the working arrays in the processor's cache
_STEEPEST = 1e9  # a slope that stands for the vertical

# Where the ground is sampled, as parts of the way from the receiver to the end of its 16 km.
# Leaving samples out can only lower the clearance angle, and so raise the field.
EVERY_SAMPLE = np.arange(1, 535) / 534
SOME_SAMPLES = EVERY_SAMPLE[np.unique(np.geomspace(1, 534, 28).round().astype(int)) - 1]
LAST_SAMPLE = EVERY_SAMPLE[-1:]


class _Radials:
    """The ground within 15 km of a site, surveyed as far as it has been asked for.

    A row is always filled with the same values before it is marked, so threads may share it.
    """

    def __init__(self, terrain: Terrain, viewpoint: Viewpoint) -> None:
        self._terrain, self._viewpoint = terrain, viewpoint
        self.floors = terrain.floors(viewpoint.latitude, viewpoint.longitude, TRANSMITTER_KM + 1)
        self.is_whole = not np.isnan(self.floors.lowest_m).any()
        self.gaps: set[str] = set()
        self._surveyed = np.zeros(_RADIALS, bool)
        self._heights_m = np.empty(_TABLE, np.float32)
        # From the site outwards: the sum of the known heights, and the number of known steps.
        self.sums_m = np.empty(_TABLE)
        self.known = None if self.is_whole else np.empty_like(self.sums_m)
        self._horizons = lru_cache(8)(
            lambda _altitude_m: (np.zeros(_RADIALS, bool), np.empty(_TABLE, np.float32))
        )

    def survey(self, radials: NDArray[np.intp]) -> None:
        new = radials[~self._surveyed[radials]]
        if not new.size:
            return
        ends_km = np.zeros(new.size), np.full(new.size, TRANSMITTER_KM)
        rays = new.astype(float) * RADIAL_STEP_DEG, *ends_km, _RADIAL_KM / TRANSMITTER_KM
        gaps = None if self.is_whole else self.gaps
        self._heights_m[new] = heights_m = _rays_m(self._terrain, self._viewpoint, *rays, gaps)
        steps_m = np.zeros_like(heights_m)
        steps_m[:, 1:] = (heights_m[:, 1:] + heights_m[:, :-1]) / 2
        if self.known is not None:
            self.known[new] = np.isfinite(steps_m).cumsum(axis=1) - 1
            steps_m = np.nan_to_num(steps_m)
        self.sums_m[new] = steps_m.cumsum(axis=1)
        self._surveyed[new] = True

    def horizons_deg(self, altitude_m: float, radials: NDArray[np.intp]) -> NDArray[np.floating]:
        """Along these radials, the steepest elevation from an antenna to the ground so far."""
        done, table = self._horizons(altitude_m)
        new = radials[~done[radials]]
        if new.size:
            run_m = np.maximum(1000 * _RADIAL_KM, 1 / _STEEPEST).astype(np.float32)
            slopes = np.fmax((self._heights_m[new] - np.float32(altitude_m)) / run_m, -_STEEPEST)
            table[new] = np.arctan(np.fmax.accumulate(slopes, axis=1)) * DEGREES
            done[new] = True
        return table


@lru_cache(maxsize=4)
def _shared_radials(terrain: Terrain, latitude: float, longitude: float) -> _Radials:
    """The sectors of a site follow one another in a list, and so do the trials of advice."""
    return _Radials(terrain, Viewpoint(latitude, longitude))


class Ground:
    """The terrain around one site. Unknown ground is never given a height."""

    def __init__(self, terrain: Terrain, viewpoint: Viewpoint, site_m: float) -> None:
        self.terrain = terrain
        self._viewpoint = viewpoint
        self.site_m = site_m
        self._radials = _shared_radials(terrain, viewpoint.latitude, viewpoint.longitude)
        self.floors, self.is_whole = self._radials.floors, self._radials.is_whole
        if not self.is_whole:  # the gaps that a cell names must not depend on other cells
            self._radials = _Radials(terrain, viewpoint)
        self.gaps = set() if self.is_whole else self._radials.gaps

    def profile_m(
        self, distance_km: Floats, bearing_deg: Floats, gaps: set[str] | None = None
    ) -> Floats:
        return self.terrain.heights_m(*self._viewpoint.places(distance_km, bearing_deg), gaps)

    def at_receivers(
        self, distance_km: Floats, bearing_deg: Floats, height_m: float, samples: Floats
    ) -> tuple[Floats, Floats]:
        """The ground under each receiver, and its clearance angle towards the site."""
        gaps = self.gaps if samples is EVERY_SAMPLE else None
        reach_km = np.minimum(distance_km, RECEIVER_KM)
        rays = bearing_deg, distance_km, -reach_km, np.append(0, samples)
        ground_m = _rays_m(self.terrain, self._viewpoint, *rays, gaps)
        rise_m = np.fmax.reduce((ground_m[:, 1:] - (ground_m[:, :1] + height_m)) / samples, axis=1)
        clearance_deg = np.degrees(np.arctan2(rise_m, 1000 * reach_km))
        unknown_deg = np.where(np.isnan(ground_m[:, 0]), 0, -90)
        return ground_m[:, 0], np.where(np.isnan(rise_m), unknown_deg, clearance_deg)

    def relief(
        self,
        antenna_height_m: float,
        distance_km: Floats,
        bearing_deg: Floats,
        receivers: tuple[Floats, Floats],
        all_sea: NDArray[np.bool_] | bool = True,
    ) -> tuple[Floats, Relief, NDArray[np.bool_]]:
        """For each path: the effective height, the relief, and whether they rest on a gap.

        Under 15 km, only a path that is all sea needs the effective height.
        """
        turn = bearing_deg / RADIAL_STEP_DEG
        before = np.floor(turn).astype(np.intp)
        sides = np.array([before, before + 1]) % _RADIALS
        rows, turn = sides * _RADIAL_KM.size, turn - before
        radials, needed = self._radials, self.survey(bearing_deg)

        def read(table: NDArray[np.floating], at_km: Floats) -> Floats:
            step = at_km / _RADIAL_KM[1]
            inner = np.minimum(step.astype(np.intp), _RADIAL_KM.size - 2)
            first = rows + inner
            near, far = table.take(first), table.take(first + 1)
            left, right = near + (far - near) * (step - inner)
            return left + (right - left) * turn

        def above_mean_ground_m(end_km: Floats) -> tuple[Floats, NDArray[np.bool_]]:
            start_km = 0.2 * end_km
            known = steps = (end_km - start_km) / _RADIAL_KM[1]
            if radials.known is not None:
                known = read(radials.known, end_km) - read(radials.known, start_km)
            sum_m = read(radials.sums_m, end_km) - read(radials.sums_m, start_km)
            mean_m = np.divide(sum_m, known, np.full_like(known, self.site_m), where=known > 1e-6)
            return altitude_m - mean_m, known < steps - 1e-6

        altitude_m = self.site_m + antenna_height_m
        near_km = distance_km.clip(NEAREST_KM, TRANSMITTER_KM)
        near_m, has_gaps = above_mean_ground_m(near_km)
        effective_m = near_m
        if (all_sea & (near_km < TRANSMITTER_KM)).any():
            effective_m = above_mean_ground_m(np.full_like(near_km, TRANSMITTER_KM))[0]
        receiver_m, receiver_clearance_deg = receivers
        is_unknown = np.isnan(receiver_m)
        relief = Relief(
            near_m,
            read(radials.horizons_deg(altitude_m, needed), near_km),
            receiver_clearance_deg,
            np.where(is_unknown, 0, self.site_m - receiver_m),
        )
        return effective_m, relief, has_gaps | is_unknown

    def survey(self, bearing_deg: Floats) -> NDArray[np.intp]:
        """Reads the radials on either side of these bearings, and gives their numbers."""
        before = np.floor(bearing_deg / RADIAL_STEP_DEG).astype(np.intp)
        is_needed = np.zeros(_RADIALS, bool)
        is_needed[before % _RADIALS] = is_needed[(before + 1) % _RADIALS] = True
        self._radials.survey(needed := is_needed.nonzero()[0])
        return needed


def _rays_m(
    terrain: Terrain,
    viewpoint: Viewpoint,
    bearing_deg: Floats,
    start_km: Floats,
    length_km: Floats,
    parts: Floats,
    gaps: set[str] | None,
) -> Floats:
    """A row of heights for each ray, at these parts of its length."""
    if parts.size < 4:
        along_km = start_km + length_km * parts[:, None]
        return terrain.heights_m(*viewpoint.places(along_km, bearing_deg), gaps).T
    # Over 16 km a parabola through three places follows the geodesic to a few centimetres.
    nodes_km = start_km + length_km * np.array([[0], [0.5], [1]])
    start, middle, end = np.stack(viewpoint.places(nodes_km, bearing_deg), axis=1)[..., None]
    bend = 2 * (start + end) - 4 * middle
    slope = end - start - bend
    heights_m = np.empty((bearing_deg.size, parts.size))
    rays_at_once = _SAMPLES_AT_ONCE // parts.size
    for first in range(0, bearing_deg.size, rays_at_once):
        rays = slice(first, first + rays_at_once)
        latitudes, longitudes = start[:, rays] + (slope[:, rays] + bend[:, rays] * parts) * parts
        heights_m[rays] = terrain.heights_m(latitudes, longitudes, gaps)
    return heights_m
