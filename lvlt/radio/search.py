"""The highest field on the border and on the 6 km line, without terrain.

Branch and bound: each stretch of the course gets the field at its middle and a ceiling that no
point of it can exceed. Only stretches whose ceiling beats the best field so far are cut finer.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lvlt.radio import p1546
from lvlt.radio.course import Course
from lvlt.radio.curves import Curves
from lvlt.radio.envelope import Envelope
from lvlt.radio.geodesy import Floats
from lvlt.radio.sea import Coast
from lvlt.radio.site import RECEIVER_HEIGHT_M, TIME_PERCENT, Site, depression_deg, power_sum_db

TOLERANCE_DB = 0.02
_FINEST_KM = 1e-6
_POINTS_PER_ROUND = 320  # fewer would save little: a round's cost is mostly fixed
_PARTS = (4, 64)
_PARTS_BY_THE_SEA = 16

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
_MIDDLE_AND_WHOLE = np.array([[0.0], [1.0]])


@dataclass
class Best:
    """The highest field found so far on one line."""

    field_dbuvm: float = -np.inf
    position_km: float = 0.0
    sea_share: float = 0.0


class _OverLand:
    """A cell's field as if there were no sea, and the most that the sea can add to it."""

    def __init__(self, site: Site) -> None:
        curves = Curves.for_band()
        fields = [p1546.field_dbuvm(curves, site.land_paths(m, _TABLE_KM)) for m in site.masts]
        self._masts = [
            (mast, Envelope(_LN_TABLE_KM, field))
            for mast, field in zip(site.masts, fields, strict=True)
        ]
        self._shore_step_db = -p1546.height_gain_db(
            site.emitter.frequency_mhz, RECEIVER_HEIGHT_M / 10
        )
        headroom_db = _MOST_OVER_SEA_DBUVM - np.minimum.reduce(fields) - self._shore_step_db
        # Under 1 km the field is scaled from that at 1 km. The 1 dB covers the sea's higher cap.
        headroom_db[_TABLE_KM < 1] = np.interp(1, _TABLE_KM, headroom_db)
        self._headroom_db = np.maximum.accumulate(np.maximum(headroom_db, 0)) + 1

    def field_and_ceiling(
        self, distance_km: Floats, bearing_deg: Floats, radius_km: Floats
    ) -> Floats:
        """Two rows: the field at each point, and a ceiling on it within the radius."""
        reach_km = _MIDDLE_AND_WHOLE * radius_km
        near_km, far_km = np.maximum(distance_km - reach_km, 1e-9), distance_km + reach_km + 1e-9
        # The tangent exceeds the angle, and grows without limit as the circle takes in the site.
        spread_deg = np.minimum(np.degrees(reach_km / np.sqrt(near_km * far_km)), 180)
        ln_near, ln_far = np.log(near_km), np.log(far_km)
        levels = []
        for mast, table in self._masts:
            field = table.highest(ln_near, ln_far)
            middle_deg = half_deg = field
            if any(antenna.vertical for antenna in mast.erp_dbkw):
                drop_m = mast.antenna_height_m - RECEIVER_HEIGHT_M
                steep_deg, flat_deg = (
                    depression_deg(drop_m, near_km),
                    depression_deg(drop_m, far_km),
                )
                middle_deg, half_deg = (steep_deg + flat_deg) / 2, np.abs(steep_deg - flat_deg) / 2
            levels += [
                field + (erp_dbkw - antenna.loss_db(bearing_deg, middle_deg, spread_deg, half_deg))
                for antenna, erp_dbkw in mast.erp_dbkw.items()
            ]
        return power_sum_db(levels)

    def sea_gain_db(self, far_km: Floats, most_share: Floats, at_sea: NDArray[np.bool_]) -> Floats:
        headroom_db = np.interp(far_km, _TABLE_KM, self._headroom_db)
        return p1546.sea_weight(most_share) * headroom_db + at_sea * self._shore_step_db


class _Search:
    def __init__(self, site: Site, course: Course) -> None:
        self._site, self._course = site, course
        self._over_land = _OverLand(site)
        self.best = Best(), Best()
        self._inland_km = site.border.derived(Coast).at_least_km(site.viewpoint.origin_km).item()
        if self._inland_km and site.border.at_sea(site.emitter.latitude, site.emitter.longitude):
            self._inland_km = 0.0

    def run(self) -> None:
        course = self._course
        starts_km, lengths_km = course.starts_km, course.lengths_km
        stretches = np.arange(starts_km.size)
        points_km, radii_km, parts = course.middles_km, course.radii_km, 1
        positions_km = starts_km + lengths_km / 2
        by_the_sea = True
        while True:
            distance_km, bearing_deg = self._site.viewpoint.polar(points_km)
            field, ceiling = self._over_land.field_and_ceiling(distance_km, bearing_deg, radii_km)
            if by_the_sea:
                far_km = distance_km + radii_km
                dry_km = self._inland_km + course.inland_km[stretches]
                most_share = np.maximum(1 - dry_km / far_km, 0)
                wet = most_share > 0
                gain_db = self._over_land.sea_gain_db(far_km, most_share, course.at_sea[stretches])
                bar = self._record(positions_km, np.where(wet, -np.inf, field))
                doubtful = wet & (ceiling + gain_db > bar)
                if doubtful.any():
                    rows = doubtful.reshape(-1, parts).any(axis=1).repeat(parts).nonzero()[0]
                    reception = self._site.reception(distance_km[rows], bearing_deg[rows])
                    with_sea = reception.field_dbuvm()
                    self._record(positions_km[rows], with_sea, reception.sea_share)
                    bar = self._bar(positions_km)
                    if parts > 1:
                        likely_db = _sampled_ceiling_db(with_sea - field[rows], parts)
                        gain_db[rows] = np.minimum(gain_db[rows], likely_db)
                ceiling += gain_db
            else:
                bar = self._record(positions_km, field)

            open_ = ((ceiling > bar) & (lengths_km > _FINEST_KM)).nonzero()[0]
            if not open_.size:
                return
            by_the_sea = by_the_sea and bool(wet[open_].any())
            fewest = _PARTS_BY_THE_SEA if by_the_sea and parts == 1 else _PARTS[0]
            parts = min(max(_POINTS_PER_ROUND // open_.size, fewest), _PARTS[1])
            step_km = lengths_km[open_, None] / parts
            starts_km = (starts_km[open_, None] + step_km * np.arange(parts)).ravel()
            lengths_km, stretches = step_km.repeat(parts), stretches[open_].repeat(parts)
            radii_km = lengths_km / 2
            positions_km = starts_km + radii_km
            points_km = course.points_km(positions_km)

    def _record(self, positions_km: Floats, field: Floats, share: Floats | None = None) -> Floats:
        """Keeps any new best on either line. Positions ascend."""
        split = int(positions_km.searchsorted(self._course.line_start_km))
        for best, first, end in ((self.best[0], 0, split), (self.best[1], split, field.size)):
            if first < end:
                top = first + int(field[first:end].argmax())
                if field[top] > best.field_dbuvm:
                    best.field_dbuvm, best.position_km = field.item(top), positions_km.item(top)
                    best.sea_share = 0.0 if share is None else share.item(top)
        return self._bar(positions_km)

    def _bar(self, positions_km: Floats) -> Floats:
        """What a stretch must be able to exceed to be worth cutting."""
        border, line = (best.field_dbuvm + TOLERANCE_DB for best in self.best)
        return np.where(self._course.on_line(positions_km), line, border)


def _sampled_ceiling_db(gain_db: Floats, parts: int) -> Floats:
    """The sea's gain near each sample: at most its own, plus the largest step among its siblings."""
    siblings_db = gain_db.reshape(-1, parts)
    step_db = np.abs(siblings_db[:, 1:] - siblings_db[:, :-1]).max(axis=1, keepdims=True)
    return (siblings_db + step_db).ravel()


def highest(site: Site, course: Course) -> tuple[Best, Best]:
    """On the border, and on the line."""
    search = _Search(site, course)
    search.run()
    return search.best
