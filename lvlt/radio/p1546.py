"""Recommendation ITU-R P.1546-6 over arrays of paths, for 50 % of locations.

Fields are in dBµV/m for 1 kW e.r.p. A § here is a section of the Recommendation's Annex 5.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lvlt.radio.curves import Curves, Figure
from lvlt.radio.geodesy import Floats

Values = Floats | float

NOMINAL_TIMES_PERCENT = (1, 10, 50)
FREE_SPACE_KM = 0.04
NEAREST_KM = 0.001  # the far-field formulas have no meaning closer to an antenna
_DIFFRACTION_FACTOR = {100: 1.35, 600: 3.31, 2000: 6.0}
_EFFECTIVE_EARTH_RADIUS_KM = 6370 * 4 / 3


@dataclass(frozen=True)
class Relief:
    """What terrain data adds to a path."""

    near_height_m: Values  # hb: the antenna above the mean ground of a path under 15 km
    transmitter_clearance_deg: Values
    receiver_clearance_deg: Values
    ground_drop_m: Values  # the ground at the transmitter above the ground at the receiver


@dataclass(frozen=True)
class Paths:
    frequency_mhz: float
    time_percent: float
    distance_km: Floats
    antenna_height_m: float
    effective_height_m: Values
    receiver_height_m: float
    sea_share: Floats | None = None  # None: all land
    receiver_at_sea: NDArray[np.bool_] | None = None
    relief: Relief | None = None
    transmitter_clutter_m: float | None = None
    receiver_clutter_m: float | None = None  # None: open country, or the sea

    @property
    def drop_m(self) -> Values:
        """How far the transmitting antenna is above the receiving one."""
        ground_m = self.relief.ground_drop_m if self.relief else 0.0
        return self.antenna_height_m - self.receiver_height_m + ground_m


def field_dbuvm(curves: Curves, paths: Paths) -> Floats:
    drop_squared = (paths.drop_m / 1000) ** 2
    slope_km = np.maximum(np.sqrt(paths.distance_km**2 + drop_squared), NEAREST_KM)
    ceiling = free_space_dbuvm(slope_km)
    if paths.sea_share is not None:
        ceiling += paths.sea_share * sea_enhancement_db(paths.distance_km, paths.time_percent)
    curve_km = np.maximum(paths.distance_km, 1.0)
    height_m = _transmitting_height_m(paths)

    field = _from_curves(curves, "land", paths, curve_km, height_m, ceiling)
    if paths.sea_share is not None:
        over_sea = _from_curves(curves, "sea", paths, curve_km, height_m, ceiling)
        exponent = np.maximum(1 + (over_sea - field) / 40, 1)
        field += sea_weight(paths.sea_share) ** exponent * (over_sea - field)  # §8
    if paths.relief:
        field += _clearance_correction_db(paths.frequency_mhz, paths.relief.receiver_clearance_deg)
        field = np.maximum(field, _troposcatter_dbuvm(paths, paths.relief, curve_km))
    field += _receiver_correction_db(paths, height_m)
    if paths.transmitter_clutter_m is not None:  # §10
        below_m = paths.transmitter_clutter_m - paths.antenna_height_m
        field -= _knife_edge_db(np.sign(below_m) * _clutter_parameter(paths.frequency_mhz, below_m))
    field -= 10 * np.log10(1 + drop_squared / curve_km**2)  # §14

    if (paths.distance_km < 1).any():  # §15
        near_km, far_km = np.sqrt(FREE_SPACE_KM**2 + drop_squared), np.sqrt(1 + drop_squared)
        short = _log_interpolate(slope_km, near_km, far_km, free_space_dbuvm(near_km), field)
        field = np.where(paths.distance_km < 1, short, field)
        field = np.where(paths.distance_km <= FREE_SPACE_KM, free_space_dbuvm(slope_km), field)
    return np.minimum(field, ceiling)


def free_space_dbuvm(distance_km: Values) -> Floats:
    return 106.9 - 20 * np.log10(distance_km)


def sea_enhancement_db(distance_km: Values, time_percent: float) -> Floats:
    """§2: how far a field over sea may exceed that in free space."""
    return 2.38 * math.log10(50 / time_percent) * (1 - np.exp(distance_km / -8.94))


def sea_weight(sea_share: Floats) -> Floats:
    """§8: the most that the sea curves can count on a mixed path."""
    return 1 - (1 - sea_share) ** (2 / 3)


def height_gain_db(frequency_mhz: float, height_ratio: Values) -> Floats:
    """§9: the gain of a receiving antenna at this multiple of the reference height."""
    return (3.2 + 6.2 * math.log10(frequency_mhz)) * np.log10(height_ratio)


def _log_interpolate(x: Values, x0: Values, x1: Values, y0: Values, y1: Values) -> Floats:
    return y0 + (y1 - y0) * (np.log(x / x0) / np.log(x1 / x0))


def _knife_edge_db(v: Values) -> Floats:
    loss_db = 6.9 + 20 / math.log(10) * np.arcsinh(v - 0.1)
    return np.where(v > -0.7806, loss_db, 0.0)


def _fresnel_clearance_km(frequency_mhz: float, height_m: Values, other_m: float) -> Floats:
    """§18: the length at which a smooth path just clears 0.6 of the first Fresnel zone."""
    height_m = np.maximum(height_m, 0)
    by_frequency = 0.0000389 * frequency_mhz * other_m * height_m
    by_horizon = 4.1 * (np.sqrt(height_m) + math.sqrt(other_m))
    return np.maximum(by_frequency * by_horizon / (by_frequency + by_horizon), 0.001)


def _transmitting_height_m(paths: Paths) -> Floats:
    """§3: h1."""
    near_m: Values
    if paths.relief:
        near_m = paths.relief.near_height_m
    else:
        rise_m = paths.effective_height_m - paths.antenna_height_m
        near_m = paths.antenna_height_m + rise_m / 12 * np.maximum(paths.distance_km - 3, 0)
    effective = paths.distance_km >= 15
    if paths.sea_share is not None:
        effective |= paths.sea_share >= 1
    return np.minimum(np.where(effective, paths.effective_height_m, near_m), 3000)


def _from_curves(
    curves: Curves, surface: str, paths: Paths, curve_km: Floats, height_m: Floats, ceiling: Floats
) -> Floats:
    """§4–7: the curves interpolated in distance, height, frequency and time."""
    nominal_mhz = (100, 600) if paths.frequency_mhz < 600 else (600, 2000)
    low = (height_m < 10).nonzero()[0]

    def at_time(time_percent: float) -> Floats:
        figure = curves.figure(surface, nominal_mhz, time_percent)
        both = np.minimum(figure.at(curve_km, np.maximum(height_m, 10)), ceiling)
        if low.size and surface == "land":
            both[:, low] = _low_over_land(figure, nominal_mhz, curve_km[low], height_m[low])
        elif low.size:
            both[:, low] = _low_over_sea(
                figure, nominal_mhz, paths, curve_km[low], height_m[low], ceiling[low]
            )
        field = _log_interpolate(paths.frequency_mhz, *nominal_mhz, both[0], both[1])
        return np.minimum(field, ceiling) if paths.frequency_mhz > 2000 else field

    if paths.time_percent in NOMINAL_TIMES_PERCENT:
        return at_time(paths.time_percent)
    below, above = (1, 10) if paths.time_percent < 10 else (10, 50)
    q_below, q, q_above = (_inverse_normal(t / 100) for t in (below, paths.time_percent, above))
    return (at_time(above) * (q_below - q) + at_time(below) * (q - q_above)) / (q_below - q_above)


def _inverse_normal(share: float) -> float:
    """§16, for a share up to a half."""
    t = math.sqrt(-2 * math.log(share))
    numerator = (0.010328 * t + 0.802853) * t + 2.515517
    return t - numerator / (((0.001308 * t + 0.189269) * t + 1.432788) * t + 1)


def _low_over_land(
    figure: Figure, nominal_mhz: tuple[int, int], distance_km: Floats, height_m: Floats
) -> Floats:
    """§4.2 and §4.3: h1 under 10 m, or negative."""
    factor = np.array([[_DIFFRACTION_FACTOR[mhz]] for mhz in nominal_mhz])

    def sunken_db(height_m: Values) -> Floats:
        return 6.03 - _knife_edge_db(factor * np.degrees(np.arctan(-height_m / 9000)))

    at_10, at_20 = figure.at(distance_km, 10), figure.at(distance_km, 20)
    at_0 = at_10 + 0.5 * (at_10 - at_20 + sunken_db(-10))
    return at_0 + np.where(height_m >= 0, 0.1 * height_m * (at_10 - at_0), sunken_db(height_m))


def _low_over_sea(
    figure: Figure,
    nominal_mhz: tuple[int, int],
    paths: Paths,
    distance_km: Floats,
    height_m: Floats,
    ceiling: Floats,
) -> Floats:
    """§4.2: h1 under 10 m."""
    height_m = np.maximum(height_m, 3)
    clear_km = _fresnel_clearance_km(paths.frequency_mhz, height_m, 10)
    clear_20_km = _fresnel_clearance_km(paths.frequency_mhz, 20, 10)
    extrapolated = figure.at(np.maximum(distance_km, clear_20_km), height_m)
    at_clear = free_space_dbuvm(clear_km) + sea_enhancement_db(clear_km, paths.time_percent)
    between = _log_interpolate(distance_km, clear_km, clear_20_km, at_clear, extrapolated)
    as_land = _low_over_land(figure, nominal_mhz, distance_km, height_m)
    beyond = extrapolated + (as_land - extrapolated) * (1 - clear_20_km / distance_km)
    obstructed = np.where(distance_km < clear_20_km, between, beyond)
    return np.where(distance_km <= clear_km, ceiling, obstructed)


def _clearance_correction_db(frequency_mhz: float, clearance_deg: Values) -> Floats:
    """§11."""
    root = math.sqrt(frequency_mhz)
    held_deg = np.clip(clearance_deg, 0.55, 40)
    return _knife_edge_db(0.036 * root) - _knife_edge_db(0.065 * root * held_deg)


def _troposcatter_dbuvm(paths: Paths, relief: Relief, distance_km: Floats) -> Floats:
    """§13."""
    horizons_deg = relief.transmitter_clearance_deg + relief.receiver_clearance_deg
    scatter_deg = np.maximum(np.degrees(distance_km / _EFFECTIVE_EARTH_RADIUS_KM) + horizons_deg, 0)
    lg_mhz = math.log10(paths.frequency_mhz)
    frequency_loss_db = 5 * lg_mhz - 2.5 * (lg_mhz - 3.3) ** 2
    time_gain_db = 10.1 * math.log10(50 / paths.time_percent) ** 0.7
    constant_db = 24.4 + 48.75 - frequency_loss_db + time_gain_db
    return constant_db - 20 * np.log10(distance_km) - 10 * scatter_deg


def _clutter_parameter(frequency_mhz: float, below_m: Values) -> Floats:
    return 0.0108 * np.sqrt(frequency_mhz * below_m * np.degrees(np.arctan(below_m / 27)))


def _receiver_correction_db(paths: Paths, height_m: Floats) -> Floats:
    """§9."""
    mhz, receiver_m = paths.frequency_mhz, paths.receiver_height_m
    if paths.receiver_clutter_m is not None:
        path_m = 1000 * np.maximum(paths.distance_km, FREE_SPACE_KM)
        seen_m = np.maximum((path_m * paths.receiver_clutter_m - 15 * height_m) / (path_m - 15), 1)
        shadowed = 6.03 - _knife_edge_db(_clutter_parameter(mhz, seen_m - receiver_m))
        gain = np.where(receiver_m < seen_m, shadowed, height_gain_db(mhz, receiver_m / seen_m))
        return gain + height_gain_db(mhz, np.minimum(seen_m / 10, 1))
    open_country = height_gain_db(mhz, receiver_m / 10)
    if receiver_m >= 10 or paths.receiver_at_sea is None or not paths.receiver_at_sea.any():
        return open_country
    clear_km = _fresnel_clearance_km(mhz, height_m, receiver_m)
    # The two lengths coincide where h1 is not positive.
    span = np.maximum(np.log(_fresnel_clearance_km(mhz, height_m, 10) / clear_km), 1e-9)
    share = np.log(np.maximum(paths.distance_km / clear_km, 1)) / span
    return open_country * np.where(paths.receiver_at_sea, np.minimum(share, 1), 1)
