from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.views.main import ChangeList
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from coordination.admin import cell_lists, cell_page, days
from coordination.admin.editing import RegisterAdmin
from coordination.admin.register_forms import CellForm, TransmitterForm, TransmitterFormSet
from coordination.admin.statements import TELL, draft_and_show, tell_link
from coordination.admin.submissions import write_and_show
from coordination.models import (
    AntennaPattern,
    Cell,
    Standing,
    Station,
    Transmitter,
)
from coordination.register import close_calls, editing
from coordination.register.days import standings_on
from coordination.register.judging import note_as_reviewed
from coordination.steps.outgoing import (
    MOST_CELLS,
    open_case,
)
from lvlt.office.models import our_party
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.pages.base import ByRole
from lvlt.office.pages.downloads import export
from lvlt.office.pages.presenting import Badge, Link, Note, decimal, plain_number
from lvlt.office.pages.site import Section
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text


def open_case_and_show(request: HttpRequest, cells: QuerySet[Cell]) -> HttpResponse:
    chosen = cells.count()
    case = open_case(cells, close_calls=True)
    standings = [item.cell.standing for item in case.loaded_items() if item.cell]
    if free := standings.count(Standing.FREE):
        text = gettext("Included although free, as close calls: %(count)s.")
        messages.info(request, text % {"count": free})
    if left_out := chosen - len(standings):
        text = gettext("Left out as free, coordinated or in a case already: %(count)s.")
        messages.warning(request, text % {"count": left_out})
    return redirect(case)


class TransmitterInline(ByRole, admin.StackedInline):
    model, form, formset = Transmitter, TransmitterForm, TransmitterFormSet
    min_num, extra = 1, 1
    # Named, or Django builds the whole formset a second time to find them.
    fields = [
        field.name
        for field in Transmitter._meta.fields
        if field.editable and field.name not in ("id", "cell")
    ]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "antenna_pattern":  # a plain list: patterns are not edited from here
            return db_field.formfield(queryset=AntennaPattern.objects.only("name"))
        return super().formfield_for_dbfield(db_field, request, **kwargs)


@admin.register(Cell)
class CellAdmin(RegisterAdmin):
    section, menu_rank = Section.REGISTER, 10
    empty_text = _("No cells yet. Upload an operator's cell list to see which need coordination.")
    export_formats = tuple(cell_lists.WRITERS)
    list_display = ["label", "operator", "carrier", "pci", "field", "standing_badge", "pci_badge"]
    list_filter = [
        cell_lists.Attention,
        ("standing", days.OfThatDay),
        ("pci_standing", days.OfThatDay),
        days.OnDay,
        cell_lists.Whose,
        cell_lists.OfOperator,
        "technology",
        cell_lists.FromUpload,
    ]
    ordering = ["station__name", "name", "pk"]
    actions = [
        "open_a_case",
        "record_earlier_case",
        "note_changes",
        "tell_operators",
        "notify_bureau",
    ]
    form = CellForm
    fields = [
        "name",
        "frequency_mhz",
        "bandwidth_mhz",
        "technology",
        "pci",
        "synchronised",
        "coverage_km",
        "in_service",
        "retired",
    ]
    inlines = [TransmitterInline]
    add_title, edit_template = _("Add a cell"), "coordination/cell_form.html"
    page_template = "coordination/cell.html"
    loaded_with = ["station__operator", "assessment"]

    @admin.display(description=_("cell"), ordering="station__name")
    def label(self, cell: Cell) -> str:
        return str(cell)

    @admin.display(description=_("operator"), ordering="station__operator__name")
    def operator(self, cell: Cell) -> str:
        station = cell.station
        return (
            station.operator.name if station.is_ours else f"{station.operator} ({station.country})"
        )

    @admin.display(description=_("carrier (MHz)"), ordering="frequency_mhz")
    def carrier(self, cell: Cell) -> str:
        centre, width = plain_number(cell.frequency_mhz), plain_number(cell.bandwidth_mhz)
        return f"{cell.get_technology_display()} {centre}/{width}"

    @admin.display(description=_("at the border (dBµV/m)"), ordering="assessment__border_dbuvm")
    def field(self, cell: Cell) -> str | None:
        return decimal(cell.assessment.border_dbuvm) if cell.assessment else None

    @admin.display(description=_("standing"), ordering="standing")
    def standing_badge(self, cell: Cell) -> Badge | str:
        if cell.is_close_call:
            return format_html("{} {}", cell.standing_badge, close_calls.BADGE)
        return cell.standing_badge

    @admin.display(description=_("PCI verdict"), ordering="pci_standing")
    def pci_badge(self, cell: Cell) -> Badge | None:
        return cell.pci_badge

    @admin.action(description=_("Open a coordination case"), permissions=["prepare"])
    def open_a_case(self, request: HttpRequest, cells: QuerySet[Cell]) -> HttpResponse:
        return open_case_and_show(request, cells)

    @admin.action(description=_("Record an earlier case"), permissions=["prepare"])
    def record_earlier_case(self, request: HttpRequest, cells: QuerySet[Cell]) -> HttpResponse:
        pks = ",".join(str(pk) for pk in cells.values_list("pk", flat=True)[: MOST_CELLS + 1])
        if pks.count(",") >= MOST_CELLS:
            text = gettext("A case holds up to %(most)s cells, and you chose %(count)s.")
            raise Refused(text % {"most": MOST_CELLS, "count": cells.count()})
        return redirect(f"{reverse('admin:coordination_history_case')}?cells={pks}")

    @admin.action(description=_("Note the change of standing"), permissions=["prepare"])
    def note_changes(self, request: HttpRequest, cells: QuerySet[Cell]) -> None:
        count = note_as_reviewed(cells)
        messages.success(request, gettext("Changes noted: %(count)s.") % {"count": count})

    @admin.action(description=TELL, permissions=["prepare"])
    def tell_operators(self, request: HttpRequest, cells: QuerySet[Cell]) -> HttpResponse:
        return draft_and_show(request, cells)

    @admin.action(description=_("Write the T12 file for the Bureau"), permissions=["prepare"])
    def notify_bureau(self, request: HttpRequest, cells: QuerySet[Cell]) -> HttpResponse:
        return write_and_show(request, cells)

    def list_links(self, request: HttpRequest) -> list[Link]:
        links = [Link(_("Show on the map"), f"{reverse('admin:map')}?{request.GET.urlencode()}")]
        if request.user.has_perm(PREPARE):
            links.insert(0, Link(_("Upload a cell list"), reverse("admin:coordination_upload_add")))
        return links

    change_list_template = "coordination/cell_list.html"

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return cell_lists.CellList

    def get_sortable_by(self, request: HttpRequest) -> Any:
        """The database can sort only by today's values."""
        is_today = days.DayForm(request.GET).day is None
        return super().get_sortable_by(request) if is_today else ["label", "operator"]

    def routes(self) -> list[URLPattern]:
        return [
            self.route("open-case/", require_POST(self.open_case_view), "open_case", PREPARE),
            self.route("note/", require_POST(self.note_view), "note", PREPARE),
            self.route("notify/", require_POST(self.notify_view), "notify", PREPARE),
            *super().routes(),
        ]

    def open_case_view(self, request: HttpRequest) -> HttpResponse:
        """For the list as the query string filters it. Close calls only if they were meant."""
        meant = "id" in request.GET or request.GET.get("attention") == "close"
        return redirect(open_case(self.listed(request), close_calls=meant))

    def note_view(self, request: HttpRequest) -> HttpResponse:
        self.note_changes(request, self.listed(request))
        return redirect("admin:index")

    def notify_view(self, request: HttpRequest) -> HttpResponse:
        return write_and_show(request, self.listed(request))

    def export_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        if kind not in self.export_formats:
            raise Http404
        asked, listed = days.DayForm(request.GET), self.listed(request)
        found = standings_on(listed, asked.day or timezone.localdate(), asked.is_as_known)
        cells, stands = [one.cell for one in found], {one.cell.pk: one for one in found}
        return export(cell_lists.cells_as_file(cells, kind, asked.day is None, stands))

    # The page

    def summary(self, cell: Cell) -> Text:
        return f"{self.operator(cell)} · {self.carrier(cell)} MHz"

    def badges(self, cell: Cell) -> list[Badge]:
        close = [close_calls.BADGE for _cell in close_calls.close_calls_among([cell])]
        return [badge for badge in (cell.standing_badge, cell.pci_badge, *close) if badge]

    def facts(self, cell: Cell) -> list[tuple[Text, object]]:
        return list(cell_page.facts(cell))

    def notes(self, cell: Cell) -> list[Note]:
        return list(cell_page.notes(cell))

    def record_links(self, request: HttpRequest, cell: Cell) -> list[Link]:
        what_if = Link(_("What if?"), f"{reverse('admin:what_if')}?cell={cell.pk}")
        tell = tell_link(request, "cell", cell.pk) if cell.station.is_ours else []
        return [what_if, *tell, *super().record_links(request, cell)]

    def page_context(self, request: HttpRequest, cell: Cell) -> dict[str, Any]:
        return cell_page.context(request, cell)

    # The form

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # its assessments are frozen, so a cell goes out of use instead

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        if self.has_add_permission(request):
            refuse_after_the_end()
            if not request.GET.get("station", "").isdecimal():
                messages.info(
                    request, gettext("First open or add the station that the cell is on.")
                )
                return redirect("admin:coordination_station_changelist")
            extra_context = {"subtitle": str(self._station(request))}
        return super().add_view(request, form_url, extra_context)

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        form.station = obj.station if obj else self._station(request)
        return form

    def store(self, form: Any, parts: Any) -> None:
        form.save()
        parts.save()
        editing.assess_edited(form.instance, form.changed_data)

    def _station(self, request: HttpRequest) -> Station:
        return get_object_or_404(Station, pk=request.GET["station"], country=our_party())
