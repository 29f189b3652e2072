"""The buttons of a record that has states, and the pages behind them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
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
from lvlt.office.pages.forms import StepForm
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.site import desk, user_of
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text
from lvlt.office.workflow import runner
from lvlt.office.workflow.runner import Step


@dataclass(frozen=True)
class Button:
    step: Step[Any]
    url: str
    obstacle: str

    @property
    def label(self) -> Text:
        return self.step.label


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

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # a reference once given stays accounted for: a draft is withdrawn

    def step_url(self, record: Any, step: Step[Any]) -> str:
        return reverse(self.url_name("step"), args=[record.pk, step.transition])

    def buttons(self, request: HttpRequest, record: Any) -> list[Button]:
        return [
            Button(step, self.step_url(record, step), step.obstacle(record))
            for step in self.steps
            if step.is_open_to(record, user_of(request))
        ]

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
        record = self.record(request, pk)
        step = next((step for step in self.steps if step.transition == name), None)
        if step is None:
            raise Http404
        try:
            runner.check(step, record, user_of(request))
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(record)

        posted = (request.POST, request.FILES) if request.method == "POST" else ()
        form = self.steps[step](*posted, record=record, mail=mail_in(request), query=request.GET)
        if step.letter and not form.fields and not posted:
            form = self.steps[step]({}, record=record, mail=form.mail)
        context = {
            "title": step.label,
            "opts": self.opts,
            "record": record,
            "form": form,
            "step": step,
            "seen": seen,
        }
        if form.is_valid() and "revise" not in request.POST:
            try:
                if step.letter and "proof" not in request.POST:
                    context |= self._show_letter(request, step, record, form)
                elif not form.must_be_seen_first(
                    lambda: step(record, user_of(request), seen=seen, **form.arguments())
                ):
                    return self._take(request, step, record, form)
            except Refused as refusal:
                form.add_error(None, str(refusal))
        return desk.render(request, form.page_template, **context)

    def _show_letter(
        self, request: HttpRequest, step: Step[Any], record: Any, form: StepForm
    ) -> dict[str, Any]:
        letter = step.letter_for(record, form.arguments())
        assert letter is not None
        proof = letter.prove()
        proof.user = user_of(request)
        proof.save()
        message = outbox.parse_own(bytes(proof.raw))
        return {
            "proof": proof,
            "headers": {name.lower(): message[name] for name in ("From", "To", "Subject")},
            "body": outbox.text_of(message),
            "files": outbox.files_of(message),
        }

    def _take(
        self, request: HttpRequest, step: Step[Any], record: Any, form: StepForm
    ) -> HttpResponse:
        options: dict[str, Any] = {"seen": revision_seen(request), "mail": form.mail}
        if step.letter:
            if not request.POST["proof"].isdecimal():
                raise PermissionDenied
            proofs = Proof.objects.filter(user=user_of(request), pk=request.POST["proof"])
            options["proof"] = proofs.first()
            if options["proof"] is None:
                raise Refused(_("This preview is too old. Open the letter again."))
        step(record, user_of(request), **options, **form.arguments())
        messages.success(request, _("Done: %(step)s.") % {"step": step.label})
        return redirect(record)
