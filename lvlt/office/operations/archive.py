"""A backup file: a ZIP of `manifest.json` and one `tables/<name>.jsonl` for each table.

Every later release must read what this one writes. Raise FORMAT for any change, and go on
reading the earlier ones.
"""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import cast
from zipfile import ZIP_DEFLATED, BadZipFile, ZipExtFile, ZipFile

from django.core.management import CommandError

FORMAT = 1
MARK = b"lvlt backup"
MANIFEST = "manifest.json"
# All that zipfile and json raise for bytes that are not what they should be.
DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError, OSError)


@dataclass(frozen=True)
class Contents:
    columns: list[str]
    rows: int
    last_id: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    party: str
    made_at: str
    migrations: list[str]  # each as app.name
    tables: dict[str, Contents] = field(default_factory=dict)
    format: int = FORMAT

    def summary(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{rows} rows of {self.party} as of {self.made_at}"


def member(table: str) -> str:
    return f"tables/{table}.jsonl"


@contextmanager
def writing(path: Path, manifest: Manifest) -> Iterator[ZipFile]:
    """The file appears whole or not at all, and only its owner may read it."""
    try:
        _refuse_other_file(path)
        handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".part")
        try:
            with os.fdopen(handle, "wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive:
                    archive.comment = MARK
                    yield archive
                    archive.writestr(MANIFEST, json.dumps(asdict(manifest), indent=1))
                file.flush()
                os.fsync(handle)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        folder = os.open(path.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)
    except OSError as error:
        raise CommandError(f"{path} cannot be written: {error.strerror}.") from error


def _refuse_other_file(path: Path) -> None:
    """A slip of the hand must not replace, say, the database itself."""
    if not path.exists():
        return
    if path.is_file():
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - len(MARK), 0))
            if file.read() in (MARK, b""):
                return
    raise CommandError(f"{path} exists and is not a backup, so it is not replaced.")


def add_table(archive: ZipFile, name: str, lines: Iterable[bytes]) -> tuple[int, str]:
    """Returns the number of rows and their SHA-256."""
    rows, digest = 0, hashlib.sha256()
    with archive.open(member(name), "w", force_zip64=True) as file:
        for line in lines:
            file.write(line)
            digest.update(line)
            rows += 1
    return rows, digest.hexdigest()


@contextmanager
def reading(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Checks the whole file first."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise CommandError(f"{path} cannot be read: {error.strerror}.") from error
    with file:
        try:
            archive = ZipFile(file)
            manifest = _checked_manifest(archive)
        except DAMAGE as error:
            raise CommandError(f"{path} is damaged, or is not a backup of lvlt: {error}") from error
        with archive:
            yield archive, manifest


def _checked_manifest(archive: ZipFile) -> Manifest:
    stated = json.loads(archive.read(MANIFEST))
    if stated["format"] > FORMAT:
        raise CommandError("The backup was made by a later release of lvlt. Install that release.")
    tables = {name: Contents(**contents) for name, contents in dict(stated["tables"]).items()}
    for name, contents in tables.items():
        with cast(ZipExtFile, archive.open(member(name))) as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != contents.sha256:
                raise ValueError(f"the checksum of {name} is wrong")
    return Manifest(**stated | {"tables": tables})
