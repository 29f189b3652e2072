"""What P.1546 takes from the ground between a site and its receivers."""

import numpy as np
from numpy.typing import NDArray

from lvlt.radio.geodesy import Floats, Viewpoint
from lvlt.radio.p1546 import NEAREST_KM, Relief
from lvlt.radio.terrain import Terrain

RADIAL_STEP_DEG = 0.5
_RADIALS = round(360 / RADIAL_STEP_DEG)
_TRANSMITTER_KM = 15.0
_RECEIVER_KM = 16.0
_RADIAL_KM = np.linspace(0, _TRANSMITTER_KM, 501)  # every 30 m
_SAMPLES_AT_ONCE = 30_000  # keeps the working arrays in the processor's cache

# Where the ground is sampled, as parts of the way from the receiver to the end of its 16 km.
# Leaving samples out can only lower the clearance angle, and so raise the field.
EVERY_SAMPLE = np.arange(1, 535) / 534
SOME_SAMPLES = np.concatenate([EVERY_SAMPLE[[0, 1, 3, 6, 10]], EVERY_SAMPLE[21::16]])
LAST_SAMPLE = EVERY_SAMPLE[-1:]


class Ground:
    """The terrain around one site. Unknown ground is never given a height."""

    def __init__(self, terrain: Terrain, viewpoint: Viewpoint, site_m: float) -> None:
        self._terrain = terrain
        self._viewpoint = viewpoint
        self.site_m = site_m
        self.gaps: set[str] = set()
        self._surveyed = np.zeros(_RADIALS, bool)
        self._heights_m = np.zeros((_RADIALS, _RADIAL_KM.size))
        # From the site outwards: the sum of the known heights, and the number of known steps.
        self._sums_m = np.zeros_like(self._heights_m)
        self._known = np.zeros_like(self._heights_m)
        self._horizons_deg: dict[float, Floats] = {}

    def profile_m(
        self, distance_km: Floats, bearing_deg: Floats, gaps: set[str] | None = None
    ) -> Floats:
        return self._terrain.heights_m(*self._viewpoint.places(distance_km, bearing_deg), gaps)

    def at_receivers(
        self, distance_km: Floats, bearing_deg: Floats, height_m: float, samples: Floats
    ) -> tuple[Floats, Floats]:
        """The ground under each receiver, and its clearance angle towards the site."""
        gaps = self.gaps if samples is EVERY_SAMPLE else None
        reach_km = np.minimum(distance_km, _RECEIVER_KM)
        ground_m = self._rays_m(bearing_deg, distance_km, -reach_km, np.append(0, samples), gaps)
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
    ) -> tuple[Floats, Relief, NDArray[np.bool_]]:
        """For each path: the effective height, the relief, and whether they rest on a gap."""
        turn = bearing_deg / RADIAL_STEP_DEG
        before = np.floor(turn).astype(np.intp)
        radials = before % _RADIALS, (before + 1) % _RADIALS
        self._survey(np.concatenate(radials))

        def read(table: Floats, at_km: Floats) -> Floats:
            step = at_km / _RADIAL_KM[1]
            inner = np.minimum(step.astype(np.intp), _RADIAL_KM.size - 2)
            sides = []
            for radial in radials:
                first = radial * _RADIAL_KM.size + inner
                near, far = table.take(first), table.take(first + 1)
                sides.append(near + (far - near) * (step - inner))
            return sides[0] + (sides[1] - sides[0]) * (turn - before)

        def above_mean_ground_m(end_km: Floats) -> tuple[Floats, NDArray[np.bool_]]:
            start_km = 0.2 * end_km
            known = read(self._known, end_km) - read(self._known, start_km)
            sum_m = read(self._sums_m, end_km) - read(self._sums_m, start_km)
            mean_m = np.divide(sum_m, known, np.full_like(known, self.site_m), where=known > 1e-6)
            has_gaps = known < (end_km - start_km) / _RADIAL_KM[1] - 1e-6
            return self.site_m + antenna_height_m - mean_m, has_gaps

        near_km = np.clip(distance_km, NEAREST_KM, _TRANSMITTER_KM)
        near_m, has_gaps = above_mean_ground_m(near_km)
        effective_m = near_m
        if (near_km < _TRANSMITTER_KM).any():
            effective_m = above_mean_ground_m(np.full_like(near_km, _TRANSMITTER_KM))[0]
        receiver_m, receiver_clearance_deg = receivers
        relief = Relief(
            near_m,
            read(self._horizon_deg(antenna_height_m), near_km),
            receiver_clearance_deg,
            np.nan_to_num(self.site_m - receiver_m),
        )
        return effective_m, relief, has_gaps | np.isnan(receiver_m)

    def _survey(self, radials: NDArray[np.intp]) -> None:
        new = np.unique(radials[~self._surveyed[radials]])
        if not new.size:
            return
        ends_km = np.zeros(new.size), np.full(new.size, _TRANSMITTER_KM)
        parts = _RADIAL_KM / _TRANSMITTER_KM
        bearing_deg = new.astype(float) * RADIAL_STEP_DEG
        heights_m = self._rays_m(bearing_deg, *ends_km, parts, self.gaps)
        steps_m = (heights_m[:, 1:] + heights_m[:, :-1]) / 2
        self._heights_m[new] = heights_m
        self._sums_m[new, 1:] = np.nancumsum(steps_m, axis=1)
        self._known[new, 1:] = np.isfinite(steps_m).cumsum(axis=1)
        self._surveyed[new] = True
        self._horizons_deg.clear()

    def _horizon_deg(self, antenna_height_m: float) -> Floats:
        """Along each radial, the steepest elevation from the antenna to the ground so far."""
        if antenna_height_m not in self._horizons_deg:
            rise_m = self._heights_m[self._surveyed] - (self.site_m + antenna_height_m)
            elevation_deg = np.degrees(np.arctan2(rise_m, 1000 * _RADIAL_KM))
            table = np.zeros_like(self._heights_m)
            table[self._surveyed] = np.fmax.accumulate(np.fmax(elevation_deg, -90), axis=1)
            self._horizons_deg[antenna_height_m] = table
        return self._horizons_deg[antenna_height_m]

    def _rays_m(
        self,
        bearing_deg: Floats,
        start_km: Floats,
        length_km: Floats,
        parts: Floats,
        gaps: set[str] | None,
    ) -> Floats:
        """A row of heights for each ray, at these parts of its length."""
        # Over 16 km a parabola through three places follows the geodesic to a few centimetres.
        nodes = np.array([0, 0.5, 1])
        weights = np.linalg.solve(np.vander(nodes).T, np.vander(parts, 3).T)
        heights_m = np.empty((bearing_deg.size, parts.size))
        rays_at_once = _SAMPLES_AT_ONCE // max(parts.size, nodes.size)
        for first in range(0, bearing_deg.size, rays_at_once):
            rays = slice(first, first + rays_at_once)
            nodes_km = start_km[rays, None] + length_km[rays, None] * nodes
            latitudes, longitudes = self._viewpoint.places(nodes_km, bearing_deg[rays, None])
            heights_m[rays] = self._terrain.heights_m(
                latitudes @ weights, longitudes @ weights, gaps
            )
        return heights_m
