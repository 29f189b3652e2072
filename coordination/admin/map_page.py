from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page

from coordination.atlas import cell_features, layers
from coordination.models import Cell, Standing
from lvlt.office.site import MenuItem, Section, desk

TITLE = _("Map of the border")


@desk.page("map/", "map", menu=MenuItem(Section.REGISTER, TITLE, 5))
def map_page(request: HttpRequest) -> HttpResponse:
    query = urlencode({name: str(value) for name, value in request.GET.items() if value})
    context = {"title": TITLE, "standings": Standing.choices, "query": query}
    return desk.render(request, "coordination/map.html", **context)


@desk.page("map/features.json", "map_features")
@gzip_page
def map_features(request: HttpRequest) -> HttpResponse:
    """Takes the filters of the list of cells. Unfiltered, it has every layer."""
    cell_admin: Any = admin.site.get_model_admin(Cell)
    cells = cell_admin.listed(request)
    if request.GET.get("standing__exact") != Standing.RETIRED:
        cells = cells.in_use()
    features = [*cell_features(cells), *(() if request.GET else layers.collect())]
    return JsonResponse({"type": "FeatureCollection", "features": features})
