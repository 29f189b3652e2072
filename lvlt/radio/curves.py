"""The tabulated field strengths of ITU-R P.1546, for 1 kW e.r.p."""

import csv
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np

from lvlt.radio.geodesy import Floats

BAND_FILE = Path(__file__).parent / "data" / "band_curves.csv"
HEIGHTS_M = (10, 20, 37.5, 75, 150, 300, 600, 1200)
_LG_HEIGHTS = np.log10(HEIGHTS_M)
_SURFACES = {"land": "land", "sea": "sea", "cold_sea": "sea"}  # the Baltic is a cold sea


class Figure:
    """The curves for one surface and share of time, at two nominal frequencies."""

    def __init__(self, distances_km: Floats, fields_dbuvm: Floats) -> None:
        # Each cell of the table becomes a + b·x + (c + d·x)·y, with x and y the logarithms of
        # distance and height. One look-up then interpolates both, and extrapolates at the edges.
        x, y = np.log10(distances_km)[:, None], _LG_HEIGHTS
        per_y = np.diff(fields_dbuvm, axis=2) / np.diff(y)
        terms = []
        for factor in (fields_dbuvm[:, :, :-1] - per_y * y[:-1], per_y):
            per_x = np.diff(factor, axis=1) / np.diff(x, axis=0)
            terms += [factor[:, :-1] - per_x * x[:-1], per_x]
        self._terms = np.reshape(terms, (4, 2, -1))
        self._inner_x, self._inner_y = x[1:-1, 0], y[1:-1]

    def at(self, distance_km: Floats, height_m: Floats | float) -> Floats:
        """A row of fields for each of the two frequencies."""
        x, y = np.log10(distance_km), np.log10(height_m)
        cell = self._inner_x.searchsorted(x) * (len(HEIGHTS_M) - 1) + self._inner_y.searchsorted(y)
        a, b, c, d = self._terms.take(cell, axis=2)
        return a + b * x + (c + d * x) * y


class Curves:
    def __init__(self, file: Path) -> None:
        columns = ["distance_km", *(f"h{height_m}" for height_m in HEIGHTS_M)]
        self._tables: dict[tuple[str, float, float], list[list[float]]] = defaultdict(list)
        self._figures: dict[tuple[str, tuple[int, int], float], Figure] = {}
        with file.open(encoding="utf-8", newline="") as lines:
            for row in csv.DictReader(lines):
                if surface := _SURFACES.get(row["path"]):
                    key = surface, float(row["frequency_mhz"]), float(row["time_percent"])
                    self._tables[key].append([float(row[column]) for column in columns])
        self._tables = dict(self._tables)

    @classmethod
    @cache
    def for_band(cls) -> "Curves":
        """What the Arrangement needs: 10 % of time, above 600 MHz."""
        return cls(BAND_FILE)

    def figure(self, surface: str, nominal_mhz: tuple[int, int], time_percent: float) -> Figure:
        key = surface, nominal_mhz, time_percent
        if key not in self._figures:
            try:
                both = np.array([self._tables[surface, mhz, time_percent] for mhz in nominal_mhz])
            except KeyError as error:
                raise ValueError(f"No curve for (surface, MHz, % of time) {error}.") from None
            self._figures[key] = Figure(both[0, :, 0], both[:, :, 1:])
        return self._figures[key]
