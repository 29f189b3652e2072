from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from coordination.admin.editing import fingerprint
from coordination.admin.statements import tell_link
from coordination.models import Standing, Station, Upload
from coordination.register import importing, lists, uploads
from coordination.register.close_calls import close_calls_in
from coordination.register.foresight import foresee_list
from coordination.steps.outgoing import needing_a_request
from lvlt.audit import trail
from lvlt.formats.cell_lists import CELL_COLUMNS, CellList
from lvlt.formats.cells.export import template_csv, template_xlsx
from lvlt.formats.values.parsing import parse_name
from lvlt.mail.documents import File
from lvlt.office.models import our_party
from lvlt.office.pages import features
from lvlt.office.pages.base import revision_seen
from lvlt.office.pages.columns import ColumnsForm
from lvlt.office.pages.downloads import download
from lvlt.office.pages.fields import UploadField
from lvlt.office.pages.forms import StepForm
from lvlt.office.pages.presenting import Link, Note, Tone
from lvlt.office.pages.site import Section, user_of
from lvlt.office.pages.tasks import TaskForm, task_view
from lvlt.office.pages.workflows import WorkflowAdmin
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text

SHOWN_ROWS = 100
SHOWN_SITES = 2000
OPEN = (Upload.State.PREVIEW, Upload.State.FAILED)
TEMPLATES = {"csv": template_csv, "xlsx": template_xlsx}


class UploadForm(TaskForm):
    title, button = _("Upload a cell list"), _("Upload and preview")
    explanation = _("Nothing enters the register until you have seen the preview and confirmed it.")
    page_template = "coordination/upload_form.html"

    file = UploadField(
        label=_("File"), help_text=_("CSV, a workbook or ITU T12, up to 25 MB and 100,000 rows.")
    )
    operator = forms.CharField(
        label=_("Operator"), max_length=200, required=False, help_text=_("For rows that name none.")
    )

    whole_network = forms.BooleanField(
        label=_("This is the operator's whole network"),
        required=False,
        help_text=_("The preview then offers to take the cells that it lacks out of use."),
    )

    def perform(self) -> Upload:
        file, operator = self.cleaned_data["file"], parse_name(self.cleaned_data["operator"])
        mapping = lists.remembered_mapping(uploads.read_list(file.content, our_party()), operator)
        return uploads.receive(file, operator, mapping, self.cleaned_data["whole_network"])


@admin.register(Upload)
class UploadAdmin(WorkflowAdmin):
    section, menu_rank = Section.REGISTER, 30
    empty_text = _("No cell list has been uploaded yet.")
    list_display = ["name", "uploaded_at", "owner", "state_badge"]
    list_filter = ["state"]
    list_select_related = ["owner"]
    page_template = "coordination/upload.html"
    steps = {uploads.discard: StepForm}
    tones = {
        "preview": Tone.WARN,
        "importing": Tone.BUSY,
        "imported": Tone.GOOD,
        "failed": Tone.BAD,
    }

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        return task_view(request, UploadForm, self)

    def routes(self) -> list[URLPattern]:
        return [
            self.route("template.<slug:kind>", self.template_view, "template"),
            self.route("<int:pk>/progress/", self.progress_view, "progress"),
            self.route("<int:pk>/columns/", require_POST(self.columns_view), "columns", PREPARE),
            self.route("<int:pk>/confirm/", require_POST(self.confirm_view), "confirm", PREPARE),
            *super().routes(),
        ]

    def template_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        if kind not in TEMPLATES:
            raise Http404
        return download(File(f"cell-list.{kind}", TEMPLATES[kind](our_party())))

    def progress_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = self.record(request, pk)
        return JsonResponse({"state": upload.state, "done": upload.done, "total": upload.total})

    def columns_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = self.record(request, pk)
        form = _posted_columns(request, upload)
        if form.is_valid():
            mapping = upload.mapping | form.mapping()
            uploads.map_columns(
                upload, user_of(request), seen=revision_seen(request), mapping=mapping
            )
        return redirect(upload)

    def confirm_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = self.record(request, pk)
        if "column_0" in request.POST and _posted_columns(request, upload).has_changed():
            messages.warning(
                request,
                _("You changed a column's meaning. Check the preview, then import."),
            )
            return self.columns_view(request, pk)
        if "foreseen" in request.POST and upload.state in OPEN:
            cell_list = uploads.read(upload)
            planned = importing.plan(cell_list.cells, upload.operator_name)
            if _foresight(planned, cell_list)["foreseen"] != request.POST["foreseen"]:
                text = _("The register has changed since the preview. Look at it again.")
                messages.warning(request, text)
                return redirect(upload)
        retire = request.POST.get("retire", "")
        uploads.import_upload(upload, user_of(request), revision_seen(request), retire)
        return redirect(upload)

    def notes(self, upload: Upload) -> list[Note]:
        return [Note(upload.error, Tone.BAD)] if upload.error else []

    def facts(self, upload: Upload) -> list[tuple[Text, object]]:
        return [
            (_("uploaded"), upload.uploaded_at),
            (_("operator"), upload.operator_name),
            (_("taken out of use"), len(upload.retiring or []) or None),
            (_("confirmed by"), upload.confirmed_by),
        ]

    def record_links(self, request: HttpRequest, upload: Upload) -> list[Link]:
        is_imported = upload.state == Upload.State.IMPORTED
        tell = tell_link(request, "upload", upload.pk) if is_imported else []
        return [*tell, Link(_("Download"), upload.document.get_absolute_url())]

    def page_context(self, request: HttpRequest, upload: Upload) -> dict[str, Any]:
        context = super().page_context(request, upload)
        if upload.state in OPEN:
            context |= _preview(upload, uploads.read(upload))
            is_open = upload.state == Upload.State.PREVIEW
            context["may_map"] = is_open and request.user.has_perm(PREPARE)
        elif upload.state == Upload.State.IMPORTED:
            cells = upload.cells.all()
            counts = cells.values_list("standing").annotate(Count("pk")).order_by("standing")
            context |= {
                "standings": [(Standing(standing), count) for standing, count in counts],
                "wrong_pcis": cells.filter(pci_standing__in=["warning", "breach"]).count(),
                "near_misses": cells.filter(
                    near_misses__isnull=False, near_misses__is_the_same=None
                ).count(),
                "close_calls": close_calls_in(cells).count(),
                "to_request": needing_a_request(cells).count(),
            }
        return context


def _posted_columns(request: HttpRequest, upload: Upload) -> ColumnsForm:
    return ColumnsForm(request.POST, columns=uploads.read(upload).columns, meanings=CELL_COLUMNS)


def _preview(upload: Upload, cell_list: CellList) -> dict[str, Any]:
    planned = importing.plan(cell_list.cells, upload.operator_name)
    new = [p.record for p in planned if p.cell is None]
    changed = [p for p in planned if p.cell and p.changes]
    moves = lists.moves(planned)
    missing = lists.missing_from(planned) if upload.whole_network and not cell_list.faults else []
    return {
        **({} if cell_list.faults else _foresight(planned, cell_list)),
        "features": _features(planned, moves),
        "moves": moves[:SHOWN_ROWS],
        "missing": missing[:SHOWN_ROWS],
        "missing_count": len(missing),
        "missing_fingerprint": lists.fingerprint(missing),
        "chosen": [column for column in cell_list.columns if column.header in upload.mapping],
        "seen": trail.revision_of(upload),
        "cell_list": cell_list,
        "remarks": [*cell_list.remarks, *lists.former_names(planned)][:SHOWN_ROWS],
        "faults": cell_list.faults[:SHOWN_ROWS],
        "new": new[:SHOWN_ROWS],
        "changed": changed[:SHOWN_ROWS],
        "counts": importing.count(planned),
        "shown_rows": SHOWN_ROWS,
        "columns_form": ColumnsForm(columns=cell_list.columns, meanings=CELL_COLUMNS),
    }


def _foresight(planned: list[importing.Planned], cell_list: CellList) -> dict[str, Any]:
    found = foresee_list(planned, cell_list.withdrawals)
    return {"foresight": found, "foreseen": fingerprint(found.moved, len(found.unforeseen))}


def _features(
    planned: list[importing.Planned], moves: list[tuple[Station, features.Position, float]]
) -> list[features.Feature]:
    """An even sample of the sites, and a line from where each known one stood."""
    moved_to = {place for _station, place, _metres in moves[:SHOWN_ROWS]}
    places = {(p.record.latitude, p.record.longitude): p for p in planned}
    sites = [(place, p) for place, p in places.items() if place not in moved_to]
    drawn = [
        features.point(*place, tone=Tone.QUIET if p.cell else Tone.BUSY, title=p.record.station)
        for place, p in sites[:: len(sites) // SHOWN_SITES + 1]
    ]
    for station, place, _metres in moves[:SHOWN_ROWS]:
        before = station.latitude, station.longitude
        drawn.append(features.line([before, place], tone=Tone.WARN, dashed=True))
        drawn.append(features.point(*place, tone=Tone.WARN, title=station.name))
    return drawn
