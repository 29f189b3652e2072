"""A tabulated function that also knows how high it can be over any range."""

import numpy as np

from lvlt.radio.geodesy import Floats


class Envelope:
    """Linear between its points.

    The function is kept as what it has gained so far less what it has lost. Over a range it cannot
    exceed its gains by the end less its losses by the start. That is its exact maximum where it
    has no dip in the range, and its value where the range is a single point.
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        self._x = x
        self._lost = np.zeros_like(y)
        np.maximum(y[:-1] - y[1:], 0).cumsum(out=self._lost[1:])
        self._gained = y + self._lost

    def highest(self, start: Floats, end: Floats) -> Floats:
        return np.interp(end, self._x, self._gained) - np.interp(start, self._x, self._lost)
