from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.views.main import ChangeList
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from interference.admin import advice, maps, outside_forms
from interference.admin import step_forms as forms
from interference.admin.complaint_forms import (
    EditForm,
    ItemsForm,
    NewComplaintForm,
    ReceiveForm,
    RevisionForm,
    SuspectForm,
)
from interference.admin.reading_pages import ReadingPages, chosen
from interference.appendix10.filling import texts_of
from interference.appendix10.items import grouped
from interference.appendix10.report import draft_pdf
from interference.evidence import files, leads
from interference.evidence.findings import measurements_of
from interference.models import Complaint
from interference.models.complaints import SAFETY
from interference.steps import common, incoming, outgoing, outside
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.pages.dossier import DossierAdmin
from lvlt.office.pages.downloads import download
from lvlt.office.pages.forms import ReasonForm, StepForm
from lvlt.office.pages.presenting import Badge, Link, link_to, plain_number
from lvlt.office.pages.records import LinkedToPages
from lvlt.office.pages.site import Section
from lvlt.office.pages.tasks import task_view
from lvlt.office.pages.workflows import WorkflowAdmin, mail_in
from lvlt.office.roles import PREPARE, RELEASE
from lvlt.office.text import Text
from lvlt.office.workflow.runner import Step

LINES_SHOWN = 12


class AttentionFilter(admin.SimpleListFilter):
    title = _("attention")
    parameter_name = "attention"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        """By the method of ComplaintQuerySet that finds them."""
        return [
            ("open", _("Still open")),
            ("urgent", _("Safety-service complaints")),
            ("to_answer", _("Complaints that we must answer")),
            ("drafts", _("Drafts")),
            ("unsent", _("Released, not yet sent")),
            ("to_follow_up", _("Complaints due a follow-up")),
            ("to_check", _("Answered complaints to measure again")),
        ]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        name = self.value() or ""
        return getattr(queryset, name)() if name in dict(self.lookup_choices) else queryset


class SafetyFirst(LinkedToPages):
    """Whichever column the list is sorted by."""

    def get_ordering(self, request: HttpRequest, queryset: Any) -> Any:
        return ["-safety", *super().get_ordering(request, queryset)]


@admin.register(Complaint)
class ComplaintAdmin(ReadingPages, DossierAdmin, WorkflowAdmin):
    section, menu_rank = Section.INTERFERENCE, 10
    empty_text = _(
        "No complaints yet. A complaint of harmful interference rests on measurements at the "
        "border (§3.4), and is reported in the form of Appendix 10 (§3.5)."
    )
    page_template = "interference/complaint.html"
    list_display = [
        "reference", "state_badge", "urgency", "direction", "place", "frequency", "opened_on"
    ]  # fmt: skip
    list_filter = [AttentionFilter, "state", "direction"]
    date_hierarchy = "opened_on"
    steps = {
        outgoing.report: forms.ReportForm,
        outgoing.record_acknowledgement: forms.HeardForm,
        outgoing.record_investigation: forms.HeardForm,
        outgoing.record_measures: forms.TheirMeasuresForm,
        outgoing.record_denial: forms.HeardForm,
        outgoing.follow_up: forms.LetterForm,
        outgoing.revise: forms.ReportForm,
        outgoing.resolve: forms.LetterForm,
        outgoing.persist: forms.LetterForm,
        outgoing.refer: forms.ReferralForm,
        outgoing.withdraw: forms.ReasonedLetterForm,
        outgoing.discard: ReasonForm,
        incoming.acknowledge: forms.AcknowledgementForm,
        incoming.investigate: StepForm,
        incoming.tell_progress: forms.LetterForm,
        incoming.add_measure: forms.OurMeasureForm,
        incoming.remove_measure: forms.RemovalForm,
        incoming.tell_measures: forms.LetterForm,
        incoming.deny: forms.ReasonedLetterForm,
        incoming.record_revision: RevisionForm,
        incoming.record_follow_up: forms.HeardForm,
        incoming.record_persistence: forms.HeardForm,
        incoming.record_referral: forms.HeardForm,
        incoming.close: forms.ClosingForm,
        outside.record_letter_sent: outside_forms.LetterSentForm,
        common.reopen: ReasonForm,
    }

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return SafetyFirst

    @admin.display(description=_("state"), ordering="state")
    def state_badge(self, record: Complaint) -> Badge:
        return record.badge

    @admin.display(description=_("urgency"))
    def urgency(self, complaint: Complaint) -> Badge | str:
        return SAFETY if complaint.safety else ""

    @admin.display(description=_("frequency (MHz)"), ordering="frequency_mhz")
    def frequency(self, complaint: Complaint) -> str | None:
        return plain_number(complaint.frequency_mhz) if complaint.frequency_mhz else None

    def list_links(self, request: HttpRequest) -> list[Link]:
        links = [
            Link(NewComplaintForm.title, reverse(self.url_name("add"))),
            Link(ReceiveForm.title, reverse(self.url_name("receive"))),
        ]
        if request.user.has_perm(RELEASE):
            links.append(
                Link(outside_forms.EarlierComplaintForm.title, reverse(self.url_name("earlier")))
            )
        return links if self.has_change_permission(request) else []

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # the two links stand in for Django's own button

    def summary(self, complaint: Complaint) -> str:
        if complaint.is_outgoing:
            return gettext("Our complaint, near %(place)s") % {"place": complaint.place}
        return gettext("Their complaint, near %(place)s") % {"place": complaint.place}

    def badges(self, complaint: Complaint) -> list[Badge]:
        return [complaint.badge, SAFETY] if complaint.safety else [complaint.badge]

    def facts(self, complaint: Complaint) -> list[tuple[Text, object]]:
        block_mhz = complaint.bandwidth_mhz
        return [
            (_("their reference"), complaint.their_reference),
            (_("frequency (MHz)"), self.frequency(complaint)),
            (_("block size (MHz)"), block_mhz and plain_number(block_mhz)),
            (_("suspected source"), complaint.source and link_to(complaint.source)),
            (_("cell interfered with"), complaint.victim and link_to(complaint.victim)),
            (_("station interfered with"), "" if complaint.victim else complaint.victim_name),
            (_("opened"), complaint.opened_on),
            (_("received on"), complaint.received_on),
            (_("last heard from them"), complaint.heard_on),
            (_("referred to the Bureau"), complaint.referred_on),
            (_("closed on"), complaint.closed_on),
        ]

    def page_context(self, request: HttpRequest, complaint: Complaint) -> dict[str, Any]:
        context = super().page_context(request, complaint)
        usual = advice.usual_steps(complaint)
        buttons = {button.step: button for button in context["buttons"]}
        measurements = measurements_of(complaint)
        shown, latest = chosen(request, measurements), measurements[-1]
        found = leads.leads_for(shown)
        return context | {
            "buttons": [buttons[step] for step in usual if step in buttons],
            "more_buttons": [button for step, button in buttons.items() if step not in usual],
            "steps_for_others": [step.label for step in usual if step not in buttons],
            "notes": list(advice.notes_on(latest)),
            "may_edit": self.has_change_permission(request, complaint),
            "measurements": measurements,
            "measurement": shown,
            "evidence": shown.evidence,
            "features": maps.readings_on_the_border(shown),
            "lines": list(shown.lines(shown.members[:LINES_SHOWN])),
            "exclusions": complaint.exclusions.all(),
            "leads": found,
            "lead_features": maps.likely_sources(shown, found),
            "pcis": leads.heard_pcis(shown),
            "groups": grouped(texts_of(latest)),
            "reports": complaint.reports.select_related("document").defer("document__content"),
            "measures": complaint.measures.all(),
        }

    def proposed_step(self, record: Complaint, mail: IncomingMessage) -> Step[Any] | None:
        return advice.step_for(record, mail)

    def dossier_files(self, record: Complaint) -> Iterator[File]:
        for measurement in measurements_of(record):
            yield from files.csv_files(measurement)

    def routes(self) -> list[URLPattern]:
        return [
            self.route("receive/", self.receive_view, "receive", PREPARE),
            self.route("earlier/", self.earlier_view, "earlier", RELEASE),
            self.task("items", ItemsForm, "items"),
            self.route("<int:pk>/suspect/", require_POST(self.suspect_view), "suspect", PREPARE),
            self.route("<int:pk>/preview/", self.preview_view, "preview"),
            *super().routes(),
        ]

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return task_view(request, NewComplaintForm, self)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        complaint = self.get_object(request, object_id)
        if complaint and self.has_change_permission(request):
            return self.complaint_task(request, complaint.pk, EditForm)
        return super().change_view(request, object_id, *args, **kwargs)  # which turns them away

    def receive_view(self, request: HttpRequest) -> HttpResponse:
        refuse_after_the_end()
        return task_view(request, ReceiveForm, self, mail=mail_in(request))

    def earlier_view(self, request: HttpRequest) -> HttpResponse:
        return task_view(request, outside_forms.EarlierComplaintForm, self)

    def suspect_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        complaint = self.record(request, pk)
        form = SuspectForm(request.POST, complaint=complaint)
        if form.is_valid():
            common.amend(complaint, source=form.cleaned_data["cell"])
        else:
            messages.error(request, gettext("That is no cell of the Party complained to."))
        return redirect(f"{complaint.get_absolute_url()}#leads")

    def preview_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        complaint = self.record(request, pk)
        if complaint.is_incoming:
            raise Http404
        return download(draft_pdf(complaint))
