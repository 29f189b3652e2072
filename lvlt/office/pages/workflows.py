"""The buttons of a record that has states, and the pages behind them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext as _

from lvlt.mail import outbox
from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Proof
from lvlt.office.pages.base import revision_seen
from lvlt.office.pages.confirming import released, saved
from lvlt.office.pages.forms import StepForm
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.releasing import ParticularsForm
from lvlt.office.pages.site import desk, user_of
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text
from lvlt.office.workflow import four_eyes, runner
from lvlt.office.workflow.letters import Letter
from lvlt.office.workflow.particulars import Particulars, lacks_signer, refuse_if_taken
from lvlt.office.workflow.runner import Step


@dataclass(frozen=True)
class Button:
    step: Step[Any]
    url: str
    obstacle: str

    @property
    def label(self) -> Text:
        return self.step.label


@dataclass(frozen=True)
class Sequel:
    """A second button, which takes a step and leads straight to the page of the next."""

    step: Step[Any]
    label: Text


def mail_in(request: HttpRequest) -> IncomingMessage | None:
    """The message that the officer is acting on, named by `?mail=`."""
    pk = request.GET.get("mail", "")
    return get_object_or_404(IncomingMessage, pk=pk) if pk.isdecimal() else None


class WorkflowAdmin(RecordAdmin):
    # The steps that people take, the most usual first, each with the form that asks for its data.
    steps: Mapping[Step[Any], type[StepForm]] = {}

    def proposed_step(self, record: Any, mail: IncomingMessage) -> Step[Any] | None:
        """What this message probably calls for. An officer still has to confirm it."""
        return None

    def sequel(self, request: HttpRequest, step: Step[Any] | None) -> Sequel | None:
        """What usually follows this step, or with none the opening of a record."""
        return None

    def step_context(self, record: Any, step: Step[Any]) -> dict[str, Any]:
        """What the record's page would have said, for one who comes straight to the step."""
        return {}

    def onward(self, request: HttpRequest, record: Any, step: Step[Any] | None) -> str:
        """The sequel's page if it was asked for and is open, and otherwise the record's."""
        sequel = self.sequel(request, step) if "go_on" in request.POST else None
        if sequel and sequel.step.is_open_to(record, user_of(request)):
            return self.step_url(record, sequel.step)
        return str(record.get_absolute_url())

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # a reference once given stays accounted for: a draft is withdrawn

    def step_url(self, record: Any, step: Step[Any]) -> str:
        return reverse(self.url_name("step"), args=[record.pk, step.transition])

    def buttons(self, request: HttpRequest, record: Any) -> list[Button]:
        user, buttons = user_of(request), []
        for step in filter(lambda step: step.is_next_for(record), self.steps):
            may_write = user.has_perm(PREPARE) and self._takes_words(step)
            if may_write or step.is_open_to(record, user):
                obstacle = step.obstacle(record)
                if step.letter and not may_write:
                    obstacle = obstacle or step.objection(record, user, {})
                buttons.append(Button(step, self.step_url(record, step), obstacle))
        return buttons

    def page_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        buttons = self.buttons(request, record)
        offered = [button.step for button in buttons]
        for_others = [s.label for s in self.steps if s.is_next_for(record) and s not in offered]
        return {"buttons": buttons, "steps_for_others": for_others}

    def routes(self) -> list[URLPattern]:
        step = self.route("<int:pk>/step/<slug:name>/", self.step_view, "step", PREPARE)
        return [step, *super().routes()]

    def step_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        seen = self.revision_shown(request, pk)
        record, user = self.record(request, pk), user_of(request)
        step = next((step for step in self.steps if step.transition == name), None)
        if step is None:
            raise Http404
        try:
            runner.check(step, record, None if self._takes_words(step) else user)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(record)

        posted = (request.POST, request.FILES) if request.method == "POST" else ()
        form = self.steps[step](*posted, record=record, mail=mail_in(request), query=request.GET)
        if step.letter and not posted:
            left = four_eyes.waiting(record, step.event.kind)
            if left or not form.fields:
                data = left.details["data"] if left else {}
                form = self.steps[step](data, record=record, mail=form.mail)
        particulars = ParticularsForm.posted_in(request)
        context = {
            "title": step.label,
            "opts": self.opts,
            "record": record,
            "form": form,
            "step": step,
            "seen": seen,
            "sequel": self.sequel(request, step),
            "particulars": particulars if particulars.is_bound else None,
        }
        if form.is_valid() and "revise" not in request.POST and not particulars.errors:
            try:
                if "leave" in request.POST and self._takes_words(step):
                    four_eyes.leave(record, step.event.kind, user, form.arguments())
                    messages.success(request, _("The letter waits for a colleague to release it."))
                    return redirect(record)
                if step.letter and not _is_confirmed(request, record, particulars):
                    context |= self._show_letter(request, step, record, form, particulars)
                elif not form.must_be_seen_first(
                    lambda: step(record, user, seen=seen, **form.arguments())
                ):
                    return self._take(request, step, record, form)
            except Refused as refusal:
                form.add_error(None, str(refusal))
        return desk.render(request, form.page_template, **context | self.step_context(record, step))

    def _takes_words(self, step: Step[Any]) -> bool:
        """Under four eyes, any officer may write what the letter says, for another to release."""
        return bool(step.letter and self.steps[step].base_fields) and four_eyes.is_on()

    def _show_letter(
        self,
        request: HttpRequest,
        step: Step[Any],
        record: Any,
        form: StepForm,
        particulars: ParticularsForm,
    ) -> dict[str, Any]:
        user, letter = user_of(request), _letter_of(step, record, form, particulars)
        assert letter.particulars is not None
        refuse_if_taken(letter.particulars.number)
        proof = letter.prove()
        proof.user = user
        proof.save()
        particulars.show(letter.particulars, user.get_username())
        message, objection = outbox.parse_own(bytes(proof.raw)), _("An Approver must release it.")
        if step.is_open_to(record, user):
            objection = step.objection(record, user, form.arguments())
        return {
            "proof": proof,
            "headers": {name.lower(): message[name] for name in ("From", "To", "Cc", "Subject")},
            "body": outbox.text_of(message),
            "language": letter.language,
            "files": outbox.files_of(message),
            "particulars": None if objection else particulars,
            "lacks_signer": lacks_signer(user, letter.particulars),
            "needs_signature": step.needs_signature(record),
            "objection": objection,
            "may_leave": self._takes_words(step),
            "is_renewed": "proof" in request.POST and "preview" not in request.POST,
        }

    def _take(
        self, request: HttpRequest, step: Step[Any], record: Any, form: StepForm
    ) -> HttpResponse:
        options: dict[str, Any] = {"seen": revision_seen(request), "mail": form.mail}
        if step.letter:
            options["proof"] = _proof_in(request)
        state_before = record.state
        record = step(record, user_of(request), **options, **form.arguments())
        messages.success(request, released(record) if step.letter else saved(record, state_before))
        return redirect(self.onward(request, record, step))


def _letter_of(
    step: Step[Any], record: Any, form: StepForm, particulars: ParticularsForm
) -> Letter:
    letter = step.letter_for(record, form.arguments())
    assert letter is not None
    return letter.issued(particulars.asked())


def _proof_in(request: HttpRequest) -> Proof:
    if not request.POST["proof"].isdecimal():
        raise PermissionDenied
    proof = Proof.objects.filter(user=user_of(request), pk=request.POST["proof"]).first()
    if proof is None:
        raise Refused(_("This preview is too old. Open the letter again."))
    return proof


def _is_confirmed(request: HttpRequest, record: Any, particulars: ParticularsForm) -> bool:
    """Not if a number or a name on the page is other than in the preview: that is shown first."""
    if "proof" not in request.POST or "preview" in request.POST:
        return False
    if not particulars.is_bound:
        return True
    shown = Particulars.from_stored(_proof_in(request).particulars)
    asked = particulars.asked()
    if asked.their_number is None:
        asked = replace(asked, their_number=shown.their_number, their_day=shown.their_day)
    return shown == asked.completed(record, replying_to="")
