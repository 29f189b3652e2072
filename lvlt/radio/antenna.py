"""What an antenna loses, against its peak, in each direction."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lvlt.radio.emitter import Pattern, Transmitter
from lvlt.radio.envelope import Envelope
from lvlt.radio.geodesy import Floats

MAX_LOSS_DB = 25.0
MAX_VERTICAL_LOSS_DB = 20.0  # of the built-in pattern
_STEPS_PER_DEGREE = 40


@dataclass(frozen=True)
class _Parabola:
    """A cut of the built-in pattern."""

    beamwidth_deg: float
    max_loss_db: float

    def loss_db(self, angle_deg: Floats, spread_deg: Floats | float) -> Floats:
        off_deg = np.maximum(np.abs(angle_deg) - spread_deg, 0)
        return np.minimum(12 / self.beamwidth_deg**2 * off_deg * off_deg, self.max_loss_db)


class _MeasuredCut:
    def __init__(self, losses_db: Floats) -> None:
        two_turns_db = np.concatenate([losses_db, losses_db, losses_db[:1]])
        self._gain = Envelope(np.linspace(-360, 360, two_turns_db.size), -two_turns_db)
        self._least_db = losses_db.min()

    def loss_db(self, angle_deg: Floats, spread_deg: Floats | float) -> Floats:
        gain_db = self._gain.highest(angle_deg - spread_deg, angle_deg + spread_deg)
        return np.maximum(-gain_db, self._least_db)


@dataclass(frozen=True)
class Antenna:
    azimuth_deg: float
    downtilt_deg: float
    horizontal: _Parabola | _MeasuredCut | None
    vertical: _Parabola | _MeasuredCut | None

    @classmethod
    def of(cls, transmitter: Transmitter) -> "Antenna":
        horizontal: _Parabola | _MeasuredCut | None
        vertical: _Parabola | _MeasuredCut | None
        if transmitter.pattern:
            horizontal, vertical = _measured_cuts(transmitter.pattern)
        else:
            horizontal = _parabola(transmitter.beamwidth_deg, MAX_LOSS_DB)
            vertical = _parabola(transmitter.vertical_beamwidth_deg, MAX_VERTICAL_LOSS_DB)
        if transmitter.azimuth_deg is None:
            return cls(0.0, transmitter.downtilt_deg, None, vertical)
        return cls(transmitter.azimuth_deg, transmitter.downtilt_deg, horizontal, vertical)

    def loss_db(
        self,
        bearing_deg: Floats,
        depression_deg: Floats,
        bearing_spread_deg: Floats | float = 0.0,
        depression_spread_deg: Floats | float = 0.0,
    ) -> Floats | float:
        """The loss in a direction or, given spreads, a floor under it that far to either side."""
        loss_db: Floats | float = 0.0
        if self.horizontal:
            off_deg = _signed(bearing_deg - self.azimuth_deg)
            loss_db = self.horizontal.loss_db(off_deg, bearing_spread_deg)
        if self.vertical:
            below_deg = depression_deg - self.downtilt_deg
            loss_db = loss_db + self.vertical.loss_db(below_deg, depression_spread_deg)
        return np.minimum(loss_db, MAX_LOSS_DB)


def built_in_pattern(
    beamwidth_deg: float | None, vertical_beamwidth_deg: float | None, downtilt_deg: float = 0.0
) -> Pattern:
    """The built-in pattern as a file would hold it, with the downtilt as electrical tilt."""
    angles_deg = _signed(np.arange(360.0))
    depressions_deg = np.where(np.abs(angles_deg) <= 90, angles_deg, _signed(180 - angles_deg))

    def sampled(cut: _Parabola | None, angles_deg: Floats) -> tuple[float, ...]:
        return tuple(cut.loss_db(angles_deg, 0).tolist()) if cut else (0.0,) * 360

    return Pattern(
        sampled(_parabola(beamwidth_deg, MAX_LOSS_DB), angles_deg),
        sampled(
            _parabola(vertical_beamwidth_deg, MAX_VERTICAL_LOSS_DB), depressions_deg - downtilt_deg
        ),
    )


def _signed(angle_deg: Floats) -> Floats:
    return angle_deg - 360 * np.rint(angle_deg / 360)


def _parabola(beamwidth_deg: float | None, max_loss_db: float) -> _Parabola | None:
    return _Parabola(beamwidth_deg, max_loss_db) if beamwidth_deg else None


@lru_cache(maxsize=64)
def _measured_cuts(pattern: Pattern) -> tuple[_MeasuredCut, _MeasuredCut]:
    horizontal, vertical = (
        _between_degrees(pattern.horizontal_db),
        _between_degrees(pattern.vertical_db),
    )
    # The horizontal cut already holds the front-to-back ratio, so the rear half of the vertical
    # one counts only where it is the stronger.
    vertical = np.minimum(vertical, np.roll(vertical[::-1], vertical.size // 2 + 1))
    # Cuts that miss the peak both hold the loss of the direction in which they cross.
    repeated_db = min(horizontal.min() + vertical.min(), horizontal[0], vertical[0])
    return _MeasuredCut(horizontal), _MeasuredCut(vertical - repeated_db)


def _between_degrees(samples_db: tuple[float, ...]) -> Floats:
    """A cut on a fine grid. Straight lines would shave a narrow beam that peaks between samples."""
    losses_db = np.array(samples_db, dtype=float)[:, None]
    if losses_db.size != 360 or not np.isfinite(losses_db).all():
        raise ValueError("A cut of an antenna pattern needs 360 finite losses.")
    part = np.arange(_STEPS_PER_DEGREE) / _STEPS_PER_DEGREE

    def ahead(values: np.ndarray, degrees: int) -> np.ndarray:
        return np.roll(values, -degrees, axis=0)

    bend = ahead(losses_db, -1) - 2 * losses_db + ahead(losses_db, 1)
    # A lobe bends the same way at two samples running. A step or a null does not.
    lobe = np.maximum(np.minimum(bend, ahead(bend, 1)), 0)
    sag = np.maximum.reduce([ahead(lobe, -1), lobe, ahead(lobe, 1)])
    fine_db = losses_db + (ahead(losses_db, 1) - losses_db) * part - sag * part * (1 - part) / 2

    # Where a lobe runs into a flat floor, it keeps its own curve up to the corner.
    floor_db = losses_db.max()
    on_floor = losses_db == floor_db
    for last, way, run in ((0, 1, part), (1, -1, 1 - part)):
        start_db, curve = ahead(losses_db, last), ahead(bend, last - way)
        slope = start_db - ahead(losses_db, last - way)
        corner = ahead(on_floor, last + way) & ahead(on_floor, last + 2 * way)
        corner &= (start_db < floor_db) & (curve > 0) & (start_db + slope + curve >= floor_db)
        continued_db = start_db + slope * run + curve * run * (run + 1) / 2
        fine_db = np.where(corner, np.minimum(continued_db, floor_db), fine_db)
    return np.maximum(fine_db, min(losses_db.min(), 0)).ravel()
