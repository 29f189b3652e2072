"""Every record has the same page: what it is, its state, next steps, documents and history."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.contrib.admin.views.main import ChangeList
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from lvlt.audit.keys import key_of, stored_row
from lvlt.audit.models import Entry
from lvlt.audit.prepared import prepared
from lvlt.mail.documents import attach
from lvlt.mail.models import Document, IncomingMessage, OutgoingMessage
from lvlt.mail.payloads import PAYLOAD_NAME
from lvlt.office.models import Comment, Record
from lvlt.office.pages.base import DeskAdmin
from lvlt.office.pages.forms import CommentForm, OwnerForm
from lvlt.office.pages.owning import OwnerFilter, hand_over_view
from lvlt.office.pages.presenting import Badge, Link, Note, Tone, marked, url_for
from lvlt.office.pages.site import desk, user_of
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text
from lvlt.office.workflow import notes

HISTORY_ROWS = 200

_history = prepared(lambda most, about: Entry.objects.filter(about=about).reverse()[:most])
_sent = prepared(lambda about: OutgoingMessage.objects.filter(about=about))
_received = prepared(lambda about: IncomingMessage.objects.concerning(about))
_documents = prepared(lambda about: Document.objects.filter(about=about).exclude(name=PAYLOAD_NAME))


def _needs_a_hand(letter: OutgoingMessage) -> bool:
    is_left_to_the_server = letter.state == letter.State.QUEUED and settings.LVLT_SMTP
    return letter.state == letter.State.UNSIGNED or (
        letter.may_go_by_hand and bool(letter.error or not is_left_to_the_server)
    )


@desk.page("comments/<int:pk>/retract/", "retract_comment", PREPARE)
@require_POST
def retract_comment(request: HttpRequest, pk: int) -> HttpResponse:
    comment = get_object_or_404(Comment, pk=pk)
    notes.retract(comment, user_of(request))
    return redirect(f"{url_for(comment.about)}#comments")


class LinkedToPages(ChangeList):
    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        self.preserved_filters = ""  # a record's page has no use for them in its address

    def url_for_result(self, result: Model) -> str:
        return url_for(key_of(result))


class RecordAdmin(DeskAdmin):
    """`<id>/` is the record's page, and `<id>/change/` its form while it may be edited."""

    page_template = "office/pages/record.html"
    loaded_with: Sequence[str] = ()  # related records, where they are all that a query adds
    tones: Mapping[str, Tone] = {}  # by state

    def __init__(self, model: type[Model], admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        if issubclass(model, Record):
            self.list_filter = [*self.list_filter, OwnerFilter]  # type: ignore[misc]
            self.actions = [*(self.actions or ()), "take_over", "hand_over"]

    def summary(self, record: Any) -> Text:
        """One line under the heading."""
        return ""

    def badges(self, record: Any) -> list[Badge]:
        return [self.state_badge(record)] if hasattr(record, "state") else []

    def facts(self, record: Any) -> Sequence[tuple[Text, object]]:
        return []

    def notes(self, record: Any) -> list[Note]:
        return []

    def record_links(self, request: HttpRequest, record: Any) -> list[Link]:
        """Buttons that change no state, such as Edit or a download."""
        if not self.has_change_permission(request, record):
            return []
        return [Link(_("Edit"), reverse(self.url_name("change"), args=[record.pk]))]

    def page_context(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        """What `page_template` needs besides the common parts."""
        return {}

    @admin.display(description=_("state"), ordering="state")
    def state_badge(self, record: Any) -> Badge:
        tone = self.tones.get(record.state, Tone.QUIET)
        return marked(Badge(record.get_state_display(), tone), record)

    def routes(self) -> list[URLPattern]:
        routes = [self.route("<int:pk>/", self.page_view, "page")]
        if issubclass(self.model, Record):
            routes += [
                self.route(
                    "<int:pk>/comment/", require_POST(self.comment_view), "comment", PREPARE
                ),
                self.route("<int:pk>/owner/", require_POST(self.owner_view), "owner", PREPARE),
            ]
        return [*routes, *super().routes()]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        records = super().get_queryset(request)
        return records.select_related(*self.loaded_with) if self.loaded_with else records

    def record(self, request: HttpRequest, pk: int) -> Any:
        found = stored_row(self.model, pk, *self.loaded_with) if self.loaded_with else None
        return found or get_object_or_404(self.get_queryset(request), pk=pk)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = self.record(request, pk)
        about = key_of(record)
        history, sent = _history(HISTORY_ROWS + 1, about=about), _sent(about=about)
        context = {
            "title": str(record),
            "opts": self.opts,
            "record": record,
            "about": about,
            "summary": self.summary(record),
            "badges": self.badges(record),
            "facts": [
                (label, fact) for label, fact in self.facts(record) if fact not in (None, "")
            ],
            "notes": self.notes(record),
            "links": self.record_links(request, record),
            "documents": _documents(about=about),
            "sent": sent,
            "unsent_letters": [letter for letter in reversed(sent) if _needs_a_hand(letter)],
            "may_prepare": request.user.has_perm(PREPARE),
            "has_mail_server": bool(settings.LVLT_SMTP),
            "received": _received(about=about),
            "history": history[:HISTORY_ROWS],
            "history_is_cut": len(history) > HISTORY_ROWS,
        }
        if isinstance(record, Record):
            context |= {"is_owned": True, "comments": notes.comments_on(about)}
            if request.user.has_perm(PREPARE):
                context |= {
                    "comment_form": CommentForm(),
                    "owner_form": OwnerForm.showing(record.owner_id),
                }
        return desk.render(
            request, self.page_template, **context | self.page_context(request, record)
        )

    def comment_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        record, form = self.record(request, pk), CommentForm(request.POST, request.FILES)
        if not form.is_valid():
            messages.error(
                request, " ".join(str(e) for errors in form.errors.values() for e in errors)
            )
            return redirect(record)
        if text := form.cleaned_data["text"]:
            notes.comment_on(record, user_of(request), text)
        if file := form.cleaned_data["attachment"]:
            attach(file, record)
        return redirect(f"{record.get_absolute_url()}#comments")

    def owner_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        record, form = self.record(request, pk), OwnerForm(request.POST)
        if form.is_valid():
            notes.hand_over(record, form.cleaned_data["owner"])
        else:
            messages.error(request, gettext("Only an active officer can own a record."))
        return redirect(record)

    @admin.action(description=_("Take over as owner"), permissions=["prepare"])
    def take_over(self, request: HttpRequest, records: Any) -> None:
        notes.hand_over_all(records, user_of(request))
        messages.success(request, gettext("You now own the selected records."))

    @admin.action(description=_("Hand over to a colleague"), permissions=["prepare"])
    def hand_over(self, request: HttpRequest, records: Any) -> HttpResponse | None:
        return hand_over_view(request, records)

    def has_prepare_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(PREPARE)

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return LinkedToPages

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        record = self.get_object(request, object_id) if request.method == "GET" else None
        if record and not self.has_change_permission(request, record):
            return redirect(url_for(key_of(record)))
        return super().change_view(request, object_id, form_url, extra_context)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        record = self.get_object(request, object_id)
        return redirect(f"{url_for(key_of(record))}#history" if record else "admin:index")

    def response_post_save_add(self, request: HttpRequest, obj: Model) -> Any:
        return redirect(url_for(key_of(obj)))

    response_post_save_change = response_post_save_add
