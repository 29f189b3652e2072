"""Where a row is: by latitude and longitude, or on a national grid."""

import math
import re
from collections.abc import Collection
from types import SimpleNamespace

from lvlt.formats.faults import Fault
from lvlt.formats.tables.rows import Facts, missing_columns
from lvlt.formats.tables.table import Table
from lvlt.formats.values.coordinates import LKS_92, LKS_94, from_grid, grid_of
from lvlt.formats.values.ranges import out_of_range
from lvlt.language import gettext as _

LATITUDES, LONGITUDES = (53.0, 59.0), (19.0, 29.0)  # both countries, their sea and a margin
SAME_PLACE_M = 50  # whole seconds of arc are up to 18 m out
_METRES_PER_DEGREE = 111_300
_DEGREES, _GRID = ("latitude", "longitude"), ("northing", "easting")
_PARTS = ("minutes", "seconds", "hemisphere")


def in_region(latitude: float, longitude: float) -> bool:
    return LATITUDES[0] <= latitude <= LATITUDES[1] and LONGITUDES[0] <= longitude <= LONGITUDES[1]


def outside_fault(latitude: float, longitude: float) -> Fault:
    if in_region(longitude, latitude):
        sentence = _("Latitude %(latitude).5f and longitude %(longitude).5f are swapped.")
    else:
        sentence = _("%(latitude).5f, %(longitude).5f is in neither Latvia nor Lithuania.")
    return Fault(sentence % {"latitude": latitude, "longitude": longitude}, column="latitude")


def apart_m(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Good enough to tell one place from two."""
    east = (first[1] - second[1]) * math.cos(math.radians(first[0]))
    return math.hypot(first[0] - second[0], east) * _METRES_PER_DEGREE


class Positions:
    """Leaves `latitude` and `longitude` in each row's facts, or a fault."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._has_grid = all(map(table.header_of, _GRID))
        self._has_degrees = all(map(table.header_of, _DEGREES))
        named = re.search(r"LKS\W?(92|2020|94)", table.header_of("northing"), re.IGNORECASE)
        self._named_grid = named and (LKS_94 if named[1] == "94" else LKS_92)
        self._grids_used: set[str] = set()
        self._split_axes = [
            axis for axis in _DEGREES if any(table.header_of(f"{axis}_{p}") for p in _PARTS)
        ]

    def header_of(self, fact: str) -> str:
        """The column to name in a fault about any fact, the position included."""
        on_grid = fact == "latitude" and not self._has_degrees
        return self._table.header_of("northing" if on_grid else fact) or fact

    def missing_columns(self) -> list[Fault]:
        if self._has_grid:
            return []
        if any(map(self._table.header_of, _GRID)) and not self._has_degrees:
            return missing_columns(
                self._table, {"northing": "northing, x", "easting": "easting, y"}
            )
        return missing_columns(self._table, dict(zip(_DEGREES, _DEGREES, strict=True)))

    def remarks(self) -> list[str]:
        sentence = _("Positions were converted from %(grid)s, with %(column)s as the northing.")
        column = self._table.header_of("northing")
        return [sentence % {"grid": grid, "column": column} for grid in sorted(self._grids_used)]

    def doubt_whole_degrees(self, places: Collection[tuple[float, float]]) -> None:
        """Asks, if it looks as though the minutes and seconds of all `places` were lost."""
        whole = [all(place[axis] % 1 == 0 for place in places) for axis in (0, 1)]
        if places and (all(whole) or (any(whole) and len(places) > 2)):
            cause = _(
                "Every position lies on a whole degree, as if minutes and seconds were lost. "
                "Correct the file, or confirm this column's meaning."
            )
            self._table.doubt(_DEGREES[whole.index(True)], cause)

    def settle(self, facts: Facts) -> None:
        values = facts.values
        for axis in self._split_axes:
            self._join_parts(facts, axis)
        if self._has_grid and "northing" in values and "easting" in values:
            try:
                self._settle_grid(facts)
            except ValueError as error:
                facts.refuse("latitude", str(error), self._table.header_of("northing"))
        elif "latitude" not in values or "longitude" not in values:
            for fact in filter(facts.lacks, _DEGREES if self._has_degrees else _GRID):
                facts.refuse(fact, _("A value is needed."), self._table.header_of(fact))

    def _join_parts(self, facts: Facts, axis: str) -> None:
        """Degrees, minutes, seconds and hemisphere, each from its own column."""
        values, header_of = facts.values, self._table.header_of
        if axis not in values:
            return
        size, step = abs(values[axis]), 1.0
        for fact, share in ((f"{axis}_minutes", 1 / 60), (f"{axis}_seconds", 1 / 3600)):
            if not header_of(fact):
                continue
            if fact not in values:
                cause = "" if fact in facts.faulty else _("A value is needed.")
            elif faults := out_of_range(SimpleNamespace(**values), [fact]):
                cause = faults[0].cause
            elif abs(size / step - round(size / step)) > 1e-9 or step / share > 61:
                cause = _("Minutes need whole degrees before them, and seconds whole minutes.")
            else:
                size, step = size + values[fact] * share, share
                continue
            if cause:
                facts.refuse(fact, cause, header_of(fact))
            del values[axis]
            facts.faulty.add(axis)
            return
        is_negative = values[axis] < 0 or values.get(f"{axis}_hemisphere") == -1
        values[axis] = round(-size if is_negative else size, 9)

    def _settle_grid(self, facts: Facts) -> None:
        values = facts.values
        position = self._from_grid(values["northing"], values["easting"])
        if "latitude" not in values or "longitude" not in values:
            values["latitude"], values["longitude"] = position
        elif (off_m := apart_m(position, (values["latitude"], values["longitude"]))) > SAME_PLACE_M:
            raise ValueError(
                _("The grid position is %(distance).0f m from the latitude and longitude.")
                % {"distance": off_m}
            )

    def _from_grid(self, northing: float, easting: float) -> tuple[float, float]:
        # A GIS puts degrees under x and y, and here the two ranges cannot be confused.
        for position in ((northing, easting), (easting, northing)):
            if in_region(*position):
                return position
        grid = grid_of(northing, easting)
        numbers = {"northing": northing, "easting": easting, "grid": self._named_grid}
        if grid is None:
            raise ValueError(
                _(
                    "Northing %(northing).0f and easting %(easting).0f are on neither LKS-92 nor "
                    "LKS-94. Are they swapped? On these grids x is north."
                )
                % numbers
            )
        if self._named_grid not in (None, grid):
            raise ValueError(_("%(northing).0f is not a northing in %(grid)s.") % numbers)
        self._grids_used.add(grid)
        return from_grid(grid, northing, easting)
