from __future__ import annotations

from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.mail.models import IncomingMessage
from lvlt.office.desk.previews import previews_of
from lvlt.office.pages.dossier import DossierAdmin
from lvlt.office.pages.drafts import DraftAdmin
from lvlt.office.pages.forms import SentOutsideForm, StepForm
from lvlt.office.pages.presenting import Badge, Link, Note, Tone
from lvlt.office.pages.site import Section, desk, user_of
from lvlt.office.workflow.runner import Step
from notifications import payloads, steps
from notifications.admin.forms import AcknowledgementForm, NoticeForm, ReviewForm, WithdrawalForm
from notifications.admin.presenting import facts_of, notes_on
from notifications.models import CONTENT_FIELDS, GIVEN, STANDING, Notice, State
from notifications.use.in_force import in_force_on
from notifications.use.ledger import Ledger


class AttentionFilter(admin.SimpleListFilter):
    title = _("attention")
    parameter_name = "attention"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("in_force", _("In force today")),
            ("ahead", _("Takes effect later")),
            ("flagged", _("Flagged")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Notice]) -> QuerySet[Notice]:
        today = timezone.localdate()
        match self.value():
            case "in_force":
                holdings = in_force_on(today).holdings
                return queryset.filter(pk__in={h.declaration.source for h in holdings})
            case "ahead":
                return queryset.filter(state__in=STANDING, effective_on__gt=today)
            case "flagged":
                return queryset.filter(pk__in=Ledger.read().flagged())
        return queryset


@admin.register(Notice)
class NoticeAdmin(DossierAdmin, DraftAdmin):
    section, menu_rank = Section.NOTICES, 10
    empty_text = _(
        "No notices yet. Each Party tells the other when it begins or cancels synchronised "
        "TDD (§2.6) or LTE TDD (§2.7) in the border area."
    )
    new_label, received_label = _("New notice"), _("Record a received notice")
    draft_form, draft_template = NoticeForm, "notifications/draft.html"
    page_template = "notifications/notice.html"
    record_step = steps.record
    steps = {
        steps.release: ReviewForm,
        steps.record: ReviewForm,
        steps.record_acknowledgement: AcknowledgementForm,
        steps.acknowledge: StepForm,
        steps.record_sent: SentOutsideForm,
        steps.withdraw: WithdrawalForm,
    }
    tones = {
        State.DRAFT: Tone.BUSY,
        State.RELEASED: Tone.WARN,
        State.ISSUED: Tone.GOOD,
        State.RECEIVED: Tone.GOOD,
        State.ACKNOWLEDGED: Tone.GOOD,
    }
    list_filter = [AttentionFilter, "state", "direction", "kind", "event"]
    date_hierarchy = "effective_on"
    actions = ["withdraw_drafts"]

    def get_list_display(self, request: HttpRequest) -> Any:
        """The flags of all rows come from one reading of the ledger."""
        flagged: list[set[int]] = []

        @admin.display(description=_("flag"))
        def flag(notice: Notice) -> Badge | str:
            if not flagged:
                flagged.append(Ledger.read().flagged())
            return Badge(_("Flagged"), Tone.BAD) if notice.pk in flagged[0] else ""

        return ["reference", "state_badge", flag, "direction", "what", "where", "effective_on"]

    @admin.display(description=_("notice"), ordering="kind")
    def what(self, notice: Notice) -> str:
        return notice.headline

    @admin.display(description=_("bands and channels"), ordering="bands")
    def where(self, notice: Notice) -> str:
        return notice.bands_in_brief

    @admin.action(description=_("Withdraw the drafts"), permissions=["prepare"])
    def withdraw_drafts(self, request: HttpRequest, notices: QuerySet[Notice]) -> None:
        drafts = list(notices.filter(state=State.DRAFT))
        for draft in drafts:
            steps.withdraw(draft, user_of(request))
        text = gettext(
            "Drafts withdrawn: %(count)s. A notice that was given can only be corrected."
        )
        messages.success(request, text % {"count": len(drafts)})

    def list_links(self, request: HttpRequest) -> list[Link]:
        links = super().list_links(request)
        earlier = Link(_("Record an earlier notice"), reverse("admin:coordination_history_notice"))
        return links and [*links, earlier]

    def blank(self, request: HttpRequest) -> Notice:
        if pk := request.GET.get("corrects"):
            if not pk.isdecimal():
                raise Http404
            earlier = get_object_or_404(Notice, pk=pk, state__in=STANDING)
            said = {name: getattr(earlier, name) for name in CONTENT_FIELDS}
            return Notice(direction=earlier.direction, corrects=earlier, **said)
        notice: Notice = super().blank(request)
        for name in request.GET.keys() & {"kind", "event", "bands", "operator"}:
            setattr(notice, name, request.GET[name])
        return notice

    def summary(self, record: Notice) -> str:
        return record.headline

    def notes(self, record: Notice) -> list[Note]:
        return notes_on(record)

    def facts(self, record: Notice) -> list[tuple[Any, object]]:
        ours = record.is_outgoing
        return [
            (_("direction"), record.get_direction_display()),
            (_("their reference"), record.their_reference),
            (_("sent on") if ours else _("received on"), record.told_on),
            (_("sent by"), record.signatory),
            (_("recorded by"), "" if ours else record.recorded_by),
            (_("acknowledged on"), record.acknowledged_on),
        ]

    def record_links(self, request: HttpRequest, record: Notice) -> list[Link]:
        links = super().record_links(request, record)
        if record.state == State.DRAFT:
            url = reverse(self.url_name("consequences"), args=[record.pk])
            links.append(Link(_("Cells that would change"), url))
        if record.state in GIVEN:
            url = f"{reverse('admin:band_use')}?day={record.effective_on}"
            links.append(Link(_("Band use on that day"), url))
        if record.state in STANDING and self.has_change_permission(request):
            label = _("Correct") if record.is_outgoing else _("Record a correction")
            links.append(Link(label, f"{reverse(self.url_name('add'))}?corrects={record.pk}"))
        return links

    def page_context(self, request: HttpRequest, record: Notice) -> dict[str, Any]:
        holdings = in_force_on(timezone.localdate()).holdings
        left = [str(h.left) for h in holdings if h.declaration.source == record.pk]
        return super().page_context(request, record) | {"said": facts_of(record), "left": left}

    def proposed_step(self, record: Notice, mail: IncomingMessage) -> Step[Any] | None:
        is_a_notice = bool(mail.data_of(payloads.NOTICE))
        awaited = steps.record_acknowledgement.is_next_for(record)
        return steps.record_acknowledgement if awaited and not is_a_notice else None

    def routes(self) -> list[URLPattern]:
        page = self.route("<int:pk>/consequences/", self.consequences_view, "consequences")
        return [page, *super().routes()]

    def consequences_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        notice = self.record(request, pk)
        if notice.state != State.DRAFT:
            return redirect(notice)
        return desk.render(
            request,
            "office/desk/consequences.html",
            title=notice.headline,
            opts=self.opts,
            record=notice,
            previews=previews_of(Ledger.read().outlooks(notice), most=None),
        )
