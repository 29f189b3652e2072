"""§3.4: do the measurements bear a complaint, and what is their median?"""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from lvlt.arrangement.bands import format_mhz, to_khz
from lvlt.arrangement.spread import Pair, widest_pair
from lvlt.language import gettext as _

Floats = NDArray[np.float64]

HEIGHT_M = 3.0
HEIGHT_TOLERANCE_M = 0.1
SPAN_M = 100.0


class LeftOut(IntEnum):
    """Why a reading does not count. The first reason that applies is the one given."""

    NO = 0
    BY_HAND = 1
    HEIGHT = 2
    DISTANCE = 3
    FREQUENCY = 4


@dataclass(frozen=True)
class Survey:
    """Readings as columns, each placed against the border."""

    along_m: Floats
    off_m: Floats  # from the border
    x_m: Floats
    y_m: Floats
    height_m: Floats
    frequency_mhz: Floats
    bandwidth_mhz: Floats  # of the measurement; NaN if not known
    field_dbuvm: Floats
    left_out_by_hand: NDArray[np.bool_]


@dataclass(frozen=True)
class Condition:
    met: bool
    words: str


@dataclass(frozen=True)
class Evidence:
    left_out: NDArray[np.int_]  # a LeftOut for each reading
    frequency_mhz: float | None
    max_distance_km: float
    points: int
    span_m: float  # along the border, from the first point to the last
    pair: Pair | None  # of readings, by their index in the survey
    median_dbuvm: float | None
    block_median_dbuvm: float | None  # with narrower measurements scaled up to the block

    @property
    def counting(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.left_out == LeftOut.NO)

    @property
    def stands(self) -> bool:
        return self.pair is not None and min(self.pair.along_m, self.pair.straight_m) >= SPAN_M

    def conditions(self) -> list[Condition]:
        """Each condition rests on those before it, so the list ends where no reading is left."""
        if not self._passing(LeftOut.BY_HAND):
            words = _("Every reading has been left out; measure again, or let some count.")
            return [Condition(False, words)]
        conditions = []
        for condition in (self._height(), self._distance(), self._frequency(), self._points()):
            conditions.append(condition)
            if not condition.met:
                return conditions
        return [*conditions, self._span()]

    def _passing(self, test: LeftOut) -> int:
        return int(((self.left_out == LeftOut.NO) | (self.left_out > test)).sum())

    def _height(self) -> Condition:
        if count := self._passing(LeftOut.HEIGHT):
            words = _("Readings at 3 m above ground (± 0.1 m): %(count)s.")
        else:
            words = _("No reading is at 3 m above ground (± 0.1 m); measure at that height.")
        return Condition(count > 0, words % {"count": count})

    def _distance(self) -> Condition:
        if count := self._passing(LeftOut.DISTANCE):
            words = _("Of those, within %(distance)s m of the border: %(count)s.")
        else:
            words = _("None of those is within %(distance)s m of the border; measure closer to it.")
        distance_m = round(self.max_distance_km * 1000)
        return Condition(count > 0, words % {"count": count, "distance": distance_m})

    def _frequency(self) -> Condition:
        if count := self._passing(LeftOut.FREQUENCY):
            words = _("Of those, on the one frequency of %(frequency)s MHz: %(count)s.")
        else:
            words = _(
                "None of those is on %(frequency)s MHz; measure on that frequency, or correct "
                "the frequency of the complaint."
            )
        frequency = format_mhz(self.frequency_mhz or 0)
        return Condition(count > 0, words % {"count": count, "frequency": frequency})

    def _points(self) -> Condition:
        if self.points > 1:
            words = _("Different points: %(count)s; at least two are needed.")
        else:
            words = _(
                "They all come from one point; measure at a second, at least 100 m along "
                "the border."
            )
        return Condition(self.points > 1, words % {"count": self.points})

    def _span(self) -> Condition:
        assert self.pair is not None
        if self.stands:
            words = _(
                "Two points are %(along)s m apart along the border and %(straight)s m in a "
                "straight line; 100 m is needed."
            )
        elif self.pair.along_m >= SPAN_M:
            words = _(
                "The border loops here: the points are %(along)s m apart along it, but only "
                "%(straight)s m in a straight line; 100 m is needed both ways."
            )
        elif self.points == 2:
            words = _("The two points are %(along)s m apart along the border; 100 m is needed.")
        else:
            words = _(
                "The best two points are %(along)s m apart along the border; 100 m is needed."
            )
        # Rounded down, so that 99.6 m never reads as the 100 m that it falls short of.
        metres = {"along": self.pair.along_m, "straight": self.pair.straight_m}
        return Condition(self.stands, words % {name: math.floor(m) for name, m in metres.items()})


def weigh(
    survey: Survey, frequency_mhz: float | None, block_mhz: float | None, max_distance_km: float
) -> Evidence:
    """Without a frequency, the one with the most readings is taken."""
    off_height = np.abs(survey.height_m - HEIGHT_M).round(6) > HEIGHT_TOLERANCE_M
    left_out = np.select(
        [survey.left_out_by_hand, off_height, survey.off_m > max_distance_km * 1000],
        [LeftOut.BY_HAND, LeftOut.HEIGHT, LeftOut.DISTANCE],
    )
    khz = np.round(survey.frequency_mhz * 1000)
    if frequency_mhz is None and (left_out == LeftOut.NO).any():
        frequencies, counts = np.unique(khz[left_out == LeftOut.NO], return_counts=True)
        frequency_mhz = float(frequencies[counts.argmax()]) / 1000
    left_out[(left_out == LeftOut.NO) & (khz != to_khz(frequency_mhz or 0))] = LeftOut.FREQUENCY

    counting = np.flatnonzero(left_out == LeftOut.NO)
    if not counting.size:
        return Evidence(left_out, frequency_mhz, max_distance_km, 0, 0.0, None, None, None)
    places = np.column_stack([survey.along_m, survey.x_m, survey.y_m])
    to_a_decimetre = (survey.x_m[counting] + 1j * survey.y_m[counting]).round(1)
    points = counting[np.unique(to_a_decimetre, return_index=True)[1]]
    field_dbuvm = survey.field_dbuvm[counting]
    in_block_dbuvm = field_dbuvm + scaling_db(survey.bandwidth_mhz[counting], block_mhz)
    return Evidence(
        left_out,
        frequency_mhz,
        max_distance_km,
        points.size,
        float(np.ptp(survey.along_m[counting])),
        widest_pair(places, points) if points.size > 1 else None,
        float(np.median(field_dbuvm)),
        float(np.median(in_block_dbuvm)),
    )


def scaling_db(measuring_mhz: Floats, block_mhz: float | None) -> Floats:
    """A narrower filter passes only its share of an even spectrum. Nothing is ever scaled down."""
    ratio = np.nan_to_num((block_mhz or 0) / measuring_mhz, nan=1)
    return 10 * np.log10(np.maximum(ratio, 1))
