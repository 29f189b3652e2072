"""The highest field on the border and on the 6 km line, without terrain.

Branch and bound: each part of the course gets the field at its middle and a ceiling that no point
of it can exceed. Only parts whose ceiling beats the best field so far are cut finer.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lvlt.radio.ceiling import Ceilings
from lvlt.radio.course import Course
from lvlt.radio.geodesy import Floats
from lvlt.radio.site import Site

TOLERANCE_DB = 0.04
_FINEST_KM = 1e-6
_POINTS_PER_ROUND = 240  # fewer would save little: much of a round's cost is fixed
_FEWEST_SIBLINGS, _MOST_SIBLINGS = 4, 96
_SIBLINGS_BY_THE_SEA = 16  # under 200 m apart, close enough to see the shape of the coast


@dataclass
class Best:
    """The highest field found so far on one line."""

    field_dbuvm: float = -np.inf
    position_km: float = 0.0
    sea_share: float = 0.0


@dataclass
class _Parts:
    """Parts of the course, in order. Each run of `siblings` was cut from one parent."""

    positions_km: Floats  # of their middles
    lengths_km: Floats
    stretches: NDArray[np.intp]
    points_km: Floats
    radii_km: Floats
    siblings: int

    def cut(self, chosen: NDArray[np.intp], siblings: int, course: Course) -> "_Parts":
        step_km = self.lengths_km[chosen, None] / siblings
        offsets = np.arange((1 - siblings) / 2, siblings / 2)
        positions_km = (self.positions_km[chosen, None] + step_km * offsets).ravel()
        lengths_km, stretches = step_km.repeat(siblings), self.stretches[chosen].repeat(siblings)
        points_km = course.points_km(positions_km)
        return _Parts(positions_km, lengths_km, stretches, points_km, lengths_km / 2, siblings)


def highest(site: Site, course: Course) -> tuple[Best, Best]:
    """On the border, and on the line."""
    return _Search(site, course).run()


class _Search:
    def __init__(self, site: Site, course: Course) -> None:
        self._site, self._course = site, course
        self._ceilings = Ceilings(site)
        self._best = Best(), Best()

    def run(self) -> tuple[Best, Best]:
        course = self._course
        parts = _Parts(
            course.starts_km + course.lengths_km / 2,
            course.lengths_km,
            np.arange(course.starts_km.size),
            course.middles_km,
            course.radii_km,
            siblings=1,
        )
        by_the_sea = True
        while True:
            polar = self._site.viewpoint.polar(parts.points_km)
            field, ceiling = self._ceilings.over_land(*polar, parts.radii_km)
            if by_the_sea:
                ceiling += self._sea_gain_db(parts, polar, field, ceiling)
            else:
                self._record(parts.positions_km, field)
            unsettled = self._may_win(parts, ceiling).nonzero()[0]
            if not unsettled.size:
                return self._best
            by_the_sea = by_the_sea and bool(self._most_share(parts, polar[0])[unsettled].any())
            coarse_coast = by_the_sea and parts.siblings == 1
            fewest = _SIBLINGS_BY_THE_SEA if coarse_coast else _FEWEST_SIBLINGS
            siblings = min(max(_POINTS_PER_ROUND // unsettled.size, fewest), _MOST_SIBLINGS)
            parts = parts.cut(unsettled, siblings, course)

    def _most_share(self, parts: _Parts, distance_km: Floats) -> Floats:
        """A path is over land for at least as far as each of its ends is from the sea."""
        dry_km = self._site.inland_km + self._course.inland_km[parts.stretches]
        return np.maximum(1 - dry_km / (distance_km + parts.radii_km), 0)

    def _sea_gain_db(
        self, parts: _Parts, polar: tuple[Floats, Floats], field: Floats, ceiling: Floats
    ) -> Floats:
        """Records the true fields, and gives the most that the sea adds within each part."""
        distance_km, bearing_deg = polar
        most_share = self._most_share(parts, distance_km)
        wet = most_share > 0
        self._record(parts.positions_km, np.where(wet, -np.inf, field))
        at_sea = self._course.at_sea[parts.stretches]
        gain_db = self._ceilings.sea_gain_db(distance_km + parts.radii_km, most_share, at_sea)
        doubtful = wet & self._may_win(parts, ceiling + gain_db)
        if doubtful.any():
            families = doubtful.reshape(-1, parts.siblings).any(axis=1)
            tried = families.repeat(parts.siblings).nonzero()[0]
            reception = self._site.reception(distance_km[tried], bearing_deg[tried])
            with_sea = reception.field_dbuvm()
            self._record(parts.positions_km[tried], with_sea, reception.sea_share)
            if parts.siblings > 1:
                # Near a sample, the gain is at most its own plus the largest step among siblings.
                found_db = (with_sea - field[tried]).reshape(-1, parts.siblings)
                step_db = np.abs(found_db[:, 1:] - found_db[:, :-1]).max(axis=1, keepdims=True)
                gain_db[tried] = np.minimum(gain_db[tried], (found_db + step_db).ravel())
        return gain_db

    def _record(self, positions_km: Floats, field: Floats, share: Floats | None = None) -> None:
        split = int(positions_km.searchsorted(self._course.line_start_km))
        for best, first, end in ((self._best[0], 0, split), (self._best[1], split, field.size)):
            if first < end:
                top = first + int(field[first:end].argmax())
                if field.item(top) > best.field_dbuvm:
                    best.field_dbuvm, best.position_km = field.item(top), positions_km.item(top)
                    best.sea_share = 0.0 if share is None else share.item(top)

    def _may_win(self, parts: _Parts, ceiling: Floats) -> NDArray[np.bool_]:
        border, line = self._best
        best = np.where(
            self._course.on_line(parts.positions_km), line.field_dbuvm, border.field_dbuvm
        )
        return (ceiling > best + TOLERANCE_DB) & (parts.lengths_km > _FINEST_KM)
