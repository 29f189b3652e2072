from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page

from coordination.admin.days import DayForm, as_on_the_day
from coordination.models import Cell, Standing
from coordination.register.atlas import Signs, cells_on_the_site_of, layers, site_on_a_day
from lvlt.office.pages.features import Feature
from lvlt.office.pages.site import MenuItem, Section, desk

TITLE = _("Map of the border")


@desk.page("map/", "map", menu=MenuItem(Section.REGISTER, TITLE, 5))
def map_page(request: HttpRequest) -> HttpResponse:
    query = urlencode({name: str(value) for name, value in request.GET.items() if value})
    context: dict[str, Any] = {"title": TITLE, "standings": Standing.choices, "query": query}
    context["day_form"] = DayForm(request.GET)
    return desk.render(request, "coordination/map.html", **context)


@desk.page("map/features.json", "map_features")
@gzip_page
def map_features(request: HttpRequest) -> HttpResponse:
    """A point for each site."""
    return _with_layers(request, _signs(request).as_points())


@desk.page("map/signs.json", "map_signs")
@gzip_page
def map_signs(request: HttpRequest) -> HttpResponse:
    """The same in a fifth of the size, which is what the page draws."""
    return _with_layers(request, _signs(request).as_crowds())


def _signs(request: HttpRequest) -> Signs:
    """Takes the filters of the list of cells."""
    if DayForm(request.GET).day:
        return Signs.on_a_day(_cells_of_the_day(request), request.GET.urlencode())
    return Signs.of(_cells_shown(request), request.GET.urlencode())


def _with_layers(request: HttpRequest, signs: list[Feature]) -> HttpResponse:
    """Unfiltered, the map has every layer."""
    features = [*signs, *(() if request.GET else layers.collect())]
    collection = {"type": "FeatureCollection", "features": features}
    return JsonResponse(collection, json_dumps_params={"separators": (",", ":")})


@desk.page("map/site/<int:pk>/", "map_site")
def map_site(request: HttpRequest, pk: int) -> HttpResponse:
    cell = get_object_or_404(Cell, pk=pk)
    if (asked := DayForm(request.GET)).day:
        cells = _cells_of_the_day(request, station=cell.station_id)
        return JsonResponse({"items": site_on_a_day(pk, cells, asked.query)})
    return JsonResponse({"items": cells_on_the_site_of(cell, _cells_shown(request))})


def _cells_shown(request: HttpRequest) -> Any:
    cell_admin: Any = admin.site.get_model_admin(Cell)
    cells = cell_admin.listed(request) if request.GET else Cell.objects.all()
    return cells if request.GET.get("standing__exact") == Standing.RETIRED else cells.in_use()


def _cells_of_the_day(request: HttpRequest, **among: Any) -> list[Cell]:
    cell_admin: Any = admin.site.get_model_admin(Cell)
    cells = as_on_the_day(request, cell_admin.listed(request).filter(**among))
    shows_retired = request.GET.get("standing__exact") == Standing.RETIRED
    return [cell for cell in cells if shows_retired or not cell.retired]
