"""Ground heights from a directory of SRTM .hgt tiles or GeoTIFF files."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lvlt.language import gettext as _
from lvlt.radio.geodesy import Floats, as_floats
from lvlt.radio.terrain_files import BLOCKS_PER_DEGREE, GeoTiff, HgtTile, TerrainError

__all__ = ["Terrain", "TerrainError"]

_TILE_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})", re.IGNORECASE)
_CACHED_BLOCKS = 96  # 1.6 MB each at 1″; the border and both lines cross about 50
_EDGE_DEG = 0.001  # a file that reaches no further into a square only touches it
_BELIEVABLE_M = (-500, 9000)  # anything else marks a void


class Terrain:
    """Reads a quarter of a degree at a time. Keep one: it remembers what it has read."""

    def __init__(self, directory: Path) -> None:
        self.directory = Path(directory)
        if not self.directory.is_dir():
            message = _("The terrain directory %(directory)s does not exist.")
            raise TerrainError(message % {"directory": directory})
        files = [file for file in sorted(self.directory.rglob("*")) if file.name[0] != "."]
        tiles = [_tile(file) for file in files if file.suffix.lower() == ".hgt"]
        images = [GeoTiff(file) for file in files if file.suffix.lower() in {".tif", ".tiff"}]
        sources: list[HgtTile | GeoTiff] = [*tiles, *images]
        self._sources = sorted(sources, key=lambda source: -source.samples_per_degree)
        self._block = lru_cache(_CACHED_BLOCKS)(self._read_block)

    def heights_m(
        self, latitudes: ArrayLike, longitudes: ArrayLike, gaps: set[str] | None = None
    ) -> Floats:
        """The ground above sea level, or NaN where it is unknown; those tiles join `gaps`."""
        shape = as_floats(latitudes).shape
        north = as_floats(latitudes).ravel() * BLOCKS_PER_DEGREE
        east = as_floats(longitudes).ravel() * BLOCKS_PER_DEGREE
        rows, columns = np.floor(north), np.floor(east)
        blocks = rows * 4096 + columns
        heights_m = np.full(north.size, np.nan)
        # Neighbours mostly share a block, so the first of each run names them all.
        for block in np.unique(blocks[np.diff(blocks, prepend=np.inf) != 0]):
            inside = (blocks == block).nonzero()[0]
            row, column = int(rows[inside[0]]), int(columns[inside[0]])
            grid = self._block(row, column)
            if grid is not None:
                heights_m[inside] = _bilinear(grid, row + 1 - north[inside], east[inside] - column)
            if gaps is not None and np.isnan(heights_m[inside]).any():
                gaps.add(self._gap_name(row // BLOCKS_PER_DEGREE, column // BLOCKS_PER_DEGREE))
        return heights_m.reshape(shape)

    def _gap_name(self, south: int, west: int) -> str:
        name = f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"
        covered = any(_overlap_deg(source, south, west, 1) > _EDGE_DEG for source in self._sources)
        return f"{name} (voids)" if covered else name

    def _read_block(self, row: int, column: int) -> NDArray[np.float16] | None:
        """Rows from north to south. Coarser sources fill the voids of finer ones."""
        south, west = row / BLOCKS_PER_DEGREE, column / BLOCKS_PER_DEGREE
        grid = None
        overlaps = {s: _overlap_deg(s, south, west, 1 / BLOCKS_PER_DEGREE) for s in self._sources}
        covering = [source for source in self._sources if overlaps[source] > _EDGE_DEG]
        # SRTM tiles repeat their edges. A GeoTIFF may leave its last row to its neighbour.
        images = (source for source in self._sources if isinstance(source, GeoTiff))
        touching = [image for image in images if abs(overlaps[image]) <= _EDGE_DEG]
        for source in covering + touching:
            read_m = source.block_m(south, west)
            read_m[(read_m < _BELIEVABLE_M[0]) | (read_m > _BELIEVABLE_M[1])] = np.nan
            if grid is None:
                grid = read_m
            elif grid.shape == read_m.shape:
                grid = np.where(np.isnan(grid), read_m, grid)
            else:
                voids = np.isnan(grid).nonzero()
                grid[voids] = _bilinear(read_m, *(index / (len(grid) - 1) for index in voids))
            if not np.isnan(grid).any():
                break
        # Some models give the sea bed, but radio waves travel over the surface.
        return None if grid is None else np.maximum(grid, 0).astype(np.float16)


def _overlap_deg(source: HgtTile | GeoTiff, south: float, west: float, size_deg: float) -> float:
    """How far a file reaches into a square. Negative: how far it stays away."""
    return min(
        west + size_deg - source.west,
        source.east - west,
        south + size_deg - source.south,
        source.north - south,
    )


def _tile(file: Path) -> HgtTile:
    name = _TILE_NAME.search(file.name)
    if not name:
        message = _("The terrain tile %(file)s must be named after its corner, as in N56E024.hgt.")
        raise TerrainError(message % {"file": file.name})
    south = int(name[2]) * (1 if name[1].upper() == "N" else -1)
    west = int(name[4]) * (1 if name[3].upper() == "E" else -1)
    return HgtTile(file, south, west)


def _bilinear(grid: NDArray[np.floating], down: Floats, across: Floats) -> Floats:
    """`down` and `across` run from 0 to 1 over a square grid."""
    size = len(grid)
    down, across = down * (size - 1), across * (size - 1)
    row, column = (np.minimum(axis.astype(np.intp), size - 2) for axis in (down, across))
    down -= row
    across -= column
    flat, first = grid.ravel(), row * size + column
    a, b, c, d = (flat[step:].take(first).astype(np.float32) for step in (0, 1, size, size + 1))
    upper = a + (b - a) * across
    return upper + (c + (d - c) * across - upper) * down
