import json
from functools import lru_cache

from django.http import HttpRequest, HttpResponse
from django.views.decorators.gzip import gzip_page

from lvlt.office.geography import current_border
from lvlt.office.models import Version
from lvlt.office.pages.site import desk
from lvlt.radio.border import Border


@lru_cache(maxsize=2)
def _outlines_json(border: Border, line_km: float) -> str:
    outlines = border.outlines(line_km) | {"attribution": border.attribution}
    return json.dumps(outlines, separators=(",", ":"))


@desk.page("map/outlines.json", "outlines")
@gzip_page
def outlines(request: HttpRequest) -> HttpResponse:
    """The background of every map, which therefore needs no internet."""
    text = _outlines_json(current_border(), Version.on().line_distance_km)
    return HttpResponse(text, "application/geo+json")
