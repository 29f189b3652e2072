"""The two kinds of terrain file. Each yields square blocks of heights, edges included."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lvlt.language import gettext as _

BLOCKS_PER_DEGREE = 4
_SAMPLES_BY_SIZE = {2 * (samples + 1) ** 2: samples for samples in (1200, 3600)}
_DEGREES = "EPSG:4326"


class TerrainError(ValueError):
    """The terrain data cannot be used. The message says why."""


def _unreadable(file: Path, cause: object) -> TerrainError:
    message = _("The terrain file %(file)s cannot be read: %(cause)s")
    return TerrainError(message % {"file": file.name, "cause": cause})


class HgtTile:
    def __init__(self, file: Path, south: int, west: int) -> None:
        self._file = file
        self.south, self.west, self.north, self.east = south, west, south + 1, west + 1
        try:
            size = file.stat().st_size
        except OSError as error:
            raise _unreadable(file, error) from error
        if size not in _SAMPLES_BY_SIZE:
            message = _(
                "The terrain tile %(file)s has %(size)d bytes, which fits neither a 1″ nor a 3″ "
                "SRTM tile. It may be cut short or still zipped."
            )
            raise TerrainError(message % {"file": file.name, "size": size})
        self.samples_per_degree = _SAMPLES_BY_SIZE[size]

    def block_m(self, south: float, west: float) -> NDArray[np.float32]:
        samples = self.samples_per_degree
        steps = samples // BLOCKS_PER_DEGREE
        bottom, left = round((self.north - south) * samples), round((west - self.west) * samples)
        try:
            tile = np.memmap(self._file, ">i2", "r", shape=(samples + 1, samples + 1))
        except (OSError, ValueError) as error:
            raise _unreadable(self._file, error) from error
        return np.array(tile[bottom - steps : bottom + 1, left : left + steps + 1], np.float32)


class GeoTiff:
    """Heights in metres in the first band, in any coordinate system, resampled to 1″ or 3″."""

    def __init__(self, file: Path) -> None:
        try:
            import rasterio
            from rasterio.warp import transform_bounds
        except ImportError as error:
            message = _(
                "The terrain file %(file)s is a GeoTIFF, which needs rasterio. "
                "Install it with: pip install rasterio"
            )
            raise TerrainError(message % {"file": file.name}) from error
        self._file = file
        try:
            with rasterio.open(file, driver="GTiff") as image:
                if not image.crs:
                    raise _unreadable(file, _("It names no coordinate system."))
                bounds = transform_bounds(image.crs, _DEGREES, *image.bounds)
                rows = image.height
        except rasterio.errors.RasterioError as error:
            raise _unreadable(file, error) from error
        self.west, self.east = sorted(bounds[::2])
        self.south, self.north = sorted(bounds[1::2])
        self.samples_per_degree = 3600 if rows / (self.north - self.south) > 1250 else 1200

    def block_m(self, south: float, west: float) -> NDArray[np.float32]:
        import rasterio
        from rasterio.warp import Resampling, reproject

        step_deg = 1 / self.samples_per_degree
        size = self.samples_per_degree // BLOCKS_PER_DEGREE + 1
        top = south + (size - 0.5) * step_deg
        heights_m = np.full((size, size), np.nan, np.float32)
        try:
            with rasterio.open(self._file, driver="GTiff") as image:
                reproject(
                    rasterio.band(image, 1),
                    heights_m,
                    src_nodata=-32768 if image.nodata is None else image.nodata,
                    dst_transform=rasterio.Affine(
                        step_deg, 0, west - step_deg / 2, 0, -step_deg, top
                    ),
                    dst_crs=_DEGREES,
                    dst_nodata=math.nan,
                    resampling=Resampling.bilinear,
                )
                return heights_m * image.scales[0] + image.offsets[0]
        except rasterio.errors.RasterioError as error:
            raise _unreadable(self._file, error) from error
