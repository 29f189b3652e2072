"""The two lines on which a Party's cells are assessed, laid end to end under one measure."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from lvlt.arrangement.parties import Party
from lvlt.radio import geodesy
from lvlt.radio.border import Border
from lvlt.radio.geodesy import Floats
from lvlt.radio.sea import Coast

STRETCH_KM = 3.0
DENSE_STEP_KM = 0.02
_PIECE_GAP_KM = 1e-6


class Course:
    """The border from west to east, then the line of §2.2 inside the other Party's territory.

    A position is a number of kilometres along both. The course is cut into stretches, none of
    which spans two pieces or crosses the shore.
    """

    def __init__(self, border: Border, party: Party, line_km: float) -> None:
        inner = _west_to_east(border.line_inside(party.other, line_km))
        if not inner:
            raise ValueError(f"No point of {party.other} is {line_km} km from the border.")
        shore = border.geography.sea.boundary
        corners, positions, cuts, start_km = [], [], [], 0.0
        for piece in [border.geography.line, *inner]:
            longitudes, latitudes = shapely.get_coordinates(
                piece.segmentize(geodesy.STRAIGHT_DEG)
            ).T
            plane_km = geodesy.project(latitudes, longitudes) / 1000
            along_km = np.append(0, np.hypot(*np.diff(plane_km, axis=0).T).cumsum())
            landings = shapely.get_coordinates(piece.intersection(shore))
            landings_km = shapely.line_locate_point(
                shapely.LineString(plane_km),
                shapely.points(geodesy.project(landings[:, 1], landings[:, 0]) / 1000),
            )
            even_km = np.linspace(0, along_km[-1], int(along_km[-1] / STRETCH_KM) + 2)
            corners.append(geodesy.geocentric_km(latitudes, longitudes))
            positions.append(start_km + along_km)
            cuts.append(start_km + np.union1d(even_km, landings_km))
            start_km += along_km[-1] + _PIECE_GAP_KM

        self._corners_km = np.concatenate(corners, axis=1)
        self._corner_positions_km = np.concatenate(positions)
        self.line_start_km = float(positions[1][0])
        self.starts_km = np.concatenate([piece[:-1] for piece in cuts])
        self.lengths_km = np.concatenate([np.diff(piece) for piece in cuts])
        self.middles_km = self.points_km(self.starts_km + self.lengths_km / 2)
        self.radii_km = self._radii_km()
        to_shore_km = border.derived(Coast).at_least_km(self.middles_km) - self.radii_km
        self.at_sea = border.at_sea(*geodesy.geographic(self.middles_km))
        self.inland_km = np.where(self.at_sea, 0, np.maximum(to_shore_km, 0))

    def points_km(self, positions_km: Floats) -> Floats:
        """Geocentric coordinates."""
        known = self._corner_positions_km
        return np.array([np.interp(positions_km, known, axis) for axis in self._corners_km])

    def on_line(self, positions_km: Floats) -> NDArray[np.bool_]:
        """True on the line of §2.2, false on the border."""
        return positions_km >= self.line_start_km

    @cached_property
    def dense_km(self) -> Floats:
        """Every corner, and positions between them at most 20 m apart."""
        known = self._corner_positions_km
        parts = np.ceil(np.diff(known) / DENSE_STEP_KM)
        return subdivided(known, parts)

    def _radii_km(self) -> Floats:
        """How far each stretch reaches from its middle."""
        ends_km = self.starts_km, self.starts_km + self.lengths_km
        radii_km = np.maximum(
            *(np.linalg.norm(self.points_km(end) - self.middles_km, axis=0) for end in ends_km)
        )
        stretch = self.starts_km.searchsorted(self._corner_positions_km, side="right") - 1
        reach_km = np.linalg.norm(self._corners_km - self.middles_km[:, stretch], axis=0)
        np.maximum.at(radii_km, stretch, reach_km)
        return radii_km


def subdivided(positions_km: Floats, parts: Floats) -> Floats:
    """The positions, with each step between them cut into so many equal parts.

    Nothing is put into the gap between two pieces, which is not on the course.
    """
    parts = np.where(np.diff(positions_km) < 2 * _PIECE_GAP_KM, 1, np.maximum(parts, 1))
    counts = np.append(0, parts.cumsum())
    return np.interp(np.arange(counts[-1] + 1), counts, positions_km)


def _west_to_east(lines: BaseGeometry) -> list[BaseGeometry]:
    pieces = [piece for piece in shapely.get_parts(lines) if piece.length]
    pieces = [p.reverse() if p.coords[0] > p.coords[-1] else p for p in pieces]
    return sorted(pieces, key=lambda piece: piece.coords[0])
