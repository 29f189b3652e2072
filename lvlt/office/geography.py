"""The border and the terrain that this installation predicts with."""

from functools import lru_cache
from pathlib import Path

from django.conf import settings

from lvlt.arrangement.terms import Terms
from lvlt.mail.models import Document
from lvlt.office.models import Office
from lvlt.radio.border import Border
from lvlt.radio.prediction import Predictor
from lvlt.radio.terrain import Terrain, TerrainError


def current_border() -> Border:
    digest = Office.objects.values_list("border__sha256", flat=True).first()
    return _official_border(digest) if digest else Border.bundled()


def border_of(office: Office) -> Border:
    """Takes no query while the office uses the bundled line."""
    return current_border() if office.border_id else Border.bundled()


def current_terrain() -> Terrain | None:
    return _terrain(settings.LVLT_TERRAIN_DIR) if settings.LVLT_TERRAIN_DIR else None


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


@lru_cache(maxsize=2)
def _official_border(digest: str) -> Border:
    document = Document.objects.filter(sha256=digest).earliest("pk")
    return Border.from_geojson(document.read(), document.name)


@lru_cache(maxsize=1)
def _terrain(directory: str) -> Terrain:
    return Terrain(Path(directory))
