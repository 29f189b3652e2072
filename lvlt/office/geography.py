"""The border and the terrain that this installation predicts with."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from secrets import token_hex

from django.conf import settings
from django.utils.translation import gettext as _

from lvlt.arrangement.terms import Terms
from lvlt.audit.prepared import first, prepared
from lvlt.audit.rereading import read_once
from lvlt.mail.models import Document
from lvlt.office.models import Office, StoredTerrain
from lvlt.radio.border import Border
from lvlt.radio.prediction import Predictor
from lvlt.radio.terrain import Terrain, TerrainError


def current_border() -> Border:
    digest = _digest("border__sha256")
    return _official_border(digest) if digest else Border.bundled()


def border_of(office: Office) -> Border:
    """Takes no query while the office uses the bundled line."""
    return current_border() if office.border_id else Border.bundled()


def current_terrain() -> Terrain | None:
    """The terrain that the office has adopted, or else that of LVLT_TERRAIN_DIR."""
    digest = adopted_terrain_digest()
    return stored_terrain(digest) if digest else directory_terrain()


def has_terrain() -> bool:
    return bool(settings.LVLT_TERRAIN_DIR or adopted_terrain_digest())


def adopted_terrain_digest() -> str | None:
    return _digest("terrain__digest")


def directory_terrain() -> Terrain | None:
    """Needs no database."""
    return _terrain(settings.LVLT_TERRAIN_DIR) if settings.LVLT_TERRAIN_DIR else None


def stored_terrain(digest: str) -> Terrain:
    """Read from this host's copy of its files, so that predicting never asks the database."""
    folder = settings.LVLT_DATA_DIR / "terrain" / digest
    if not _copied_terrain(folder).has_its_files():  # the copy may be deleted at any time
        _copied_terrain.cache_clear()
    return _copied_terrain(folder)


def predictor_for(terms: Terms) -> Predictor:
    return Predictor(current_border(), current_terrain(), terms.line_distance_km)


def terrain_trouble() -> str:
    try:
        current_terrain()
    except TerrainError as error:
        return str(error)
    return ""


def predictor_for_pages(terms: Terms) -> Predictor:
    """For what is shown and never stored. Lost terrain files must not shut a case on the clock."""
    if terrain_trouble():  # which the banner tells
        return Predictor(current_border(), None, terms.line_distance_km)
    return predictor_for(terms)


_of_the_office = prepared(lambda field: Office.objects.values_list(field, flat=True)[:1])


@read_once
def _digest(field: str) -> str | None:
    return first(_of_the_office(field))


@lru_cache(maxsize=2)
def _official_border(digest: str) -> Border:
    document = Document.objects.filter(sha256=digest).earliest("pk")
    return Border.from_geojson(document.read(), document.name)


@lru_cache(maxsize=1)
def _terrain(directory: str) -> Terrain:
    return Terrain(Path(directory))


@lru_cache(maxsize=2)  # the one in use, and one on trial
def _copied_terrain(folder: Path) -> Terrain:
    with suppress(TerrainError):
        if (terrain := Terrain(folder)).digest == folder.name:
            return terrain
    words: dict[str, object] = {"folder": folder}
    try:
        _copy_files(StoredTerrain.objects.get(digest=folder.name), folder)
    except OSError as error:
        message = _("The stored terrain cannot be copied to %(folder)s: %(cause)s")
        raise TerrainError(message % (words | {"cause": error.strerror})) from error
    if (terrain := Terrain(folder)).digest != folder.name:
        message = _("The files in %(folder)s do not match the digest of the stored terrain.")
        raise TerrainError(message % words)
    return terrain


def _copy_files(stored: StoredTerrain, folder: Path) -> None:
    """Other processes may be doing the same, so each file appears whole or not at all."""
    settings.LVLT_DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    documents = stored.documents()
    while documents:  # each is let go once written: together they may be a gigabyte
        name, document = documents.popitem()
        part = folder / f".{token_hex(8)}"
        try:
            part.write_bytes(document.read())
            part.replace(folder / name)
        finally:
            part.unlink(missing_ok=True)
