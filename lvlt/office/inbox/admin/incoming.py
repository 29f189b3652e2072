from __future__ import annotations

from datetime import date
from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.language import gettext
from lvlt.mail import filing, vanished
from lvlt.mail.models import IncomingMessage, Mailbox
from lvlt.mail.reading.problems import explain
from lvlt.office.inbox.admin import advice, archive, forms, servers
from lvlt.office.inbox.admin.messages import Handling, MessageAdmin
from lvlt.office.inbox.attention import may_matter
from lvlt.office.inbox.queues import warning_for
from lvlt.office.inbox.receiving import receive
from lvlt.office.pages.presenting import Badge, Link, Note, Tone
from lvlt.office.pages.site import desk
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text

State = IncomingMessage.State


def _is_unfiled(message: IncomingMessage) -> bool:
    return message.state == State.UNFILED


@admin.register(IncomingMessage)
class InboxAdmin(MessageAdmin):
    menu_rank = 10
    page_template = "office/inbox/incoming.html"
    change_list_template = "office/inbox/inbox.html"
    empty_text = _("No mail has arrived yet.")
    list_display = ["title", "state_badge", "sender", "remark", "about_label", "received"]
    list_filter = ["state", "kind", "from_other_party"]
    search_fields = ["subject", "sender", "references", "about_label", "body"]
    actions = ["set_strays_aside"]
    tones = {State.UNFILED: Tone.WARN, State.FILED: Tone.GOOD}
    handlings = [
        Handling(
            "file",
            _("File under a record"),
            forms.FilingForm,
            filing.file_under,
            lambda message: message.state != State.SET_ASIDE,
        ),
        Handling(
            "set-aside", _("Set aside"), forms.SettingAsideForm, filing.set_aside, _is_unfiled
        ),
        Handling(
            "put-back",
            _("Put back"),
            forms.PuttingBackForm,
            filing.put_back,
            lambda message: not _is_unfiled(message),
        ),
        Handling(
            "correct-receipt",
            _("Correct the date of receipt"),
            forms.ReceiptForm,
            filing.correct_receipt,
            lambda message: True,
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[IncomingMessage]:
        return super().get_queryset(request).select_related("raw").defer("raw__content")

    @admin.display(description=_("subject"), ordering="subject")
    def title(self, message: IncomingMessage) -> str:
        return Truncator(str(message)).chars(120)

    @admin.display(description=_("received"), ordering="received_at")
    def received(self, message: IncomingMessage) -> date:
        return message.received_on

    @admin.display(description=_("remark"))
    def remark(self, message: IncomingMessage) -> Badge | Text | None:
        if message.problems:
            return explain(*message.problems[0])
        return warning_for(message)

    @admin.action(description=_("Set aside as stray mail"), permissions=["prepare"])
    def set_strays_aside(self, request: HttpRequest, chosen: QuerySet[IncomingMessage]) -> None:
        """What may be a request or a reply is not waved away unread."""
        with trail.writing():
            waiting = list(chosen.filter(state=State.UNFILED))
            strays = [message for message in waiting if not may_matter(message)]
            for message in strays:
                filing.set_aside(message, gettext("Stray mail."))
        counts = {"done": len(strays), "left": len(waiting) - len(strays)}
        messages.success(request, gettext("Messages set aside: %(done)s.") % counts)
        if counts["left"]:
            text = gettext("Left unfiled, as they may be requests or replies: %(left)s. Open each.")
            messages.warning(request, text % counts)

    def list_links(self, request: HttpRequest) -> list[Link]:
        if not request.user.has_perm(PREPARE):
            return []
        return [
            Link(_("Upload a message"), reverse(self.url_name("upload"))),
            Link(archive.TITLE, reverse("admin:mail_archive")),
            Link(servers.TEST_THE_MAIL, reverse(self.url_name("test"))),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        mailbox = (Mailbox.objects.first() or Mailbox()) if settings.LVLT_IMAP_URL else None
        doubts = {
            "has_doubts": vanished.doubts().exists(),
            "may_clear": request.user.has_perm(PREPARE),
        }
        return super().changelist_view(request, {"mailbox": mailbox, **doubts})

    def summary(self, record: IncomingMessage) -> Text:
        return " · ".join(filter(None, [record.sender, date_format(record.received_on)]))

    def badges(self, record: IncomingMessage) -> list[Badge]:
        return [*super().badges(record), *filter(None, [warning_for(record)])]

    def facts(self, record: IncomingMessage) -> list[tuple[Text, object]]:
        filings = record.filings()
        links = self.links_to(filings or {record.about: record.about_label})
        return [
            (_("filed under") if filings else _("seems to concern"), links),
            (_("received"), record.received_at),
            ("Message-ID", record.message_id),
        ]

    def notes(self, record: IncomingMessage) -> list[Note]:
        return list(advice.notes(record))

    def page_context(self, request: HttpRequest, record: IncomingMessage) -> dict[str, Any]:
        may_act = request.user.has_perm(PREPARE) and record.state != State.SET_ASIDE
        twins = IncomingMessage.objects.filter(message_id=record.message_id).exclude(pk=record.pk)
        return super().page_context(request, record) | {
            "offers": advice.offers(request, record) if may_act else [],
            "twin": twins.last() if record.message_id else None,
            "history": filing.history_of(record).reverse(),
        }

    def routes(self) -> list[URLPattern]:
        return [
            self.route("upload/", self.upload_view, "upload", PREPARE),
            self.route("test/", servers.trial_view, "test", PREPARE),
            self.route("vanished/", servers.vanished_view, "vanished", PREPARE),
            self.route("<int:pk>/proposed/", self.proposed_view, "proposed", PREPARE),
            *super().routes(),
        ]

    def proposed_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Straight to the one proposed step, unless the message's own page has more to say."""
        message = self.record(request, pk)
        shown = self.page_context(request, message)
        proposed = [link for offer in shown["offers"] for link in offer.proposed]
        is_plain = _is_unfiled(message) and not warning_for(message) and not self.notes(message)
        if is_plain and len(proposed) == 1 and not shown["twin"]:
            return redirect(proposed[0].url)
        return redirect(message)

    def upload_view(self, request: HttpRequest) -> HttpResponse:
        posted = (request.POST, request.FILES) if request.method == "POST" else ()
        form = forms.UploadForm(*posted)
        if not form.is_valid():
            title = _("Upload a message")
            return desk.render(
                request, "office/inbox/upload.html", title=title, opts=self.opts, form=form
            )
        message, is_new = receive(form.cleaned_data["reading"], form.cleaned_data["received_at"])
        if not is_new:
            messages.warning(request, gettext("This was already in the inbox, and is kept once."))
        elif form.cleaned_data["received_on"] not in (None, message.received_on):
            text = gettext(
                "The message says that our mail server got it on %(day)s, so that day was taken. "
                "You can correct it, with a reason."
            )
            messages.warning(request, text % {"day": date_format(message.received_on)})
        return redirect(message)
