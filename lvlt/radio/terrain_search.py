"""The highest field on the border and on the 6 km line, with terrain.

The ground makes the field jump from one point to the next, so every point of a dense set counts.
Whole runs of them are ruled out by a ceiling, and most others on a few samples of their ground,
which can only overstate their field.
"""

import numpy as np
from numpy.typing import NDArray

from lvlt.radio.course import Course, subdivided
from lvlt.radio.geodesy import Floats, ranges
from lvlt.radio.ground import EVERY_SAMPLE, LAST_SAMPLE, SOME_SAMPLES, Ground
from lvlt.radio.search import TOLERANCE_DB, Best
from lvlt.radio.site import Site
from lvlt.radio.terrain_ceiling import ceilings_dbuvm, runs_of

_STEP_RADIANS = 0.005  # the most between neighbouring points, as seen from the site
_NEAREST_KM = 0.002
_CLOSER_PARTS = 20  # of the steps on either side of the best point
_FIRST_RUNS = 6  # of each line, whose summits give a first field to beat
_RUNS_AT_ONCE = 160
# The samples of the ground, and how many points are tried on them at first. Batches then grow.
_SIEVES = ((LAST_SAMPLE, 8192), (SOME_SAMPLES, 256), (EVERY_SAMPLE, 12))


def highest(site: Site, course: Course) -> tuple[Best, Best]:
    """On the border, and on the line."""
    assert site.ground
    return _Sieve(site, site.ground, course).run()


class _Sieve:
    def __init__(self, site: Site, ground: Ground, course: Course) -> None:
        self._site, self._ground, self._course = site, ground, course
        self._runs = runs_of(course, ground.terrain)
        self._best = Best(), Best()
        self._leeway_db = TOLERANCE_DB

    def run(self) -> tuple[Best, Best]:
        runs = self._runs
        if not self._ground.is_whole:  # every gap towards the lines is to be named
            self._ground.survey(self._site.viewpoint.polar(runs.points_km)[1])
        ceiling = ceilings_dbuvm(self._site, self._ground, runs)
        order = np.argsort(-ceiling, kind="stable")
        first = [order[runs.on_line[order] == side][:_FIRST_RUNS] for side in (False, True)]
        self._try(runs.summits_km[np.sort(np.concatenate(first))], len(_SIEVES) - 1)
        while (batch := self._promising(runs.on_line, ceiling, _RUNS_AT_ONCE)).size:
            self._try(self._positions_km(ranges(runs.firsts[batch], runs.sizes[batch])), 0)
        self._leeway_db = 0.0  # around the best point, even the least gain is cheap
        self._try(np.concatenate([self._closer_km(best) for best in self._best]), 1)
        return self._best

    def _positions_km(self, points: NDArray[np.intp]) -> Floats:
        """These dense points, and more on the step after each where it is near the site."""
        dense_km = self._course.dense_km
        following = np.minimum(points + 1, dense_km.size - 1)
        steps_km = dense_km[following] - dense_km[points]
        distance_km = self._site.viewpoint.polar(self._runs.points_km.take(points, axis=1))[0]
        nearest_km = np.maximum(distance_km - steps_km, _NEAREST_KM)
        parts = np.maximum(np.ceil(steps_km / nearest_km / _STEP_RADIANS), 1).astype(np.intp)
        ordinals = ranges(0, parts)
        return dense_km[points].repeat(parts) + ordinals * (steps_km / parts).repeat(parts)

    def _closer_km(self, best: Best) -> Floats:
        course = self._course
        at = int(course.dense_km.searchsorted(best.position_km))
        near_km = self._positions_km(np.arange(max(at - 1, 0), min(at + 2, course.dense_km.size)))
        top = int(np.abs(near_km - best.position_km).argmin())
        around_km = near_km[max(top - 1, 0) : top + 2]
        closer_km = subdivided(around_km, np.full(around_km.size - 1, _CLOSER_PARTS))
        return closer_km[course.on_line(closer_km) == (best is self._best[1])]

    def _promising(
        self, on_line: NDArray[np.bool_], ceiling: Floats, most: int
    ) -> NDArray[np.intp]:
        """In order, those of each line that could win by the most. Each is given only once."""
        chosen = []
        for side, best in enumerate(self._best):
            hopeful = (
                (on_line == side) & (ceiling > best.field_dbuvm + self._leeway_db)
            ).nonzero()[0]
            if hopeful.size > most:
                hopeful = np.sort(hopeful[np.argsort(-ceiling[hopeful], kind="stable")[:most]])
            chosen.append(hopeful)
        batch = np.concatenate(chosen)
        ceiling[batch] = -np.inf
        return batch

    def _try(self, positions_km: Floats, level: int) -> None:
        """Tries points on ever finer samples, the most promising first, while any can still win."""
        polar = self._site.viewpoint.polar(self._course.points_km(positions_km))
        reception = self._site.reception(*polar, ground_samples=_SIEVES[level][0])
        field, on_line = reception.field_dbuvm(), self._course.on_line(positions_km)
        if level + 1 < len(_SIEVES):
            at_once = _SIEVES[level + 1][1]
            while (batch := self._promising(on_line, field, at_once)).size:
                self._try(positions_km[batch], level + 1)
                at_once = min(2 * at_once, 8 * _SIEVES[level + 1][1])
            return
        for side, best in enumerate(self._best):
            top = int(np.where(on_line == side, field, -np.inf).argmax())
            if on_line[top] == side and field.item(top) > best.field_dbuvm:
                best.field_dbuvm, best.position_km = field.item(top), positions_km.item(top)
                best.sea_share = reception.sea_share.item(top)
