"""Geometry for the SVG charts. Coordinates are text, so that no locale touches their points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lvlt.office.pages.presenting import Tone, plain_number
from lvlt.radio.geodesy import Floats

LEFT, RIGHT, TOP, BOTTOM = 46, 750, 22, 196  # within the 760 × 236 of chart.html


@dataclass(frozen=True)
class Level:
    value: float
    label: str
    tone: Tone


def line_chart(
    title: str,
    units: tuple[str, str],
    x: Floats,
    y: Floats,
    levels: Sequence[Level] = (),
    floor: float = -math.inf,
) -> dict[str, object]:
    """A curve with gaps where `y` is NaN, cut off below `floor`, and its horizontal levels."""
    values = [*np.maximum(y[np.isfinite(y)], floor).tolist(), *(level.value for level in levels)]
    # A second level has its label under its line, and needs room there.
    below = max(1, (max(values) - min(values)) / 10 if len(levels) > 1 else 0)
    y_ticks = _ticks(min(values) - below, max(values) + 3)
    x_low, x_high = float(x[0]), max(float(x[-1]), float(x[0]) + 0.001)

    def across(values: Sequence[float] | Floats) -> list[str]:
        return [f"{at:.1f}" for at in np.interp(values, (x_low, x_high), (LEFT, RIGHT)).tolist()]

    def up(values: Sequence[float] | Floats) -> list[str]:
        heights = np.interp(values, (y_ticks[0], y_ticks[-1]), (BOTTOM, TOP))
        return [f"{at:.1f}" for at in heights.tolist()]

    known = np.isfinite(y)
    moves = np.where(np.concatenate([[False], known[:-1]]), "L", "M")[known].tolist()
    x_ticks = [tick for tick in _ticks(x_low, x_high) if x_low <= tick <= x_high]
    return {
        "title": title,
        "x_unit": units[0],
        "y_unit": units[1],
        "path": "".join(map("{}{} {}".format, moves, across(x[known]), up(y[known]))),
        "x_ticks": list(zip(across(x_ticks), map(plain_number, x_ticks), strict=True)),
        "y_ticks": list(zip(up(y_ticks), map(plain_number, y_ticks), strict=True)),
        "levels": list(zip(up([level.value for level in levels]), levels, strict=True)),
    }


def polar_path(loss_db: Sequence[float], zero_deg: float) -> str:
    """An antenna cut as a closed path in a circle of radius 100, whose centre is 40 dB down."""
    radius = 100 * (1 - np.clip(loss_db, 0, 40) / 40)
    angle = np.radians(np.arange(len(loss_db)) + zero_deg)
    points = zip(radius * np.sin(angle), -radius * np.cos(angle), strict=True)
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points) + "Z"


def _ticks(low: float, high: float) -> list[float]:
    """Round values that enclose the range, about six of them."""
    rough = (high - low) / 6
    magnitude = 10 ** math.floor(math.log10(rough))
    step = next(magnitude * factor for factor in (1, 2, 5, 10) if magnitude * factor >= rough)
    return [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
