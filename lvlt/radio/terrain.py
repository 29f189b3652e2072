"""Ground heights from a directory of SRTM .hgt tiles or GeoTIFF files."""

import hashlib
import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lvlt.language import gettext as _
from lvlt.radio import copernicus
from lvlt.radio.geodesy import Floats, as_floats
from lvlt.radio.terrain_files import (
    BELIEVABLE_M,
    BLOCKS_PER_DEGREE,
    SUFFIXES,
    GeoTiff,
    HgtTile,
    NotHeights,
    TerrainError,
    is_auxiliary,
    open_heights,
    unreadable,
)

__all__ = ["Terrain", "TerrainError"]

_CACHED_BLOCKS = 96  # 1.6 MB each at 1″; the border and both lines cross about 50
_EDGE_DEG = 0.001  # a file that reaches no further into a square only touches it
_PATCHES = 75  # along each side of a block; the lowest ground of each is remembered
_PATCHES_PER_DEGREE = _PATCHES * BLOCKS_PER_DEGREE
_LEAST_KM_PER_DEGREE = 110.5


@dataclass(frozen=True)
class Floors:
    """The lowest ground of patches, in rows from south to north. NaN where some is unknown."""

    lowest_m: NDArray[np.floating]
    first_row: int
    first_column: int

    def near_m(self, latitudes: Floats, longitudes: Floats, radius_km: float) -> Floats:
        """A floor under the ground this near to each place. Both must lie well inside."""
        patch_km = _LEAST_KM_PER_DEGREE / _PATCHES_PER_DEGREE
        narrowest_km = patch_km * math.cos(math.radians(np.abs(latitudes).max()))
        lowest_m, indices = self.lowest_m, []
        for degrees, first, size_km in (
            (latitudes, self.first_row, patch_km),
            (longitudes, self.first_column, narrowest_km),
        ):
            reach = math.ceil(radius_km / size_km)
            for _step in range(2 * reach):
                lowest_m = np.minimum(lowest_m[:-1], lowest_m[1:])
            lowest_m = lowest_m.T
            indices.append(np.floor(degrees * _PATCHES_PER_DEGREE).astype(np.intp) - first - reach)
        return lowest_m[tuple(indices)].astype(float)


class Terrain:
    """Reads a quarter of a degree at a time. Keep one: it remembers what it has read."""

    def __init__(self, directory: Path) -> None:
        self.directory = Path(directory)
        if not self.directory.is_dir():
            message = _("The terrain directory %(directory)s does not exist.")
            raise TerrainError(message % {"directory": directory})
        self.passed_over: list[str] = []  # the names of files that are not heights
        self._sources: list[HgtTile | GeoTiff] = []
        for file in sorted(self.directory.rglob("*")):
            if file.suffix.lower() in SUFFIXES and file.name[0] != "." and not file.is_dir():
                self._add(file)
        self._sources.sort(key=lambda one: (-one.samples_per_degree, isinstance(one, GeoTiff)))
        self.source = source_of([one.file.name for one in self._sources])
        self._block = lru_cache(_CACHED_BLOCKS)(self._read_block)

    def _add(self, file: Path) -> None:
        try:
            if is_auxiliary(file.relative_to(self.directory)):
                raise NotHeights(file.name)
            self._sources.append(open_heights(file))
        except NotHeights:
            self.passed_over.append(file.name)

    @cached_property
    def digest(self) -> str:
        return digest_of((one.file.name, sha256_of(one.file)) for one in self._sources)

    @property
    def credit(self) -> str:
        return credit_for(self.source)

    def has_its_files(self) -> bool:
        return all(source.file.exists() for source in self._sources)

    def extents(self) -> list[tuple[str, tuple[float, float, float, float]]]:
        """Each file's name, and its south, west, north and east."""
        return [(s.file.name, (s.south, s.west, s.north, s.east)) for s in self._sources]

    def reaches_into(self, south: int, west: int) -> bool:
        """Whether some file covers any of the square of one degree with this corner."""
        return any(_overlap_deg(source, south, west, 1) > _EDGE_DEG for source in self._sources)

    def heights_m(
        self, latitudes: ArrayLike, longitudes: ArrayLike, gaps: set[str] | None = None
    ) -> Floats:
        """The ground above sea level, or NaN where it is unknown; those tiles join `gaps`."""
        shape = as_floats(latitudes).shape
        north = as_floats(latitudes).ravel() * BLOCKS_PER_DEGREE
        east = as_floats(longitudes).ravel() * BLOCKS_PER_DEGREE
        heights_m = np.full(north.size, np.nan)
        for row, column, inside in _by_block(north, east):
            grid = self._block(row, column)
            if grid is not None:
                heights_m[inside] = _bilinear(grid, row + 1 - north[inside], east[inside] - column)
            if gaps is not None and np.isnan(heights_m[inside]).any():
                gaps.add(self._gap_name(row // BLOCKS_PER_DEGREE, column // BLOCKS_PER_DEGREE))
        return heights_m.reshape(shape)

    def floors(self, latitude: float, longitude: float, radius_km: float) -> "Floors":
        """The lowest ground of each small patch within the radius."""
        north_deg = radius_km / _LEAST_KM_PER_DEGREE
        east_deg = north_deg / math.cos(math.radians(min(abs(latitude) + north_deg, 89)))
        south, west = latitude - north_deg, longitude - east_deg
        across = list(_patches(west, longitude + east_deg))
        strips = [
            np.hstack([self._floors_m(row, column)[rows, columns] for column, columns in across])
            for row, rows in _patches(south, latitude + north_deg)
        ]
        corner = (math.floor(degrees * _PATCHES_PER_DEGREE) for degrees in (south, west))
        return Floors(np.vstack(strips), *corner)

    @cached_property
    def _floors_m(self) -> Callable[[int, int], NDArray[np.floating]]:
        return cache(lambda row, column: _lowest_of_patches(self._block(row, column)))

    def _gap_name(self, south: int, west: int) -> str:
        name = square_name(south, west)
        return f"{name} (voids)" if self.reaches_into(south, west) else name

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
            read_m[(read_m < BELIEVABLE_M[0]) | (read_m > BELIEVABLE_M[1])] = np.nan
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


def square_name(south: int, west: int) -> str:
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def sha256_of(file: Path) -> str:
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(file, error.strerror) from error


def digest_of(files: Iterable[tuple[str, str]]) -> str:
    """Of names with their SHA-256. Anyone can check it: `sha256sum * | sha256sum`."""
    listing = "".join(f"{sha256}  {name}\n" for name, sha256 in sorted(files))
    return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()


def source_of(names: Collection[str]) -> str:
    """In English, for letters. A file's name is all that tells where it came from."""

    def kind(name: str) -> str:
        if copernicus.corner_named_by(name):
            return copernicus.SOURCE
        return "SRTM .hgt tiles" if name.lower().endswith(".hgt") else "GeoTIFF files"

    return " and ".join(sorted(set(map(kind, names)))) or "no files"


def credit_for(source: str) -> str:
    return copernicus.CREDIT if copernicus.SOURCE in source else ""


def _overlap_deg(source: HgtTile | GeoTiff, south: float, west: float, size_deg: float) -> float:
    """How far a file reaches into a square. Negative: how far it stays away."""
    return min(
        west + size_deg - source.west,
        source.east - west,
        south + size_deg - source.south,
        source.north - south,
    )


def _by_block(north: Floats, east: Floats) -> Iterator[tuple[int, int, NDArray[np.intp] | slice]]:
    """The row and column of each block that holds some of the places, and which those are."""
    rows, columns = np.floor(north), np.floor(east)
    blocks = rows * 4096 + columns
    # Neighbours mostly share a block, so the first of each run names them all.
    changes = (blocks[1:] != blocks[:-1]).nonzero()[0]
    if changes.size:
        for block in {blocks.item(0), *blocks[changes + 1].tolist()}:
            inside = (blocks == block).nonzero()[0]
            yield int(rows[inside[0]]), int(columns[inside[0]]), inside
    elif blocks.size:
        yield int(rows[0]), int(columns[0]), slice(None)


def _patches(start_deg: float, end_deg: float) -> Iterator[tuple[int, slice]]:
    """Along one axis: each block that the range enters, and its patches within the range."""
    first, last = (math.floor(deg * _PATCHES_PER_DEGREE) for deg in (start_deg, end_deg))
    for block in range(first // _PATCHES, last // _PATCHES + 1):
        yield block, slice(max(first - block * _PATCHES, 0), last + 1 - block * _PATCHES)


def _lowest_of_patches(grid: NDArray[np.floating] | None) -> NDArray[np.floating]:
    """Rows from south to north. A patch includes the samples on and just beyond its edges."""
    if grid is None:
        return np.full((_PATCHES, _PATCHES), np.nan)
    edges = np.linspace(0, len(grid) - 1, _PATCHES + 1)
    spans = [slice(math.floor(start), math.ceil(end) + 1) for start, end in pairwise(edges)]
    grid = grid[::-1].astype(np.float32)
    strips = np.array([grid[span].min(axis=0) for span in spans])
    return np.array([strips[:, span].min(axis=1) for span in spans]).T


def _bilinear(grid: NDArray[np.floating], down: Floats, across: Floats) -> NDArray[np.floating]:
    """`down` and `across` run from 0 to 1 over a square grid."""
    size = len(grid)
    # Single precision places a sample to a centimetre, and takes half the time.
    y, x = ((axis * (size - 1)).astype(np.float32) for axis in (down, across))
    row, column = np.floor(y).clip(0, size - 2), np.floor(x).clip(0, size - 2)
    y -= row
    x -= column
    flat, first = grid.ravel(), row.astype(np.intp) * size + column.astype(np.intp)
    a, b, c, d = (flat[step:].take(first).astype(np.float32) for step in (0, 1, size, size + 1))
    upper = a + (b - a) * x
    return upper + (c + (d - c) * x - upper) * y
