"""What would free a cell from coordination (§3.1): less power, more downtilt or a turn."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lvlt.arrangement.levels import Limits, Verdict, margin_db, verdict
from lvlt.radio.emitter import Emitter, Transmitter
from lvlt.radio.geodesy import Floats
from lvlt.radio.prediction import Prediction, Predictor
from lvlt.radio.site import Reception

MAX_DOWNTILT_DEG = 90
_TURNS_DEG = np.array(sorted(range(-179, 181), key=lambda turn: (abs(turn), -turn))[1:], float)
_STRONGEST_WITNESSES = 150
_WITNESS_STRIDE = 6
_STEPS_AT_ONCE = 100

Change = Callable[[Transmitter, float], Transmitter]
Estimate = Callable[[Reception, Floats], Floats]
Points = list[Reception]  # on the border, and on the line if that counts


class Remedy(NamedTuple):
    """A change to every transmitter of the cell, and the prediction that shows it to be enough."""

    change: float
    prediction: Prediction


@dataclass(frozen=True)
class Advice:
    """Each remedy works alone. It is None where nothing of its kind frees the cell."""

    power: Remedy | None  # dB to take off, in steps of 0.1
    downtilt: Remedy | None  # degrees to add, in steps of 0.1
    azimuth: Remedy | None  # whole degrees to turn, clockwise if positive
    verdict_if_synchronised: Verdict
    with_margin: "Advice | None" = None  # the same, for staying that far under the levels


def advise(
    predictor: Predictor,
    emitter: Emitter,
    limits: Limits,
    synchronised: bool,
    keep_db: float = 0.0,
) -> Advice:
    """For a cell that is free as it stands, every change is 0. `keep_db` asks for `with_margin`."""
    adviser = _Adviser(predictor, emitter, limits, synchronised)
    now = predictor.predict(emitter)
    if_synchronised = verdict(limits, now.border.field_dbuvm, now.line.field_dbuvm, True)
    known = cache(lambda: [adviser.peaks(now), adviser.witnesses()])
    room_deg = MAX_DOWNTILT_DEG - max(each.downtilt_deg for each in emitter.transmitters)
    tilts_deg = np.arange(1, math.floor(room_deg * 10) + 1) / 10

    def remedies(adviser: _Adviser) -> Advice:
        if adviser.margin_db(now) >= 0:
            unchanged = Remedy(0.0, now)
            return Advice(unchanged, unchanged, unchanged, if_synchronised)
        return Advice(
            adviser.less_power(now),
            adviser.smallest(tilts_deg, _tilted, _if_tilted, known()),
            adviser.smallest(_TURNS_DEG, _turned, _if_turned, known()),
            if_synchronised,
        )

    with_margin = remedies(replace(adviser, keep_db=keep_db)) if keep_db else None
    return replace(remedies(adviser), with_margin=with_margin)


def _if_tilted(seen: Reception, tilts_deg: Floats) -> Floats:
    return seen.field_dbuvm(tilt_deg=tilts_deg)


def _if_turned(seen: Reception, turns_deg: Floats) -> Floats:
    return seen.field_dbuvm(turn_deg=turns_deg)


def _weakened(transmitter: Transmitter, change_db: float) -> Transmitter:
    return replace(transmitter, erp_dbw=transmitter.erp_dbw - change_db)


def _tilted(transmitter: Transmitter, change_deg: float) -> Transmitter:
    return replace(transmitter, downtilt_deg=transmitter.downtilt_deg + change_deg)


def _turned(transmitter: Transmitter, change_deg: float) -> Transmitter:
    if transmitter.azimuth_deg is None:
        return transmitter
    return replace(transmitter, azimuth_deg=(transmitter.azimuth_deg + change_deg) % 360)


@dataclass(frozen=True)
class _Adviser:
    predictor: Predictor
    emitter: Emitter
    limits: Limits
    synchronised: bool
    keep_db: float = 0.0

    def margin_db(self, prediction: Prediction) -> float:
        return self._spare_db(prediction.border.field_dbuvm, prediction.line.field_dbuvm)

    def _spare_db(self, border_dbuvm: float, line_dbuvm: float = math.nan) -> float:
        return margin_db(self.limits, border_dbuvm, line_dbuvm, self.synchronised) - self.keep_db

    def less_power(self, now: Prediction) -> Remedy:
        tenths = math.ceil(-10 * self.margin_db(now))
        while self.margin_db((remedy := self._tried(_weakened, tenths / 10)).prediction) < 0:
            tenths += 1
        return remedy

    def peaks(self, prediction: Prediction) -> Points:
        peaks = (prediction.border, prediction.line)[: 1 + self.synchronised]
        return [self.predictor.reception(self.emitter, p.latitude, p.longitude) for p in peaks]

    def witnesses(self) -> Points:
        """Where most changes will fail: at the strongest points of a line, or at some others."""
        points = []
        for trace in self.predictor.traces(self.emitter, with_line=self.synchronised):
            chosen = np.union1d(
                trace.field_dbuvm.argsort()[-_STRONGEST_WITNESSES:],
                np.arange(0, trace.field_dbuvm.size, _WITNESS_STRIDE),
            )
            places = trace.latitudes[chosen], trace.longitudes[chosen]
            points.append(self.predictor.reception(self.emitter, *places))
        return points

    def smallest(
        self, steps: Floats, change: Change, estimate: Estimate, known: list[Points]
    ) -> Remedy | None:
        """The first step that frees the cell.

        The field need not fall steadily as an antenna moves, so no step is skipped unseen. A step
        that exceeds the levels at known points needs no prediction, and the peaks of each failed
        prediction become known points.
        """
        for first in range(0, steps.size, _STEPS_AT_ONCE):
            hopeful = self._may_free(steps[first : first + _STEPS_AT_ONCE], estimate, known)
            while hopeful.size:
                remedy = self._tried(change, hopeful.item(0))
                if self.margin_db(remedy.prediction) >= 0:
                    return remedy
                known = [self.peaks(remedy.prediction), *known]
                hopeful = self._may_free(hopeful[1:], estimate, known[:1])
        return None

    def _may_free(self, steps: Floats, estimate: Estimate, known: list[Points]) -> Floats:
        for points in known:
            if not steps.size:
                break
            fields = [
                np.broadcast_to(estimate(seen, steps[:, None]).max(axis=-1), steps.shape).tolist()
                for seen in points
            ]
            steps = steps[[self._spare_db(*both) >= 0 for both in zip(*fields, strict=True)]]
        return steps

    def _tried(self, change: Change, amount: float) -> Remedy:
        transmitters = tuple(change(each, amount) for each in self.emitter.transmitters)
        changed = replace(self.emitter, transmitters=transmitters)
        return Remedy(amount, self.predictor.predict(changed))
