"""Reading an office's own border line from GeoJSON, and making sure that it is this border."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import LineString, Point, Polygon, shape
from shapely.geometry.base import BaseGeometry

from lvlt.arrangement.parties import Party
from lvlt.language import gettext as _
from lvlt.radio import geodesy

MAX_DEPARTURE_KM = 5  # from the bundled line: generous to a coarse map, fatal to another border
MAX_GAP_M = 100
_REGION = shapely.box(19, 53, 30, 60)
_AREAS = {"LVA", "LTU", "SEA"}


class BorderError(ValueError):
    """The file cannot serve as the border. The message says why."""


@dataclass(frozen=True)
class Geography:
    """Shapes in longitude and latitude. The line runs from west to east."""

    line: LineString
    territories: dict[Party, BaseGeometry]
    sea: BaseGeometry
    attribution: str


def read_official(data: bytes, bundled: Geography) -> Geography:
    text = _text(data)
    if not text.lstrip().startswith("{"):
        raise BorderError(
            _("The file is not GeoJSON. Export a shapefile or KML as GeoJSON, in WGS 84 degrees.")
        )
    try:
        document = json.loads(text)
        shapes = list(_shapes(document, ""))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, ShapelyError) as e:
        raise BorderError(_("The file is not valid GeoJSON: %(cause)s") % {"cause": e}) from e
    lines = [(label, part) for label, part in shapes if isinstance(part, LineString)]
    pieces = [part for label, part in lines if label == "BORDER"] or [part for _l, part in lines]
    if not pieces:
        raise BorderError(_("The file holds no line. The border must be a LineString."))
    _check_coordinates(pieces)
    known_line = geodesy.to_plane(bundled.line)
    _check_course(pieces, known_line)
    line = _joined(pieces, known_line)
    _check_whole(line, known_line)
    territories = {
        party: _area(shapes, party, bundled.territories[party])
        or _redrawn(bundled.territories[party], bundled.line, line)
        for party in Party
    }
    _check_territories(territories, line)
    sea = _area(shapes, "SEA", bundled.sea)
    credits = [str(document.get("attribution") or "")]
    if not {label for label, part in shapes if isinstance(part, Polygon)} >= _AREAS:
        credits.append(bundled.attribution)
    attribution = "; ".join(dict.fromkeys(filter(None, credits)))
    return Geography(line, territories, sea or shapely.from_wkb(bundled.sea.wkb), attribution)


def _text(data: bytes) -> str:
    """A GIS on Windows may write names in the Baltic code page, which spoils no coordinate."""
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1257", "replace")


def _shapes(node: Any, label: str) -> Iterator[tuple[str, BaseGeometry]]:
    """Each single line or polygon, with what its feature is called."""
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
            yield from _shapes(feature, "")
    elif node["type"] == "Feature":
        properties = node.get("properties") or {}
        names = [properties.get("kind"), properties.get("party"), properties.get("id")]
        names = [str(name).upper() for name in [*names, node.get("id")]]
        if node["geometry"]:
            known = (name for name in names if name in {"BORDER", *_AREAS})
            yield from _shapes(node["geometry"], next(known, ""))
    elif node["type"] == "GeometryCollection":
        for geometry in node["geometries"]:
            yield from _shapes(geometry, label)
    else:
        with np.errstate(invalid="ignore"):
            geometry = shapely.force_2d(shape(node))
        if not np.isfinite(shapely.get_coordinates(geometry)).all():
            raise ValueError(_("A coordinate is not a number."))
        yield from ((label, part) for part in shapely.get_parts(geometry) if part.length)


def _check_coordinates(pieces: list[LineString]) -> None:
    corners = shapely.get_coordinates(pieces)
    if np.abs(corners).max() > 360:
        raise BorderError(
            _("The coordinates are projected. Export the line in WGS 84 degrees (EPSG:4326).")
        )
    if shapely.contains_xy(_REGION, corners[:, 1], corners[:, 0]).all():
        raise BorderError(_("The axes are swapped. GeoJSON gives longitude first, then latitude."))
    if not shapely.contains_xy(_REGION, corners[:, 0], corners[:, 1]).all():
        raise BorderError(_("The line lies far from Latvia and Lithuania."))


def _farthest(line: BaseGeometry, other: BaseGeometry) -> dict[str, float]:
    """Where one line on the plane is farthest from another, and by how much."""
    outline = shapely.segmentize(line.simplify(50), 500)
    places = np.asarray(shapely.points(shapely.get_coordinates(outline)))
    distances_m = shapely.distance(places, other.simplify(50))
    return {"km": distances_m.max() / 1000, **_position(places[distances_m.argmax()])}


def _position(place: Point) -> dict[str, float]:
    longitude, latitude = geodesy.to_degrees(place).coords[0]
    return {"latitude": latitude, "longitude": longitude}


def _check_course(pieces: list[LineString], known_line: BaseGeometry) -> None:
    stray = _farthest(geodesy.to_plane(shapely.MultiLineString(pieces)), known_line)
    if stray["km"] > MAX_DEPARTURE_KM:
        message = _(
            "This is not the border between Latvia and Lithuania alone: at %(latitude).4f, "
            "%(longitude).4f the line is %(km).1f km away from it."
        )
        raise BorderError(message % stray)


def _check_whole(line: LineString, known_line: BaseGeometry) -> None:
    missed = _farthest(known_line, geodesy.to_plane(line))
    if missed["km"] > MAX_DEPARTURE_KM:
        message = _(
            "The line covers only part of the border: it stays %(km).1f km from %(latitude).4f, "
            "%(longitude).4f. It must run from the outer limit of the territorial sea to Belarus."
        )
        raise BorderError(message % missed)


def _joined(pieces: list[LineString], known_line: BaseGeometry) -> LineString:
    """One line from west to east, out of pieces in any order and direction."""
    merged = shapely.get_parts(shapely.line_merge(shapely.union_all(pieces)))
    # A single piece is taken as drawn: merging would cut it wherever it touches itself.
    unused = [shapely.get_coordinates(part) for part in (pieces if len(pieces) == 1 else merged)]
    tip = shapely.get_coordinates(known_line)[0]
    chain = []
    while unused:
        ends = np.concatenate([corners[[0, -1]] for corners in unused])
        nearest = np.hypot(*(geodesy.project(ends[:, 1], ends[:, 0]) - tip).T).argmin()
        chain.append(unused.pop(nearest // 2)[:: -1 if nearest % 2 else 1])
        tip = geodesy.project(chain[-1][-1, 1], chain[-1][-1, 0])[0]
    for before, after in pairwise(chain):
        gap_m = geodesy.WGS84.inv(*before[-1], *after[0])[2]
        if gap_m > MAX_GAP_M:
            message = _(
                "The pieces do not form one line: there is a gap or a branch of %(metres)d m "
                "at %(latitude).4f, %(longitude).4f."
            )
            longitude, latitude = before[-1]
            raise BorderError(
                message % {"metres": gap_m, "latitude": latitude, "longitude": longitude}
            )
    return shapely.remove_repeated_points(LineString(np.concatenate(chain)), 1e-8)


def _area(
    shapes: list[tuple[str, BaseGeometry]], name: str, bundled: BaseGeometry
) -> BaseGeometry | None:
    parts = [part for label, part in shapes if label == name and isinstance(part, Polygon)]
    if not parts:
        return None
    area = shapely.union_all(shapely.make_valid(parts, method="structure", keep_collapsed=False))
    if area.intersection(bundled).area < bundled.area / 2:
        message = _("The polygon “%(name)s” does not cover the area that it is named after.")
        raise BorderError(message % {"name": name})
    return area


def _redrawn(territory: BaseGeometry, old_line: LineString, line: LineString) -> BaseGeometry:
    """A bundled territory with its side along the border replaced by the new line."""
    ring = shapely.get_coordinates(territory)[:-1]
    west, east = shapely.get_coordinates(old_line)[[0, -1]]
    ring = np.roll(ring, -np.hypot(*(ring - east).T).argmin(), axis=0)
    turn = np.hypot(*(ring - west).T).argmin()
    ways_west = ring[1:turn], ring[:turn:-1]
    outer = max(ways_west, key=lambda way: old_line.distance(Point(way[len(way) // 2])))
    outline = Polygon(np.concatenate([shapely.get_coordinates(line), outer]))
    return shapely.make_valid(outline, method="structure", keep_collapsed=False)


def _check_territories(territories: dict[Party, BaseGeometry], line: LineString) -> None:
    """A territory that stops short of the border would lose part of its 6 km line."""
    for party, territory in territories.items():
        apart = _farthest(geodesy.to_plane(line), geodesy.to_plane(territory.boundary))
        if apart["km"] > 1:
            message = _(
                "The territory of %(party)s does not follow the line: at %(latitude).4f, "
                "%(longitude).4f they are %(km).1f km apart."
            )
            raise BorderError(message % {"party": party, **apart})
