"""How Copernicus GLO-90 names its tiles, and which of them a border needs."""

import math
import re

import shapely

from lvlt.radio import geodesy
from lvlt.radio.border import Border

SOURCE = "Copernicus GLO-90"
CREDIT = (
    "Produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved."
)
_TILE = re.compile(r"Copernicus_DSM_(?:COG_)?30_N(\d\d)_00_E(\d{3})_00_DEM\.tif")

Corner = tuple[int, int]  # south, west


def tile_name(south: int, west: int) -> str:
    return f"Copernicus_DSM_COG_30_N{south:02}_00_E{west:03}_00_DEM"


def corner_named_by(file_name: str) -> Corner | None:
    named = _TILE.fullmatch(file_name)
    return (int(named[1]), int(named[2])) if named else None


def squares_near(border: Border, km: float) -> list[Corner]:
    """The squares of one degree in which either country comes this close to the border."""
    return border.derived(_squares_near, float(km))


def _squares_near(border: Border, km: float) -> list[Corner]:
    line = geodesy.to_plane(border.geography.line).simplify(500)
    area = geodesy.to_degrees(shapely.segmentize(line.buffer(1000 * km), 5000))
    area &= shapely.union_all(list(border.geography.territories.values()))
    left, bottom, right, top = map(math.floor, area.bounds)
    return [
        (south, west)
        for south in range(bottom, top + 1)
        for west in range(left, right + 1)
        if area.intersects(shapely.box(west, south, west + 1, south + 1))
    ]
