"""A cell's field without terrain, and ceilings on it over whole stretches of a line."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from lvlt.radio import p1546
from lvlt.radio.curves import Curves
from lvlt.radio.envelope import Envelope
from lvlt.radio.geodesy import DEGREES, Floats
from lvlt.radio.site import RECEIVER_HEIGHT_M, TIME_PERCENT, Site, power_sum_db

# Over land the field depends on distance alone, and is nearly linear in its logarithm between
# these distances. They include those of the curves; h1 changes from 3 to 15 km.
_TABLE_KM = np.unique(
    np.concatenate(
        [
            np.geomspace(1e-4, p1546.FREE_SPACE_KM, 50),
            np.geomspace(p1546.FREE_SPACE_KM, 1, 45),
            np.linspace(1, 3, 11),
            3 + np.geomspace(0.005, 1, 30),
            np.linspace(4, 14, 81),
            15 - np.geomspace(0.005, 1, 30),
            np.arange(15, 20),
            np.arange(20, 100, 5),
            np.arange(100, 200, 10),
            np.arange(200, 501, 25),
            [1000, 20_000],
        ]
    ).round(9)
)
_LN_TABLE_KM = np.log(_TABLE_KM)
_MOST_OVER_SEA_DBUVM = p1546.free_space_dbuvm(_TABLE_KM) + p1546.sea_enhancement_db(
    _TABLE_KM, TIME_PERCENT
)
_NEAR_MIDDLE_FAR = np.array([[-1.0], [0.0], [1.0]])
# Of those three rows: the point and the near end of its circle, then the point and the far end.
_NEAREST, _FARTHEST = slice(1, None, -1), slice(1, None)
_FROM_1_KM = _TABLE_KM.searchsorted(1)


class Ceilings:
    """The field as if there were no sea, and the most that the sea can add to it."""

    def __init__(self, site: Site) -> None:
        curves = Curves.for_band()
        fields = [
            p1546.field_dbuvm(curves, site.land_paths(mast, _TABLE_KM)) for mast in site.masts
        ]
        self._masts = [
            (mast, Envelope(_LN_TABLE_KM, field))
            for mast, field in zip(site.masts, fields, strict=True)
        ]
        mhz = site.emitter.frequency_mhz
        self._shore_step_db = -float(p1546.height_gain_db(mhz, RECEIVER_HEIGHT_M / 10))
        # Under 1 km a field is scaled from that at 1 km, so the sea adds less than it does there.
        headroom_db = (_MOST_OVER_SEA_DBUVM - reduce(np.minimum, fields))[_FROM_1_KM:]
        # The 1 dB covers the higher cap on a path with sea.
        self._headroom_db = np.maximum.accumulate(headroom_db - self._shore_step_db).clip(0) + 1

    def over_land(self, distance_km: Floats, bearing_deg: Floats, radius_km: Floats) -> Floats:
        """Two rows: the field at each point, and a ceiling on it within the radius."""
        reach_km = np.maximum(distance_km + _NEAR_MIDDLE_FAR * radius_km, 1e-9)
        # The tangent exceeds the angle, and grows without limit as the circle takes in the site.
        spread_deg = np.zeros((2, distance_km.size))
        spread_deg[1] = np.minimum(DEGREES * radius_km / np.sqrt(reach_km[0] * reach_km[2]), 180)
        ln_km = np.log(reach_km)
        levels = []
        for mast, table in self._masts:
            field = table.highest(ln_km[_NEAREST], ln_km[_FARTHEST])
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
        headroom_db = np.interp(far_km, _TABLE_KM[_FROM_1_KM:], self._headroom_db)
        return p1546.sea_weight(most_share) * headroom_db + at_sea * self._shore_step_db
