from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from coordination.admin import answer_forms, case_forms, case_page
from coordination.cases import from_mail, incoming, outgoing
from coordination.cases.overview import days_left
from coordination.models import Case
from coordination.models.states import RUNNING
from lvlt.mail.models import IncomingMessage
from lvlt.office.admin.base import ReadOnly
from lvlt.office.admin.dossier import DossierAdmin
from lvlt.office.admin.forms import ReasonForm, ReceivedForm, StepForm
from lvlt.office.admin.tasks import task_view
from lvlt.office.admin.workflows import WorkflowAdmin, mail_in
from lvlt.office.presenting import Badge, Link, Note
from lvlt.office.roles import PREPARE
from lvlt.office.runner import Step
from lvlt.office.site import Section
from lvlt.office.text import Text


class Running(admin.SimpleListFilter):
    title, parameter_name = _("clock"), "clock"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [("running", _("Running"))]

    def queryset(self, request: HttpRequest, cases: Any) -> Any:
        return cases.filter(state__in=RUNNING) if self.value() else cases


@admin.register(Case)
class CaseAdmin(ReadOnly, DossierAdmin, WorkflowAdmin):
    section, menu_rank = Section.COORDINATION, 10
    empty_text = _("No cases yet. Choose cells that need coordination, and open a case for them.")
    list_display = ["reference", "direction", "title", "state_badge", "last_day", "left", "owner"]
    list_filter = ["direction", Running, "state", ("owner", admin.RelatedOnlyFieldListFilter)]
    actions = ["take_over"]
    page_template = "coordination/case.html"
    steps = {
        outgoing.release: StepForm,
        outgoing.revise: case_forms.DraftForm,
        outgoing.resubmit: case_forms.DraftForm,
        outgoing.record_reply: answer_forms.ReplyForm,
        outgoing.record_receipt: case_forms.ReceiptForm,
        outgoing.strike_reply: case_forms.StrikingForm,
        outgoing.withdraw: ReasonForm,
        outgoing.discard: ReasonForm,
        incoming.release_answer: StepForm,
        incoming.acknowledge: StepForm,
        incoming.add_cells: case_forms.CellsForm,
        incoming.draft_answer: answer_forms.AnswerForm,
        incoming.record_reminder: ReceivedForm,
        incoming.correct_receipt: case_forms.CorrectionForm,
        incoming.receive_again: case_forms.RequestForm,
        incoming.record_withdrawal: ReceivedForm,
    }

    def get_queryset(self, request: HttpRequest) -> QuerySet[Case]:
        return super().get_queryset(request).select_related("version", "owner")

    @admin.display(description=_("state"), ordering="state")
    def state_badge(self, case: Case) -> Badge:
        return Badge(case.get_state_display(), case_page.tone_of(case.state, case))

    @admin.display(description=_("days left"), ordering="last_day")
    def left(self, case: Case) -> Badge | None:
        return days_left(case) if case.state in RUNNING else None

    def list_links(self, request: HttpRequest) -> list[Link]:
        if not request.user.has_perm(PREPARE):
            return []
        cells = reverse("admin:coordination_cell_changelist") + "?attention=request"
        receive = reverse(self.url_name("receive"))
        return [
            Link(_("Choose cells for a request"), cells),
            Link(_("Record their request"), receive),
        ]

    def routes(self) -> list[URLPattern]:
        return [self.route("receive/", self.receive_view, "receive", PREPARE), *super().routes()]

    def receive_view(self, request: HttpRequest) -> HttpResponse:
        return task_view(
            request, case_forms.NewRequestForm, self, record=None, mail=mail_in(request)
        )

    def proposed_step(self, case: Case, mail: IncomingMessage) -> Step[Case] | None:
        return from_mail.proposed_step(case, mail)

    def summary(self, case: Case) -> Text:
        kind = (
            _("Our request for coordination")
            if case.is_outgoing
            else _("Their request for coordination")
        )
        return f"{kind} · {case.title}" if case.title else kind

    def notes(self, case: Case) -> list[Note]:
        return list(case_page.flags(case))

    def facts(self, case: Case) -> list[tuple[Text, object]]:
        return [
            (_("their reference"), case.their_reference),
            (_("opened"), case.opened_on),
            (_("round"), case.round),
            (_("version of the Arrangement"), case.version),
            (_("note in the letter"), case.note),
        ]

    def page_context(self, request: HttpRequest, case: Case) -> dict[str, Any]:
        context = super().page_context(request, case) | case_page.cells_context(case)
        return context | case_page.waiting_mail(case) | {"clock": case_page.clock_card(case)}
