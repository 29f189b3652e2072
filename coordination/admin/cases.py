from datetime import date
from functools import partial
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin import act_forms, answer_forms, case_forms, case_page, outside_forms, rounds
from coordination.admin.statements import tell_link
from coordination.desk import mail as from_mail
from coordination.desk.home import days_left
from coordination.models import Case
from coordination.models.cases import clock_of
from coordination.models.states import RUNNING, State
from coordination.steps import corrections, incoming, outgoing, outside
from lvlt.mail.models import IncomingMessage
from lvlt.office.pages.base import ReadOnly
from lvlt.office.pages.dossier import DossierAdmin
from lvlt.office.pages.forms import ReasonForm, StepForm
from lvlt.office.pages.presenting import Badge, Link, Note, marked
from lvlt.office.pages.site import Section
from lvlt.office.pages.tasks import task_view
from lvlt.office.pages.workflows import Sequel, WorkflowAdmin, mail_in
from lvlt.office.roles import PREPARE, RELEASE
from lvlt.office.text import Text
from lvlt.office.workflow import four_eyes
from lvlt.office.workflow.runner import Step

# Open in every state, but seldom wanted once no clock runs.
AFTERTHOUGHTS = {
    outgoing.record_reply,
    outgoing.record_receipt,
    incoming.record_reminder,
    incoming.record_withdrawal,
    corrections.strike_reply,
    corrections.correct_receipt,
}


OUTSIDE_LVLT = {outside.record_request_sent, outside.record_answer_sent, outside.record_letter_sent}
SETTLING_THE_PAST = {
    outgoing.record_reply,
    outside.record_answer_sent,
    outside.record_deeming,
    incoming.record_withdrawal,
}
OUR_LETTERS = {
    outgoing.release,
    incoming.acknowledge,
    incoming.draft_answer,
    incoming.release_answer,
}


def _is_rare(step: Step[Case], case: Case) -> bool:
    if case.state == State.UNKNOWN:
        return step not in SETTLING_THE_PAST
    return step in OUTSIDE_LVLT or (step in AFTERTHOUGHTS and case.state not in RUNNING)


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
    list_display = ["reference", "direction", "title", "state_badge", "due", "left", "owner"]
    list_filter = ["direction", Running, "state"]
    page_template = "coordination/case.html"
    loaded_with = ["version", "owner"]
    steps = {
        outgoing.release: StepForm,
        outgoing.revise: case_forms.DraftForm,
        outgoing.resubmit: case_forms.DraftForm,
        outgoing.record_reply: answer_forms.ReplyForm,
        outgoing.record_receipt: case_forms.ReceiptForm,
        outgoing.withdraw: ReasonForm,
        outgoing.discard: ReasonForm,
        incoming.release_answer: StepForm,
        incoming.acknowledge: StepForm,
        incoming.add_cells: case_forms.CellsForm,
        incoming.draft_answer: answer_forms.AnswerForm,
        incoming.record_reminder: case_forms.RoundForm,
        incoming.receive_again: case_forms.RequestForm,
        incoming.record_withdrawal: case_forms.WithdrawalForm,
        outside.record_answer_sent: outside_forms.AnswerSentForm,
        outside.record_deeming: outside_forms.DeemingForm,
        outside.record_request_sent: outside_forms.RequestSentForm,
        outside.record_letter_sent: outside_forms.LetterSentForm,
        corrections.strike_reply: act_forms.StrikingForm,
        corrections.correct_receipt: act_forms.CorrectionForm,
        corrections.correct_act: act_forms.ActCorrectionForm,
        corrections.strike_act: act_forms.ActStrikingForm,
    }

    @admin.display(description=_("state"), ordering="state")
    def state_badge(self, case: Case) -> Badge:
        tone = case_page.tone_of(case.state, case)
        return marked(Badge(case.get_state_display(), tone), case)

    def get_list_display(self, request: HttpRequest) -> Any:
        """Programs read the export, whose columns for the clock have always meant day 65."""
        columns = [str(column) for column in self.list_display]
        if request.resolver_match and request.resolver_match.view_name == self.url_name("export"):
            of_day_65 = {"due": "last_day", "left": "left_to_the_last_day"}
            return [*(of_day_65.get(column, column) for column in columns), "due"]
        return columns

    @admin.display(description=_("days left"))
    def left_to_the_last_day(self, case: Case) -> str | None:
        if case.state not in RUNNING:
            return None
        left = (clock_of(case).last_day - timezone.localdate()).days
        if left > 0:
            return gettext("Days left: %(days)s") % {"days": left}
        return gettext("Time is up") if left else gettext("Last day")

    @admin.display(description=_("deadline"), ordering="last_day")
    def due(self, case: Case) -> date | None:
        return clock_of(case).deadline_on(timezone.localdate()) if case.state in RUNNING else None

    def badges(self, case: Case) -> list[Badge]:
        return [*super().badges(case), *filter(None, [self.left(case)])]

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
            Link(_("Record an earlier case"), reverse("admin:coordination_history_case")),
        ]

    def routes(self) -> list[URLPattern]:
        return [self.route("receive/", self.receive_view, "receive", PREPARE), *super().routes()]

    def receive_view(self, request: HttpRequest) -> HttpResponse:
        return task_view(
            request,
            case_forms.NewRequestForm,
            self,
            record=None,
            mail=mail_in(request),
            sequel=self.sequel(request, None),
            onward=partial(self.onward, request, step=None),
        )

    def sequel(self, request: HttpRequest, step: Step[Case] | None) -> Sequel | None:
        # Under four eyes, whoever has just prepared a letter may not release it.
        may_release = request.user.has_perm(RELEASE) and not four_eyes.is_on()
        if step is None and may_release:
            return Sequel(incoming.acknowledge, _("Open the case, then acknowledge it"))
        if step is None:
            return Sequel(incoming.draft_answer, _("Open the case, then draft our answer"))
        if step is incoming.acknowledge:
            return Sequel(incoming.draft_answer, _("Acknowledge, then draft our answer"))
        if step is incoming.draft_answer and may_release:
            return Sequel(incoming.release_answer, _("Save, then read the letter"))
        return None

    def step_context(self, case: Case, step: Step[Case]) -> dict[str, Any]:
        if step not in OUR_LETTERS:
            return {}
        return {"record_notes": [*case_page.flags(case), *case_page.notes_of_waiting_mail(case)]}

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

    def record_links(self, request: HttpRequest, case: Case) -> list[Link]:
        tell = tell_link(request, "case", case.pk) if case.is_outgoing else []
        return [*tell, *super().record_links(request, case)]

    def page_context(self, request: HttpRequest, case: Case) -> dict[str, Any]:
        context = super().page_context(request, case) | case_page.cells_context(case)
        # Each act has its own links to these two.
        per_act = (corrections.correct_act, corrections.strike_act)
        buttons = [button for button in context["buttons"] if button.step not in per_act]
        is_rare = {button.step: _is_rare(button.step, case) for button in buttons}
        return (
            context
            | case_page.waiting_mail(case)
            | {
                "buttons": [button for button in buttons if not is_rare[button.step]],
                "more_buttons": [button for button in buttons if is_rare[button.step]],
                "clock": case_page.clock_card(case),
                "rounds": rounds.rounds_shown(case),
            }
        )
