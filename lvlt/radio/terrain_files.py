"""The two kinds of terrain file. Each yields square blocks of heights, edges included."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lvlt.language import gettext as _

BLOCKS_PER_DEGREE = 4
_SAMPLES_BY_SIZE = {2 * (samples + 1) ** 2: samples for samples in (1200, 3600)}
_DEGREES = "EPSG:4326"
SUFFIXES = {".hgt", ".tif", ".tiff"}
BELIEVABLE_M = (-500, 9000)  # anything else marks a void
_TILE_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})", re.IGNORECASE)
# What comes beside the heights of Copernicus, ASTER and ALOS: masks, errors, counts and pictures.
_AUXILIARY_FOLDERS = {"AUXFILES", "PREVIEW"}
_AUXILIARY_NAME = re.compile(r"_(ACM|EDM|FLM|HEM|WBM|MSK|NUM|STK|QL)$", re.IGNORECASE)
_MOST_PIXELS_CHECKED = 400_000_000


class TerrainError(ValueError):
    """The terrain data cannot be used. The message says why."""


class NotHeights(TerrainError):
    """A sound file of something else, such as a mask or a picture."""


def is_auxiliary(path: PurePath) -> bool:
    """By its name alone: a mask of height errors looks just like low ground."""
    in_folder = not _AUXILIARY_FOLDERS.isdisjoint(part.upper() for part in path.parent.parts)
    return in_folder or bool(_AUXILIARY_NAME.search(path.stem))


def open_heights(file: Path) -> "HgtTile | GeoTiff":
    if file.suffix.lower() != ".hgt":
        return GeoTiff(file)
    name = _TILE_NAME.search(file.name)
    if not name:
        message = _("The terrain tile %(file)s must be named after its corner, as in N56E024.hgt.")
        raise TerrainError(message % {"file": file.name})
    south = int(name[2]) * (1 if name[1].upper() == "N" else -1)
    west = int(name[4]) * (1 if name[3].upper() == "E" else -1)
    return HgtTile(file, south, west)


def _any_believable(heights_m: NDArray[Any]) -> bool:
    return bool(np.any((heights_m >= BELIEVABLE_M[0]) & (heights_m <= BELIEVABLE_M[1])))


def unreadable(file: Path, cause: object) -> TerrainError:
    message = _("The terrain file %(file)s cannot be read: %(cause)s")
    return TerrainError(message % {"file": file.name, "cause": cause})


class HgtTile:
    def __init__(self, file: Path, south: int, west: int) -> None:
        self.file = file
        self.south, self.west, self.north, self.east = south, west, south + 1, west + 1
        try:
            size = file.stat().st_size
        except OSError as error:
            raise unreadable(file, error) from error
        if size not in _SAMPLES_BY_SIZE:
            message = _(
                "The terrain tile %(file)s has %(size)d bytes, which fits neither a 1″ nor a 3″ "
                "SRTM tile. It may be cut short or still zipped."
            )
            raise TerrainError(message % {"file": file.name, "size": size})
        self.samples_per_degree = _SAMPLES_BY_SIZE[size]

    def has_ground(self) -> bool:
        return _any_believable(np.fromfile(self.file, ">i2"))

    def block_m(self, south: float, west: float) -> NDArray[np.float32]:
        samples = self.samples_per_degree
        steps = samples // BLOCKS_PER_DEGREE
        bottom, left = round((self.north - south) * samples), round((west - self.west) * samples)
        try:
            tile = np.memmap(self.file, ">i2", "r", shape=(samples + 1, samples + 1))
        except (OSError, ValueError) as error:
            raise unreadable(self.file, error) from error
        return np.array(tile[bottom - steps : bottom + 1, left : left + steps + 1], np.float32)


class GeoTiff:
    """Heights in metres in the first band, in any coordinate system, resampled to 1″ or 3″."""

    def __init__(self, file: Path) -> None:
        self.file = file
        with self._opened() as image:
            from rasterio.warp import transform_bounds

            # A byte ends at 255 m, below the highest ground of either country.
            if image.dtypes[0] in {"uint8", "int8"} or image.dtypes[0].startswith("complex"):
                raise NotHeights(file.name)
            if not image.crs:
                raise unreadable(file, _("It names no coordinate system."))
            bounds = transform_bounds(image.crs, _DEGREES, *image.bounds)
            rows, kind = image.height, np.dtype(image.dtypes[0])
            usual_void = np.iinfo(kind).max if kind.kind == "u" else -32768
            self._void = usual_void if image.nodata is None else image.nodata
        self.west, self.east = sorted(bounds[::2])
        self.south, self.north = sorted(bounds[1::2])
        if not 0 < self.north - self.south < math.inf:
            raise unreadable(file, _("It names no coordinate system."))
        self.samples_per_degree = 3600 if rows / (self.north - self.south) > 1250 else 1200

    def has_ground(self) -> bool:
        """Reads every pixel, and so also finds a file that was cut short."""
        found = False
        with self._opened() as image:
            if image.width * image.height > _MOST_PIXELS_CHECKED:
                raise unreadable(self.file, _("It has too many pixels."))
            for _index, window in image.block_windows(1):
                values = image.read(1, window=window)
                known = values[values != self._void]
                found = found or _any_believable(known * image.scales[0] + image.offsets[0])
        return found

    def block_m(self, south: float, west: float) -> NDArray[np.float32]:
        import rasterio
        from rasterio.warp import Resampling, reproject

        step_deg = 1 / self.samples_per_degree
        size = self.samples_per_degree // BLOCKS_PER_DEGREE + 1
        top = south + (size - 0.5) * step_deg
        heights_m = np.full((size, size), np.nan, np.float32)
        with self._opened() as image:
            reproject(
                rasterio.band(image, 1),
                heights_m,
                src_nodata=self._void,
                dst_transform=rasterio.Affine(step_deg, 0, west - step_deg / 2, 0, -step_deg, top),
                dst_crs=_DEGREES,
                dst_nodata=math.nan,
                resampling=Resampling.bilinear,
            )
            return heights_m * image.scales[0] + image.offsets[0]

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        """Opened for each reading, so that no process inherits another's place in the file."""
        try:
            import rasterio  # only here, because it is slow to import
            from rasterio._err import CPLE_BaseError
        except ImportError as error:
            message = _(
                "The terrain file %(file)s is a GeoTIFF, which needs rasterio. "
                "Install it with: pip install rasterio"
            )
            raise TerrainError(message % {"file": self.file.name}) from error
        try:
            with rasterio.open(self.file, driver="GTiff") as image:
                yield image
        except TerrainError:
            raise
        except (rasterio.errors.RasterioError, CPLE_BaseError, ValueError) as error:
            cause = str(error.__cause__ or error).replace(f"{self.file.parent}/", "")
            raise unreadable(self.file, cause) from error
