"""A cell's field without terrain, and ceilings on it over whole stretches of a line."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from lvlt.radio import p1546
from lvlt.radio.curves import HEIGHTS_M, Curves
from lvlt.radio.envelope import Envelope
from lvlt.radio.geodesy import DEGREES, Floats
from lvlt.radio.site import RECEIVER_HEIGHT_M, TIME_PERCENT, Mast, Site, power_sum_db

# Over land the field depends on distance alone, and is nearly linear in its logarithm between
# these distances, which include those of the curves.
_TABLE_KM = np.unique(
    np.concatenate(
        [
            np.geomspace(p1546.NEAREST_KM / 8, p1546.NEAREST_KM, 12),
            np.geomspace(p1546.NEAREST_KM, p1546.FREE_SPACE_KM, 32),
            np.geomspace(p1546.FREE_SPACE_KM, 1, 36),
            np.arange(1, 15, 0.25),
            np.arange(15, 20),
            np.arange(20, 100, 5),
            np.arange(100, 200, 10),
            np.arange(200, 501, 25),
            [1000, 20_000],
        ]
    ).round(9)
)
# Where h1 moves from the antenna's height to the effective height, the table also holds each
# distance at which it passes one of these.
_TABLE_HEIGHTS_M = np.concatenate(
    [-np.geomspace(1, 1000, 50), np.arange(10), np.geomspace(10, 3000, 60), HEIGHTS_M]
)
_NEAR_MIDDLE_FAR = np.array([[-1.0], [0.0], [1.0]])
# Of those three rows: the point and the near end of its circle, then the point and the far end.
_NEAREST, _FARTHEST = slice(1, None, -1), slice(1, None)


class _MastTable:
    def __init__(self, site: Site, mast: Mast, shore_step_db: float) -> None:
        self.mast = mast
        distance_km = _TABLE_KM
        if rise_m := mast.effective_height_m - mast.antenna_height_m:
            passing_km = 3 + 12 * (_TABLE_HEIGHTS_M - mast.antenna_height_m) / rise_m
            distance_km = np.union1d(_TABLE_KM, passing_km[np.abs(passing_km - 9) < 6])
        field = p1546.field_dbuvm(Curves.for_band(), site.land_paths(mast, distance_km))
        self.field = Envelope(np.log(distance_km), field)

        # Under 1 km a field is scaled from that at 1 km, so the sea adds less than it does there.
        from_1_km = slice(distance_km.searchsorted(1), None)
        self._km = distance_km[from_1_km]
        most = p1546.free_space_dbuvm(self._km) + p1546.sea_enhancement_db(self._km, TIME_PERCENT)
        headroom_db = np.maximum.accumulate(most - field[from_1_km] - shore_step_db)
        self._headroom_db = np.maximum(headroom_db, 0) + 1  # a path with sea has a higher cap

    def headroom_db(self, far_km: Floats) -> Floats:
        """The most by which the sea curves exceed the land curves, up to this distance."""
        return np.interp(far_km, self._km, self._headroom_db)


class Ceilings:
    """The field as if there were no sea, and the most that the sea can add to it."""

    def __init__(self, site: Site) -> None:
        mhz = site.emitter.frequency_mhz
        self._shore_step_db = -float(p1546.height_gain_db(mhz, RECEIVER_HEIGHT_M / 10))
        self._tables = [_MastTable(site, mast, self._shore_step_db) for mast in site.masts]

    def over_land(self, distance_km: Floats, bearing_deg: Floats, radius_km: Floats) -> Floats:
        """Two rows: the field at each point, and a ceiling on it within the radius."""
        reach_km = np.maximum(distance_km + _NEAR_MIDDLE_FAR * radius_km, 1e-9)
        # The tangent exceeds the angle, and grows without limit as the circle takes in the site.
        spread_deg = np.zeros((2, distance_km.size))
        spread_deg[1] = np.minimum(DEGREES * radius_km / np.sqrt(reach_km[0] * reach_km[2]), 180)
        ln_km = np.log(reach_km)
        levels = []
        for table in self._tables:
            mast, field = table.mast, table.field.highest(ln_km[_NEAREST], ln_km[_FARTHEST])
            middle_deg = half_deg = spread_deg
            if any(antenna.vertical for antenna in mast.erp_dbkw):
                drop_km = (mast.antenna_height_m - RECEIVER_HEIGHT_M) / 1000
                halves_deg = np.arctan(drop_km / reach_km) * (DEGREES / 2)
                steep, flat = halves_deg[_NEAREST], halves_deg[_FARTHEST]
                middle_deg, half_deg = steep + flat, np.abs(steep - flat)
            levels += [
                field + erp_dbkw - antenna.loss_db(bearing_deg, middle_deg, spread_deg, half_deg)
                for antenna, erp_dbkw in mast.erp_dbkw.items()
            ]
        return power_sum_db(levels)

    def sea_gain_db(self, far_km: Floats, most_share: Floats, at_sea: NDArray[np.bool_]) -> Floats:
        """For paths no longer than `far_km`, with no more than this share over the sea."""
        headroom_db = reduce(np.maximum, (table.headroom_db(far_km) for table in self._tables))
        return p1546.sea_weight(most_share) * headroom_db + at_sea * self._shore_step_db
