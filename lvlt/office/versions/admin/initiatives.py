"""The lists and pages of revisions and cancellations."""

from __future__ import annotations

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from lvlt.mail.models import IncomingMessage
from lvlt.office.desk.previews import previews_of
from lvlt.office.models import Cancellation, Revision, Version
from lvlt.office.models.initiatives import UNDECIDED, Initiative, State
from lvlt.office.models.versions import TERM_FIELDS
from lvlt.office.pages.dossier import DossierAdmin
from lvlt.office.pages.drafts import DraftAdmin
from lvlt.office.pages.forms import ReceivedForm, StepForm
from lvlt.office.pages.presenting import Link, Note, Tone, link_to
from lvlt.office.pages.site import Section, desk
from lvlt.office.versions import checks, payloads, steps
from lvlt.office.versions.admin import forms
from lvlt.office.versions.wording import changes, compare
from lvlt.office.workflow.runner import Step

COMMON_STEPS: dict[Step[Any], type[StepForm]] = {
    steps.release: forms.ReviewForm,
    steps.record: forms.ReviewForm,
    steps.consent: forms.ConsentForm,
    steps.decline: forms.LetterWithReasonForm,
    steps.record_consent: forms.TheirConsentForm,
    steps.record_refusal: forms.TheirRefusalForm,
    steps.record_retraction: ReceivedForm,
    steps.retract: forms.LetterWithReasonForm,
    steps.withdraw: forms.WithdrawalForm,
}
STEP_FOR_PAYLOAD = {
    payloads.CONSENT: steps.record_consent,
    payloads.REFUSAL: steps.record_refusal,
    payloads.RETRACTION: steps.record_retraction,
}
OWN_STEPS: dict[Step[Any], type[StepForm]] = {
    steps.acknowledge: StepForm,
    steps.call_off: forms.CallOffForm,
}


class InitiativeAdmin(DossierAdmin, DraftAdmin):
    section = Section.ARRANGEMENT
    page_template = "office/versions/initiative.html"
    record_step = steps.record
    tones = {
        State.DRAFT: Tone.BUSY,
        State.RELEASED: Tone.WARN,
        State.PROPOSED: Tone.BUSY,
        State.CONSENTING: Tone.WARN,
        State.SETTLED: Tone.GOOD,
        State.IN_FORCE: Tone.GOOD,
    }
    list_filter = ["state", "direction"]

    def summary(self, record: Initiative) -> str:
        return record.headline

    def notes(self, record: Initiative) -> list[Note]:
        return [Note(caution) for caution in checks.cautions(record)]

    def facts(self, record: Initiative) -> list[tuple[Any, object]]:
        return [
            (_("direction"), record.get_direction_display()),
            (_("their reference"), record.their_reference),
            (_("sent on") if record.is_outgoing else _("received on"), record.told_on),
            (_("answered on"), record.answered_on),
            (_("applies from"), record.applies_on),
        ]

    def page_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return super().page_context(request, record) | {"said": forms.facts_of(record)}

    def proposed_step(self, record: Initiative, mail: IncomingMessage) -> Step[Any] | None:
        """Plain words are never taken for consent or refusal: an officer must read them."""
        step = STEP_FOR_PAYLOAD.get(str(mail.payload.get("kind")))
        return step if step and step.is_next_for(record) else None


@admin.register(Revision)
class RevisionAdmin(InitiativeAdmin):
    menu_rank = 20
    empty_text = _("No revisions. Either Party may propose one, and the other must consent (§4.1).")
    new_label, received_label = _("Propose a revision"), _("Record their proposal")
    draft_form, draft_template = forms.RevisionForm, "office/versions/revision_form.html"
    steps = COMMON_STEPS
    list_display = ["reference", "state_badge", "direction", "what", "effective_on", "applies_on"]
    list_select_related = ["base"]

    @admin.display(description=_("changes"))
    def what(self, revision: Revision) -> str:
        changed = changes(revision.terms, (revision.base or revision.replaces).terms)
        return "; ".join(f"{term.name}: {term.value}" for term in changed)

    def blank(self, request: HttpRequest) -> Revision:
        revision: Revision = super().blank(request)
        latest = Version.objects.latest("effective_on", "number")
        for name in TERM_FIELDS:
            setattr(revision, name, getattr(latest, name))
        return revision

    def facts(self, record: Any) -> list[tuple[Any, object]]:
        return [*super().facts(record), (_("version"), record.version and link_to(record.version))]

    def record_links(self, request: HttpRequest, record: Revision) -> list[Link]:
        url = reverse(self.url_name("consequences"), args=[record.pk])
        ahead = [Link(_("Cells that would change"), url)] if record.state in UNDECIDED else []
        return [*ahead, *super().record_links(request, record)]

    def page_context(self, request: HttpRequest, record: Revision) -> dict[str, Any]:
        before = record.replaces
        terms = {"terms": compare(record.terms, before.terms), "before": before}
        return super().page_context(request, record) | terms

    def routes(self) -> list[URLPattern]:
        page = self.route("<int:pk>/consequences/", self.consequences_view, "consequences")
        return [page, *super().routes()]

    def consequences_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        revision = self.record(request, pk)
        if revision.state not in UNDECIDED:
            return redirect(revision)
        return desk.render(
            request,
            "office/desk/consequences.html",
            title=revision.headline,
            opts=self.opts,
            record=revision,
            previews=previews_of([forms.outlook_of(revision)], most=None),
        )


@admin.register(Cancellation)
class CancellationAdmin(InitiativeAdmin):
    menu_rank = 30
    empty_text = _(
        "Neither Party has moved to cancel the Arrangement. It ends by mutual decision, "
        "or on six months' notice from one Party (§4.2)."
    )
    new_label, received_label = _("Draft a cancellation"), _("Record their cancellation")
    draft_form, draft_template = forms.CancellationForm, "office/versions/cancellation_form.html"
    steps = COMMON_STEPS | OWN_STEPS
    tones = InitiativeAdmin.tones | {State.SETTLED: Tone.WARN, State.IN_FORCE: Tone.BAD}
    list_display = ["reference", "state_badge", "direction", "manner", "effective_on", "applies_on"]
