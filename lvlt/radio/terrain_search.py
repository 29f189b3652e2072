"""The highest field on the border and on the 6 km line, with terrain.

The ground makes the field jump from one point to the next, so every point of a dense set counts.
Most are ruled out on a few samples of their ground, which can only overstate their field.
"""

import numpy as np

from lvlt.radio.course import Course, subdivided
from lvlt.radio.geodesy import Floats
from lvlt.radio.ground import EVERY_SAMPLE, LAST_SAMPLE, SOME_SAMPLES
from lvlt.radio.search import TOLERANCE_DB, Best
from lvlt.radio.site import Reception, Site

_STEP_RADIANS = 0.005  # the most between neighbouring points, as seen from the site
_NEAREST_KM = 0.002
_CLOSER_PARTS = 20  # of the steps on either side of the best point
# The samples of the ground, and how many points are tried on them at once.
_SIEVES = ((LAST_SAMPLE, 8192), (SOME_SAMPLES, 1024), (EVERY_SAMPLE, 96))


def highest(site: Site, course: Course) -> tuple[Best, Best]:
    """On the border, and on the line."""
    positions_km = course.dense_km
    distance_km = site.viewpoint.polar(course.points_km(positions_km))[0]
    steps_km = np.diff(positions_km)
    nearest_km = np.maximum((distance_km[:-1] + distance_km[1:] - steps_km) / 2, _NEAREST_KM)
    positions_km = subdivided(positions_km, np.ceil(steps_km / nearest_km / _STEP_RADIANS))
    on_line = course.on_line(positions_km)
    return (
        _Sieve(site, course).best_of(positions_km[~on_line]),
        _Sieve(site, course).best_of(positions_km[on_line]),
    )


class _Sieve:
    def __init__(self, site: Site, course: Course) -> None:
        self._site, self._course = site, course
        self._best = Best()

    def best_of(self, positions_km: Floats) -> Best:
        samples, at_once = _SIEVES[0]
        batches = np.array_split(positions_km, positions_km.size // at_once + 1)
        ceilings = [self._reception(batch, samples).field_dbuvm() for batch in batches]
        self._sift(positions_km, np.concatenate(ceilings), 1)
        top = int(positions_km.searchsorted(self._best.position_km))
        around_km = positions_km[max(top - 1, 0) : top + 2]
        closer_km = subdivided(around_km, np.full(around_km.size - 1, _CLOSER_PARTS))
        self._sift(closer_km, np.full(closer_km.size, np.inf), len(_SIEVES) - 1)
        return self._best

    def _reception(self, positions_km: Floats, samples: Floats) -> Reception:
        polar = self._site.viewpoint.polar(self._course.points_km(positions_km))
        return self._site.reception(*polar, ground_samples=samples)

    def _sift(self, positions_km: Floats, ceiling: Floats, level: int) -> None:
        """Tries points on finer samples, the most promising first, while any can still win."""
        samples, at_once = _SIEVES[level]
        order = np.argsort(-ceiling, kind="stable")
        for first in range(0, order.size, at_once):
            batch = order[first : first + at_once]
            batch = np.sort(batch[ceiling[batch] > self._best.field_dbuvm + TOLERANCE_DB])
            if not batch.size:
                return
            reception = self._reception(positions_km[batch], samples)
            field = reception.field_dbuvm()
            if samples is not EVERY_SAMPLE:
                self._sift(positions_km[batch], field, level + 1)
            elif field.max() > self._best.field_dbuvm:
                top = field.argmax()
                position_km = positions_km.item(batch[top])
                self._best = Best(field.item(top), position_km, reception.sea_share.item(top))
