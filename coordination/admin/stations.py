from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from coordination.admin.register_forms import NamedForm, StationForm
from coordination.models import Cell, Operator, Station
from coordination.register import editing
from coordination.register.atlas import cell_features
from coordination.register.close_calls import mark_close_calls
from lvlt.formats.values.parsing import format_dms
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Link, Tone, decimal, link_to
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.site import Section
from lvlt.office.text import Text


@admin.register(Operator)
class OperatorAdmin(RecordAdmin):
    section, menu_rank = Section.REGISTER, 50
    empty_text = _("Operators appear here when you upload their cells, or add them by hand.")
    list_display = ["name", "station_count"]
    form, fields = NamedForm, ["name"]
    page_template = "coordination/operator.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Operator]:
        return (
            super().get_queryset(request).annotate(station_count=Count("stations")).order_by("name")
        )

    @admin.display(description=_("stations"), ordering="station_count")
    def station_count(self, operator: Any) -> int:
        return int(operator.station_count)

    def facts(self, operator: Any) -> list[tuple[Text, object]]:
        return [(_("stations"), operator.station_count)]

    def record_links(self, request: HttpRequest, operator: Operator) -> list[Link]:
        cells = f"{reverse('admin:coordination_cell_changelist')}?operator={operator.pk}"
        return [Link(_("Cells"), cells), *super().record_links(request, operator)]

    def save_model(self, request: HttpRequest, obj: Operator, form: Any, change: bool) -> None:
        editing.save_operator(obj)


@admin.register(Station)
class StationAdmin(RecordAdmin):
    section, menu_rank = Section.REGISTER, 20
    empty_text = _("No stations yet. Upload a cell list, or add one by hand.")
    list_display = ["name", "operator", "country", "position", "distance"]
    list_filter = ["country", "operator"]
    list_select_related = ["operator"]
    ordering = ["name", "pk"]
    form, fields = StationForm, ["name", "operator", "latitude", "longitude"]
    change_form_template = "coordination/station_form.html"
    page_template = "coordination/station.html"

    @admin.display(description=_("position"))
    def position(self, station: Station) -> str:
        return format_dms(station.latitude, station.longitude)

    @admin.display(description=_("to the border (km)"), ordering="border_km")
    def distance(self, station: Station) -> float:
        return round(station.border_km, 1)

    def facts(self, station: Station) -> list[tuple[Text, object]]:
        return [
            (_("operator"), link_to(station.operator)),
            (_("country"), station.get_country_display()),
            (_("position"), self.position(station)),
            (_("to the border (km)"), decimal(station.border_km)),
        ]

    def record_links(self, request: HttpRequest, station: Station) -> list[Link]:
        links = super().record_links(request, station)
        if links:
            add = f"{reverse('admin:coordination_cell_add')}?station={station.pk}"
            links.insert(0, Link(_("Add a cell"), add))
        return links

    def page_context(self, request: HttpRequest, station: Station) -> dict[str, Any]:
        cells = Cell.objects.filter(station=station)
        site = features.point(station.latitude, station.longitude, tone=Tone.QUIET)
        signs = cell_features(cells) or [site]
        mark_close_calls(listed := list(cells.assessed().order_by("name")))
        return {"cells": listed, "features": signs}

    def save_model(self, request: HttpRequest, obj: Station, form: Any, change: bool) -> None:
        editing.save_station(obj)
