"""What the pages of the inbox and of the outbox share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext as _

from lvlt.audit import trail
from lvlt.office.pages.base import ReadOnly
from lvlt.office.pages.confirming import saved
from lvlt.office.pages.forms import StepForm
from lvlt.office.pages.presenting import Link, url_for
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.site import Section, desk
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text


@dataclass(frozen=True)
class Handling:
    """Something that a person does with a message. The form's data are the arguments of `work`."""

    name: str
    label: Text
    form: type[StepForm]
    work: Callable[..., object]
    is_open: Callable[[Any], bool]
    permission: str = PREPARE
    # Its form is slow to check, so `work` takes the lock itself, and says if it was in time.
    locks_late: bool = False


class MessageAdmin(ReadOnly, RecordAdmin):
    section = Section.MAIL
    page_template = "office/inbox/message.html"
    handlings: Sequence[Handling] = ()

    def record_links(self, request: HttpRequest, record: Any) -> list[Link]:
        return [Link(_("Download the message"), record.raw.get_absolute_url())]

    def links_to(self, labels_by_key: Mapping[str, str]) -> str:
        links = ((url_for(key), label) for key, label in labels_by_key.items())
        return format_html_join(", ", '<a href="{}">{}</a>', (link for link in links if link[0]))

    def page_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        open_now = [handling for handling in self.handlings if handling.is_open(record)]
        allowed = [h for h in open_now if request.user.has_perm(h.permission)]
        return {
            "buttons": [
                Link(h.label, reverse(self.url_name("handle"), args=[record.pk, h.name]))
                for h in allowed
            ],
            "steps_for_others": [h.label for h in open_now if h not in allowed],
            "attachments": record.attachments.all(),
        }

    def routes(self) -> list[URLPattern]:
        handle = self.route("<int:pk>/step/<slug:name>/", self.handle_view, "handle", PREPARE)
        return [handle, *super().routes()]

    def handle_view(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        handling = next((handling for handling in self.handlings if handling.name == name), None)
        if handling is None:
            raise Http404
        if not request.user.has_perm(handling.permission):
            raise PermissionDenied
        if request.method != "POST":
            return self._handle(request, pk, handling, None)
        with nullcontext() if handling.locks_late else trail.writing():
            return self._handle(request, pk, handling, request.POST)

    def _handle(self, request: HttpRequest, pk: int, handling: Handling, data: Any) -> HttpResponse:
        message = self.record(request, pk)
        words = {"step": handling.label, "record": message}
        too_late = (
            _("“%(step)s” is not possible for %(record)s now. A colleague may have been first.")
            % words
        )
        from_record = request.GET.get("back") == "record"
        back = (from_record and url_for(message.about)) or message.get_absolute_url()
        if not handling.is_open(message):
            messages.error(request, too_late)
            return redirect(back)
        form = handling.form(data, request.FILES or None, record=message)
        if form.is_valid():
            state_before = message.state
            if handling.work(message, **form.arguments()) or not handling.locks_late:
                messages.success(request, saved(self.record(request, pk), state_before))
            else:
                messages.error(request, too_late)
            return redirect(back)
        context = {"opts": self.opts, "record": message, "form": form, "step": handling}
        return desk.render(request, form.page_template, title=handling.label, back=back, **context)
