"""The pages on which a complaint's readings are listed, added and left out."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from interference.admin import maps
from interference.admin.reading_forms import (
    CorrectionForm,
    DefaultsForm,
    FileForm,
    LeaveOutForm,
    MeasurementForm,
    ReadingForm,
)
from interference.admin.tasks import ComplaintTask, complaint_task_view
from interference.evidence import files, keeping, uploads
from interference.evidence.findings import Line, Measurement, measurements_of
from interference.models import Complaint, PendingFile
from lvlt.formats.readings import READING_COLUMNS, ReadingRecord, readings_template_csv
from lvlt.mail.documents import File
from lvlt.office.geography import current_border
from lvlt.office.pages.columns import ColumnsForm
from lvlt.office.pages.downloads import download, export
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.site import desk
from lvlt.office.roles import PREPARE

LINES_A_PAGE = 200
LINES_PREVIEWED = 10
FAULTS_SHOWN = 100


def chosen(request: HttpRequest, measurements: Sequence[Measurement]) -> Measurement:
    """The one that `?measurement=` names, or else the latest."""
    wanted = request.GET.get("measurement")
    return next((m for m in measurements if str(m.number) == wanted), measurements[-1])


class ReadingPages(RecordAdmin):
    def task(self, route: str, form: type[ComplaintTask], name: str) -> URLPattern:
        view = partial(self.complaint_task, form=form)
        return self.route(f"<int:pk>/{route}/", view, name, PREPARE)

    def complaint_task(
        self, request: HttpRequest, pk: int, form: type[ComplaintTask], **named: Any
    ) -> HttpResponse:
        seen = self.revision_shown(request, pk)
        return complaint_task_view(request, self.record(request, pk), form, seen, **named)

    def routes(self) -> list[URLPattern]:
        pending = "<int:pk>/readings/upload/<int:file>/"
        restore = "<int:pk>/readings/restore/<int:exclusion>/"
        return [
            self.route("readings.csv", self.template_view, "template"),
            self.route("<int:pk>/readings/", self.readings_view, "readings"),
            self.route("<int:pk>/readings/export/", self.file_view, "readings_file"),
            self.task("readings/add", ReadingForm, "add_reading"),
            self.task("readings/<int:number>/correct", CorrectionForm, "correct_reading"),
            self.task("readings/upload", FileForm, "upload"),
            self.task("readings/leave-out", LeaveOutForm, "leave_out"),
            self.route(restore, require_POST(self.restore_view), "restore", PREPARE),
            self.route(pending, self.pending_view, "pending", PREPARE),
            self.route(f"{pending}confirm/", require_POST(self.confirm_view), "confirm", PREPARE),
            *super().routes(),
        ]

    def template_view(self, request: HttpRequest) -> HttpResponse:
        return download(File("readings.csv", readings_template_csv()))

    def readings_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        complaint = self.record(request, pk)
        measurement = chosen(request, measurements_of(complaint))
        members: Any = measurement.members
        page: Any = Paginator(members, LINES_A_PAGE).get_page(request.GET.get("page"))
        return desk.render(
            request,
            "interference/readings.html",
            title=_("Readings of measurement %(number)s") % {"number": measurement.number or 1},
            opts=self.opts,
            record=complaint,
            measurement=measurement,
            page=page,
            may_edit=self.has_change_permission(request, complaint),
            lines=list(measurement.lines(page.object_list)),
        )

    def file_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        complaint = self.record(request, pk)
        measurement = chosen(request, measurements_of(complaint))
        if not measurement.members.size:
            raise Http404
        return export(files.whole_csv(measurement), complaint)

    def restore_view(self, request: HttpRequest, pk: int, exclusion: int) -> HttpResponse:
        complaint = self.record(request, pk)
        keeping.restore(get_object_or_404(complaint.exclusions, pk=exclusion))
        return redirect(complaint)

    def pending_view(self, request: HttpRequest, pk: int, file: int) -> HttpResponse:
        complaint = self.record(request, pk)
        if (pending := _pending(request, complaint, file)) is None:
            return redirect(complaint)
        found = uploads.read(pending)
        posted = request.POST if request.method == "POST" else None
        columns_form = ColumnsForm(posted, columns=found.columns, meanings=READING_COLUMNS)
        defaults_form = DefaultsForm(posted, found=found, initial=pending.defaults)
        if columns_form.is_valid() and defaults_form.is_valid():
            pending.mapping |= columns_form.mapping()
            pending.defaults = defaults_form.cleaned_data
            pending.save(update_fields=["mapping", "defaults"])
            return redirect(request.path)
        return desk.render(
            request,
            "interference/pending.html",
            title=pending.name,
            opts=self.opts,
            record=complaint,
            pending=pending,
            found=found,
            faults=found.faults[:FAULTS_SHOWN],
            lines=_lines(found.readings[:LINES_PREVIEWED]),
            conversions=list(dict.fromkeys(r.conversion for r in found.readings if r.conversion)),
            features=maps.route_of(found.readings),
            columns_form=columns_form,
            defaults_form=defaults_form,
            confirm_form=MeasurementForm(complaint=complaint),
        )

    def confirm_view(self, request: HttpRequest, pk: int, file: int) -> HttpResponse:
        complaint = self.record(request, pk)
        if (pending := _pending(request, complaint, file)) is None:
            return redirect(complaint)
        form = MeasurementForm(request.POST, complaint=complaint)
        if not form.is_valid():
            messages.error(request, _("Choose the measurement that the readings belong to."))
            return redirect(self.url_name("pending"), pk, file)
        addition = uploads.confirm(pending, form.cleaned_data.get("measurement"))
        counts = {"new": len(addition.new), "known": len(addition.known)}
        if addition.known:
            text = _("Readings added: %(new)s. Passed over as already there: %(known)s.")
        else:
            text = _("Readings added: %(new)s.")
        messages.success(request, text % counts)
        return redirect(complaint)


def _pending(request: HttpRequest, complaint: Complaint, pk: int) -> PendingFile | None:
    own = PendingFile.objects.filter(complaint=complaint, user=request.user.pk, pk=pk).first()
    if own is None:
        messages.warning(request, _("That file has been added already, or has waited too long."))
    return own


def _lines(readings: Sequence[ReadingRecord]) -> list[Line]:
    border = current_border()
    return [
        Line(r.row, r, border.distance_km(r.latitude, r.longitude) * 1000, "") for r in readings
    ]
