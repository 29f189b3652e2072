"""Settings › Terrain: what is in use, what it covers, and the way to other terrain."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from coordination.models import TerrainTrial
from coordination.terrain import comparing, trials
from coordination.terrain.checking import delivery
from coordination.terrain.downloading import border_area
from lvlt.office.geography import current_terrain, terrain_trouble
from lvlt.office.models import Office, StoredTerrain
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Tone
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE, RELEASE
from lvlt.radio import copernicus
from lvlt.radio.terrain import Terrain, TerrainError, square_name

TITLE = _("Terrain")


@desk.page("terrain/", "terrain", menu=MenuItem(Section.SETTINGS, TITLE, 26))
def terrain_page(request: HttpRequest) -> HttpResponse:
    office, trial = Office.current(), trials.current_trial()
    in_use = None if terrain_trouble() else current_terrain()
    context: dict[str, Any] = {
        "title": TITLE,
        "office": office,
        "in_use": _described(in_use, office.terrain),
        "trial": trial,
        "address": settings.LVLT_TERRAIN_URL,
        "directory": settings.LVLT_TERRAIN_DIR,
        "credit": copernicus.CREDIT,
    }
    shown = in_use
    if trial and trial.state == TerrainTrial.State.READY:
        try:
            shown = comparing.terrain_of(trial)
            context["on_trial"] = _described(shown, trial.terrain)
            context["comparison"] = comparing.compare(trial)
        except TerrainError as error:  # the page must open, or the trial could not be discarded
            trial.error = str(error)
    return desk.render(
        request, "coordination/terrain.html", features=list(_coverage(shown)), **context
    )


def _described(terrain: Terrain | None, stored: StoredTerrain | None) -> dict[str, Any] | None:
    if terrain is None:
        return None
    return {
        "terrain": terrain,
        "documents": stored.documents() if stored else {},
        "missing": [square_name(*c) for c in border_area() if not terrain.reaches_into(*c)],
    }


def _coverage(terrain: Terrain | None) -> Iterator[features.Feature]:
    for south, west in border_area():
        if terrain is None or not terrain.reaches_into(south, west):
            yield features.area(
                _corners(south, west, south + 1, west + 1),
                tone=Tone.WARN,
                weight=1,
                dashed=True,
                title=square_name(south, west),
                text=gettext("No terrain"),
            )
    for name, bounds in terrain.extents() if terrain else ():
        yield features.area(_corners(*bounds), tone=Tone.GOOD, weight=1, title=name)


def _corners(south: float, west: float, north: float, east: float) -> list[features.Position]:
    return [(south, west), (north, west), (north, east), (south, east)]


@desk.page("terrain/progress/", "terrain_progress")
def progress(request: HttpRequest) -> HttpResponse:
    return JsonResponse(TerrainTrial.objects.values("state", "done", "total").first() or {})


@desk.page("terrain/fetch/", "terrain_fetch", PREPARE)
@require_POST
def fetch(request: HttpRequest) -> HttpResponse:
    trials.begin_download()
    return redirect("admin:terrain")


@desk.page("terrain/upload/", "terrain_upload", PREPARE)
@require_POST
def upload(request: HttpRequest) -> HttpResponse:
    if not (files := request.FILES.getlist("files")):
        raise Refused(gettext("Choose the files to upload."))
    with delivery() as delivered:
        for file in files:
            delivered.add_upload(file.name or "", file.open("rb"))
        trials.begin_with(delivered, adding="adding" in request.POST)
    return redirect("admin:terrain")


@desk.page("terrain/without/", "terrain_without", PREPARE)
@require_POST
def without(request: HttpRequest) -> HttpResponse:
    trials.begin_without()
    return redirect("admin:terrain")


@desk.page("terrain/catch-up/", "terrain_catch_up", PREPARE)
@require_POST
def catch_up(request: HttpRequest) -> HttpResponse:
    trials.catch_up(_trial_named_in(request))
    return redirect("admin:terrain")


@desk.page("terrain/discard/", "terrain_discard", PREPARE)
@require_POST
def discard(request: HttpRequest) -> HttpResponse:
    trials.discard(_trial_named_in(request))
    return redirect("admin:terrain")


@desk.page("terrain/adopt/", "terrain_adopt", RELEASE)
@require_POST
def adopt(request: HttpRequest) -> HttpResponse:
    count = trials.adopt(_trial_named_in(request), request.POST.get("seen", ""))
    text = gettext("Every cell has been assessed again. Judged otherwise: %(count)s.")
    messages.success(request, text % {"count": count})
    return redirect("admin:terrain")


def _trial_named_in(request: HttpRequest) -> int:
    pk = request.POST.get("trial", "")
    return int(pk) if pk.isdecimal() and len(pk) < 19 else 0
