from typing import Any

from django.contrib import admin, messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import get_language_info, gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.editing import RegisterAdmin
from coordination.admin.register_forms import OperatorForm, StationForm
from coordination.admin.statements import tell_link
from coordination.admin.transfers import MergerForm, SaleForm, transfer_view
from coordination.models import Cell, Operator, Statement, Station
from coordination.register import editing
from coordination.register.atlas import cell_features
from coordination.register.close_calls import mark_close_calls
from lvlt.formats.values.parsing import format_dms
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Link, Note, Tone, decimal, link_to
from lvlt.office.pages.site import Section
from lvlt.office.roles import PREPARE, RELEASE
from lvlt.office.text import Text
from lvlt.office.workflow.addressing import misaddressed, readdress


@admin.register(Operator)
class OperatorAdmin(RegisterAdmin):
    section, menu_rank = Section.REGISTER, 50
    empty_text = _("Operators appear here when you upload their cells, or add them by hand.")
    list_display = ["name", "station_count", "emails", "successor"]
    form, fields = OperatorForm, ["name", "contact", "emails", "postal_address", "language"]
    add_title = _("Add an operator")
    page_template = "coordination/operator.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Operator]:
        operators = super().get_queryset(request).select_related("successor")
        return operators.annotate(station_count=Count("stations")).order_by("name")

    def routes(self) -> list[URLPattern]:
        return [self.route("<int:pk>/merge/", self.merge_view, "merge", PREPARE), *super().routes()]

    def merge_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        old = self.record(request, pk)
        form = MergerForm(request.POST if request.method == "POST" else None, old=old)
        return transfer_view(request, form, opts=self.opts, record=old, action=request.path)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm(PREPARE)  # a former name too, which frees it

    @admin.display(description=_("stations"), ordering="station_count")
    def station_count(self, operator: Any) -> int:
        return int(operator.station_count)

    def facts(self, operator: Any) -> list[tuple[Text, object]]:
        language = get_language_info(operator.written_in)["name_local"]
        return [
            (_("now called"), operator.successor and link_to(operator.successor)),
            (_("former names"), "\n".join(map(str, operator.predecessors.all()))),
            (_("stations"), operator.station_count),
            (_("contact person"), operator.contact),
            (_("e-mail addresses"), "\n".join(operator.addresses)),
            (_("postal address"), operator.postal_address),
            (_("language"), language if operator.is_editable else None),
        ]

    def notes(self, operator: Operator) -> list[Note]:
        text = gettext("Cells listed under %(listed)s are taken as those of %(operator)s.")
        words = {"listed": operator, "operator": operator.successor}
        return [Note(text % words, Tone.QUIET)] if operator.successor else []

    def page_context(self, request: HttpRequest, operator: Operator) -> dict[str, Any]:
        statements = Statement.objects.filter(
            Q(operator=operator) | Q(operator__successor=operator)
        )
        return {"statements": statements.defer("chosen")[:10]}

    def record_links(self, request: HttpRequest, operator: Operator) -> list[Link]:
        cells = f"{reverse('admin:coordination_cell_changelist')}?operator={operator.pk}"
        links = super().record_links(request, operator)
        if links:
            merge = Link(MergerForm.title, reverse(self.url_name("merge"), args=[operator.pk]))
            links = [*tell_link(request, "operator", operator.pk), *links, merge]
        elif request.user.has_perm(PREPARE):
            links = [Link(_("Delete"), reverse(self.url_name("delete"), args=[operator.pk]))]
        return [Link(_("Cells"), cells), *links]

    def store(self, form: Any, parts: Any) -> None:
        editing.save_operator(form.instance)

    def after_saving(self, request: HttpRequest, record: Operator) -> None:
        """Only an Approver may say where a released letter goes."""
        super().after_saving(request, record)
        letters = misaddressed(
            Statement.objects.filter(operator__in=[record, *record.predecessors.all()])
        )
        if letters and request.user.has_perm(RELEASE):
            text = gettext("Unsent letters that now have the corrected address: %(count)s.")
            messages.info(request, text % {"count": sum(map(readdress, letters))})
        elif letters:
            text = gettext(
                "Unsent letters still have the old address: %(letters)s. "
                "Ask an Approver to correct them in the outbox."
            )
            messages.warning(request, text % {"letters": "; ".join(map(str, letters))})


@admin.register(Station)
class StationAdmin(RegisterAdmin):
    section, menu_rank = Section.REGISTER, 20
    empty_text = _("No stations yet. Upload a cell list, or add one by hand.")
    list_display = ["name", "operator", "country", "position", "distance"]
    list_filter = ["country", "operator"]
    list_select_related = ["operator"]
    ordering = ["name", "pk"]
    actions = ["move_to_operator"]
    form, fields = StationForm, ["name", "operator", "latitude", "longitude"]
    add_title, edit_template = _("Add a station"), "coordination/station_form.html"
    page_template = "coordination/station.html"

    def routes(self) -> list[URLPattern]:
        return [self.route("move/", self.move_view, "move", PREPARE), *super().routes()]

    @admin.action(description=SaleForm.title, permissions=["prepare"])
    def move_to_operator(self, request: HttpRequest, stations: QuerySet[Station]) -> HttpResponse:
        chosen = ",".join(str(pk) for pk in stations.values_list("pk", flat=True))
        return self._show_sale(request, SaleForm(initial={"stations": chosen}))

    def move_view(self, request: HttpRequest) -> HttpResponse:
        if request.method != "POST":
            return redirect(self.url_name("changelist"))
        return self._show_sale(request, SaleForm(request.POST))

    def _show_sale(self, request: HttpRequest, form: SaleForm) -> HttpResponse:
        return transfer_view(request, form, opts=self.opts, action=reverse(self.url_name("move")))

    @admin.display(description=_("position"))
    def position(self, station: Station) -> str:
        return format_dms(station.latitude, station.longitude)

    @admin.display(description=_("to the border (km)"), ordering="border_km")
    def distance(self, station: Station) -> float:
        return round(station.border_km, 1)

    def facts(self, station: Station) -> list[tuple[Text, object]]:
        return [
            (_("operator"), link_to(station.operator)),
            (
                _("former names"),
                "\n".join(map(str, station.former_names.select_related("operator"))),
            ),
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

    def store(self, form: Any, parts: Any) -> None:
        editing.save_station(form.instance)
