"""The two points that are farthest apart both along the border and in a straight line.

On a river loop they need not be the first and the last along the border, and a drive test has
too many pairs to try. So boxes of points are halved until none can hold a better pair.
"""

import heapq
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product

import numpy as np
from numpy.typing import NDArray

_FEW = 128  # points, whose pairs are all tried
_PLACES = 2  # distances are in whole centimetres, far finer than any position is known


@dataclass(frozen=True)
class Pair:
    first: int
    second: int
    along_m: float
    straight_m: float


class _Box:
    def __init__(self, places: NDArray[np.float64], members: NDArray[np.intp]) -> None:
        self.places, self.members = places, members
        own = np.ascontiguousarray(places.take(members, axis=0).T)  # quicker to reduce
        self.low, self.high = own.min(axis=1), own.max(axis=1)

    @cached_property
    def parts(self) -> list["_Box"]:
        if self.members.size <= _FEW:
            return [self]
        order = self.places[self.members, (self.high - self.low).argmax()].argsort()
        return [_Box(self.places, half) for half in np.array_split(self.members[order], 2)]

    def reach_m(self, other: "_Box") -> float:
        """No pair with a point in each box is wider than this."""
        along, x, y = np.maximum(self.high - other.low, other.high - self.low)
        return round(min(along, math.hypot(x, y)), _PLACES)

    def best_with(self, other: "_Box") -> Pair:
        along, x, y = (self.places[self.members] - self.places[other.members][:, None]).T
        along, straight = np.abs(along).round(_PLACES), np.hypot(x, y).round(_PLACES)
        i, j = np.unravel_index(np.minimum(along, straight).argmax(), along.shape)
        ends = sorted((int(self.members[i]), int(other.members[j])))
        return Pair(ends[0], ends[1], float(along[i, j]), float(straight[i, j]))


def widest_pair(places: NDArray[np.float64], among: NDArray[np.intp]) -> Pair:
    """The pair whose lesser distance is the greatest. A place is a row of along, x and y."""
    root, tie_break = _Box(places, among), count()
    waiting = [(-math.inf, next(tie_break), root, root)]
    best, best_m = Pair(0, 0, 0, 0), -1.0
    while waiting and -waiting[0][0] > best_m:
        _reach, _order, one, other = heapq.heappop(waiting)
        if len(one.parts) == len(other.parts) == 1:
            pair = one.best_with(other)
            if (lesser_m := min(pair.along_m, pair.straight_m)) > best_m:
                best, best_m = pair, lesser_m
            continue
        for a, b in product(one.parts, other.parts):
            # Of equal boxes the newest goes first, so that a pair is found before they multiply.
            heapq.heappush(waiting, (-a.reach_m(b), -next(tie_break), a, b))
    return best
