"""Fetches Copernicus GLO-90 from LVLT_TERRAIN_URL. Nothing calls this unless someone asked."""

import time
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from http.client import HTTPException, IncompleteRead
from io import BytesIO
from typing import TypeVar
from urllib.error import HTTPError
from urllib.request import urlopen

from django.conf import settings

from coordination.register.assessing import Progress
from coordination.terrain.checking import MOST_FILE_MB, Delivery
from lvlt.language import gettext as _
from lvlt.office.geography import border_of
from lvlt.office.models import Office
from lvlt.radio.copernicus import Corner, squares_near, tile_name
from lvlt.radio.terrain import TerrainError

T = TypeVar("T")

PAUSES_SECONDS = (1.0, 3.0, 9.0)  # before each further try
TIMEOUT_SECONDS = 30
REACH_KM = 16  # P.1546 looks at the ground this far from either end of a path
_PASSING = {HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS}


def border_area() -> list[Corner]:
    office = Office.current()
    return squares_near(border_of(office), office.border_area_km + REACH_KM)


def download(into: Delivery, progress: Progress) -> None:
    """Every tile of the border area that the source lists. Open sea has none."""
    listed = _fetched("tileList.txt", lambda content: set(content.decode("latin-1").split()))
    names = [name for corner in border_area() if (name := tile_name(*corner)) in listed]
    if not names:
        message = _("The list at %(address)s names no tile of the border area.")
        raise TerrainError(message % {"address": _address("tileList.txt")})
    for done, name in enumerate(names):
        progress(done, len(names))
        _fetched(f"{name}/{name}.tif", partial(_keep, into, f"{name}.tif"))
    progress(len(names), len(names))


def _keep(into: Delivery, name: str, content: bytes) -> None:
    into.add(name, BytesIO(content))
    if name not in into.files:
        raise TerrainError(_("%(file)s holds only voids, and no heights.") % {"file": name})


def _address(path: str) -> str:
    return f"{settings.LVLT_TERRAIN_URL.rstrip('/')}/{path}"


def _fetched(path: str, take: Callable[[bytes], T]) -> T:
    """What `take` refuses is fetched again too: it may have been spoilt on the way."""
    address, pauses = _address(path), list(PAUSES_SECONDS)
    if not address.lower().startswith(("https://", "http://")):
        raise TerrainError(_("LVLT_TERRAIN_URL must begin with https:// or http://."))
    while True:
        try:
            return take(_content_at(address))
        except (OSError, HTTPException, ValueError) as error:
            is_final = isinstance(error, HTTPError) and error.code < 500
            if not pauses or (is_final and getattr(error, "code", 0) not in _PASSING):
                message = _("%(address)s could not be fetched, and nothing was stored: %(cause)s")
                raise TerrainError(
                    message % {"address": address, "cause": _cause(error)}
                ) from error
        time.sleep(pauses.pop(0))


def _content_at(address: str) -> bytes:
    most = MOST_FILE_MB * 2**20
    with urlopen(address, timeout=TIMEOUT_SECONDS) as response:
        content: bytes = response.read(most + 1)
        if response.length and len(content) <= most:  # a read with a limit is silent about that
            raise IncompleteRead(content, response.length)
    return content


def _cause(error: Exception) -> object:
    if isinstance(error, IncompleteRead):
        return _("The file was cut short.")
    return error if isinstance(error, HTTPError) else getattr(error, "reason", error)
