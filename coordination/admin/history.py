from datetime import date
from typing import Any

from django.contrib import admin, messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from coordination.admin import history_forms
from coordination.admin.case_page import tone_of
from coordination.admin.uploads import SHOWN_ROWS
from coordination.history import reading
from coordination.models import Case, Cell, History, Outcome, PciStanding, Standing
from coordination.models.states import State
from coordination.steps import history
from lvlt.audit import trail
from lvlt.formats.cells import export
from lvlt.formats.history import HistoryList
from lvlt.formats.tables.spreadsheet import write_csv, write_xlsx
from lvlt.mail.documents import File
from lvlt.office.models import our_party
from lvlt.office.pages.base import revision_seen
from lvlt.office.pages.columns import ColumnsForm
from lvlt.office.pages.downloads import download
from lvlt.office.pages.forms import ReasonForm, StepForm
from lvlt.office.pages.presenting import Badge, Link, Note, Tone
from lvlt.office.pages.site import Section, user_of
from lvlt.office.pages.tasks import task_view
from lvlt.office.pages.workflows import WorkflowAdmin
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text
from notifications.models import HEADLINES

EXAMPLE_CASE = {
    "reference": "4.1-7/112",
    "their_reference": "",
    "received_on": date(2016, 3, 1),
    "outcome": "conditions",
    "answered_on": date(2016, 4, 5),
    "max_erp_dbw": 25,
    "remark": "Example conditions",
}
EXAMPLE_NOTICE = [
    "LTE",
    "beginning",
    "2300-2340; 2350/20",
    date(2015, 6, 1),
    date(2015, 5, 4),
    "4.1-7/12",
]


class ConfirmationForm(StepForm):
    explanation = _(
        "Cells may go on air on the strength of this record. It is marked as recorded afterwards, "
        "by you and today. No letter goes."
    )


class StrikingForm(ReasonForm):
    explanation = _(
        "Every case and notice of this import then counts for nothing, and cells lose the "
        "standing that rested on them. They stay on file, and the right file can be imported."
    )


@admin.register(History)
class HistoryAdmin(WorkflowAdmin):
    section, menu_rank = Section.COORDINATION, 60
    empty_text = _("Cases and notices from before lvlt, or from outside it, are recorded here.")
    list_display = ["name", "uploaded_at", "owner", "state_badge"]
    list_filter = ["state"]
    page_template = "coordination/history.html"
    steps = {
        history.confirm: ConfirmationForm,
        history.discard: StepForm,
        history.strike: StrikingForm,
    }
    tones = {
        "reading": Tone.BUSY,
        "preview": Tone.WARN,
        "importing": Tone.BUSY,
        "imported": Tone.GOOD,
    }

    def get_queryset(self, request: HttpRequest) -> Any:
        return History.objects.select_related("owner").defer("preview", "digests")

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # the links stand in for Django's own button

    def list_links(self, request: HttpRequest) -> list[Link]:
        links = [
            Link(history_forms.HistoryForm.title, reverse(self.url_name("add"))),
            Link(history_forms.PastCaseForm.title, reverse(self.url_name("case"))),
            Link(history_forms.PastNoticeForm.title, reverse(self.url_name("notice"))),
        ]
        return links if request.user.has_perm(PREPARE) else []

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        return task_view(request, history_forms.HistoryForm, self)

    def routes(self) -> list[URLPattern]:
        return [
            self.route("case/", self.case_view, "case", PREPARE),
            self.route("notice/", self.notice_view, "notice", PREPARE),
            self.route("template.<slug:kind>", self.template_view, "template"),
            self.route("<int:pk>/progress/", self.progress_view, "progress"),
            self.route("<int:pk>/columns/", require_POST(self.columns_view), "columns", PREPARE),
            *super().routes(),
        ]

    def case_view(self, request: HttpRequest) -> HttpResponse:
        cells = request.GET.get("cells", "")
        return task_view(request, history_forms.PastCaseForm, self, cells=cells)

    def notice_view(self, request: HttpRequest) -> HttpResponse:
        return task_view(request, history_forms.PastNoticeForm, self)

    def template_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        if kind not in ("csv", "xlsx"):
            raise Http404
        if "notices" in request.GET:
            write = write_csv if kind == "csv" else write_xlsx
            table = write(history_forms.NOTICE_COLUMNS, [[our_party(), *EXAMPLE_NOTICE]])
            return download(File(f"earlier-notices.{kind}", table))
        write_cells = export.cells_csv if kind == "csv" else export.cells_xlsx
        table = write_cells([export.EXAMPLES[our_party()]], [EXAMPLE_CASE])
        return download(File(f"earlier-cases.{kind}", table))

    def progress_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = self.record(request, pk)
        is_at_work = record.state in (History.State.READING, History.State.IMPORTING)
        state = History.State.IMPORTING if is_at_work else record.state
        return JsonResponse({"state": state, "done": record.done, "total": record.total})

    def columns_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = self.record(request, pk)
        form = _columns_form(reading.read(record.document.read(), record.mapping), request.POST)
        if form.is_valid():
            given = {"seen": revision_seen(request), "mapping": record.mapping | form.mapping()}
            history.set_going(history.map_columns(record, user_of(request), **given))
        return redirect(record)

    def step_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        response = super().step_view(request, pk, name)
        record = self.record(request, pk)
        if request.method == "POST" and record.state == History.State.IMPORTING:
            list(messages.get_messages(request))  # "done" would be said too early
            history.set_going(record)
        return response

    def notes(self, record: History) -> list[Note]:
        return [Note(record.error, Tone.BAD)] if record.error else []

    def facts(self, record: History) -> list[tuple[Text, object]]:
        return [(_("uploaded"), record.uploaded_at), (_("confirmed by"), record.confirmed_by)]

    def record_links(self, request: HttpRequest, record: History) -> list[Link]:
        return [Link(_("Download"), record.document.get_absolute_url())]

    def page_context(self, request: HttpRequest, record: History) -> dict[str, Any]:
        context = super().page_context(request, record) | {"shown_rows": history.PREVIEW_CELLS}
        if record.state == History.State.PREVIEW:
            found = reading.read(record.document.read(), record.mapping)
            faults = reading.against_the_records(found).found.faults
            context |= {
                "seen": trail.revision_of(record),
                "faults": faults[:SHOWN_ROWS],
                "fault_count": len(faults),
                "remarks": found.remarks[:SHOWN_ROWS],
                "columns_form": _columns_form(found),
                "preview": _in_words(record.preview) if record.preview and not faults else None,
            }
        elif record.state in (History.State.IMPORTED, History.State.STRUCK):
            cells = Cell.objects.filter(pk__in=record.cases.values("items__cell"))
            counts = cells.values_list("standing").annotate(Count("pk")).order_by("standing")
            context |= {
                "standings": [(Standing(standing).badge, count) for standing, count in counts],
                "matters": [*record.cases.all()[:SHOWN_ROWS], *record.notices.all()[:SHOWN_ROWS]],
            }
        return context


def _columns_form(found: HistoryList, *posted: Any) -> ColumnsForm:
    return ColumnsForm(*posted, columns=found.columns, meanings=found.meanings)


def _badges(standing: str = "", pci_standing: str = "") -> list[Badge]:
    if not standing:
        return [Badge(gettext("Not in the register"))]
    is_in_breach = pci_standing == PciStanding.BREACH
    return [Standing(standing).badge, *[PciStanding.BREACH.badge] * is_in_breach]


def _in_words(preview: dict[str, Any]) -> dict[str, Any]:
    def cell(row: dict[str, Any]) -> dict[str, Any]:
        case = Case(direction=row["direction"])
        return row | {
            "case": case,
            "state": Badge(State(row["state"]).label, tone_of(row["state"], case)),
            "outcome": Outcome(row["outcome"]).label,
            "decided_on": row["decided_on"] and date.fromisoformat(row["decided_on"]),
            "standing": _badges(*row["standing"]),
        }

    return preview | {
        "states": [(State(state).label, n) for state, n in preview["states"].items()],
        "standings": [(Standing(name).badge, n) for name, n in preview["standings"].items()],
        "cells": [cell(row) for row in preview["cells"]],
        "notices": [
            (reference, party, HEADLINES[kind, event], bands, date.fromisoformat(day))
            for reference, party, kind, event, bands, day in preview["notices"]
        ],
        "moved": [
            {"label": label, "before": _badges(*said[:2]), "after": _badges(*said[2:])}
            for label, *said in preview["moved"]
        ],
    }
