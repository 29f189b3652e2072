"""Files from outside, gathered in a folder and read to their last byte before any is stored."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO

from lvlt.language import gettext as _
from lvlt.mail.documents import safe_name
from lvlt.radio.copernicus import corner_named_by
from lvlt.radio.terrain import TerrainError
from lvlt.radio.terrain_files import SUFFIXES, NotHeights, is_auxiliary, open_heights, unreadable

MOST_FILE_MB = 64
MOST_TOTAL_MB = 1000
_REGION = {"south": 52, "north": 61, "west": 14, "east": 34}  # what the widest border area spans
_SLACK_DEG = 0.01
_BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


class Delivery:
    """A method that raises `TerrainError` has kept nothing of the file that it names."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.files: dict[str, Path] = {}
        self.passed_over: list[str] = []

    def add_upload(self, name: str, stream: IO[bytes]) -> None:
        suffix = PurePosixPath(name).suffix.lower()
        if suffix == ".zip":
            self._add_archive(name, stream)
        elif suffix in SUFFIXES:
            self.add(name, stream)
        else:
            message = _("%(file)s is not a GeoTIFF, an SRTM .hgt tile or a zip file of those.")
            raise TerrainError(message % {"file": name})

    def add(self, path: str, stream: IO[bytes]) -> None:
        name = safe_name(PurePosixPath(path).name)
        if is_auxiliary(PurePosixPath(path)):
            self.passed_over.append(name)
            return
        content = stream.read(MOST_FILE_MB * 2**20 + 1)
        if name in self.files:
            if self.files[name].read_bytes() == content:
                return
            raise TerrainError(_("Two different files are named %(file)s.") % {"file": name})
        self._check_size(name, len(content))
        file = self._folder / name
        try:
            file.write_bytes(content)
        except OSError as error:
            raise unreadable(file, error.strerror) from error
        try:
            _check_heights(file)
        except NotHeights:
            self.passed_over.append(name)
        else:
            self.files[name] = file

    def _add_archive(self, name: str, stream: IO[bytes]) -> None:
        try:
            with zipfile.ZipFile(stream) as archive:
                for member in archive.infolist():
                    path = PurePosixPath(member.filename.replace("\\", "/"))
                    if path.suffix.lower() in SUFFIXES and not path.name.startswith("."):
                        with archive.open(member) as content:
                            self.add(str(path), content)
        except TerrainError:
            raise
        except _BROKEN_ARCHIVE as error:
            raise unreadable(Path(name), error) from error

    def _check_size(self, name: str, size: int) -> None:
        total = size + sum(file.stat().st_size for file in self.files.values())
        if size > MOST_FILE_MB * 2**20 or total > MOST_TOTAL_MB * 2**20:
            message = _(
                "%(file)s is too large to store: a file may have %(each)s MB, and all of them "
                "%(all)s MB. Larger terrain goes in LVLT_TERRAIN_DIR."
            )
            raise TerrainError(message % {"file": name, "each": MOST_FILE_MB, "all": MOST_TOTAL_MB})


@contextmanager
def delivery() -> Iterator[Delivery]:
    with TemporaryDirectory(prefix="lvlt-terrain-") as folder:
        yield Delivery(Path(folder))


def _check_heights(file: Path) -> None:
    heights = open_heights(file)
    words = {"file": file.name, "north": f"{heights.south:.1f}", "east": f"{heights.west:.1f}"}
    named = corner_named_by(file.name) or (heights.south, heights.west)
    if max(abs(named[0] - heights.south), abs(named[1] - heights.west)) > _SLACK_DEG:
        message = _(
            "%(file)s is not the tile that it names: it begins at %(north)s° N, %(east)s° E."
        )
        raise TerrainError(message % words)
    if not (
        heights.north > _REGION["south"]
        and heights.south < _REGION["north"]
        and heights.east > _REGION["west"]
        and heights.west < _REGION["east"]
    ):
        message = _("%(file)s lies far from the border, at %(north)s° N, %(east)s° E.")
        raise TerrainError(message % words)
    if not heights.has_ground():
        raise TerrainError(_("%(file)s holds only voids, and no heights.") % words)
