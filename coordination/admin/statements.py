from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import get_language_info, gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell, Operator, PciStanding, Standing, StatedCell, Statement
from coordination.operators.changes import overtaken
from coordination.operators.letter import statement_letter
from coordination.steps import statements
from lvlt.mail.models import OutgoingMessage
from lvlt.office.pages.base import ReadOnly
from lvlt.office.pages.downloads import export
from lvlt.office.pages.forms import ReasonForm, StepForm
from lvlt.office.pages.presenting import Badge, Link, Note, Tone, link_to
from lvlt.office.pages.site import Section, desk, user_of
from lvlt.office.pages.workflows import WorkflowAdmin
from lvlt.office.roles import PREPARE
from lvlt.office.text import Text

SHOWN_ROWS = 200
TELL = _("Tell the operator")


def _changed(**lookup: int) -> QuerySet[Cell]:
    return Cell.objects.filter(pk__in=overtaken().values("cell"), **lookup)


# What the page that makes statements may be opened for.
SELECTIONS: dict[str, Callable[[int], QuerySet[Cell]]] = {
    "cell": lambda pk: Cell.objects.filter(pk=pk),
    "case": lambda pk: Cell.objects.filter(items__case=pk),
    "upload": lambda pk: Cell.objects.filter(uploads=pk),
    "operator": lambda pk: Cell.objects.in_use().filter(station__operator=pk),
    "changed": lambda pk: _changed(station__operator=pk),
}


def tell_link(request: HttpRequest, selection: str, pk: int) -> list[Link]:
    url = f"{reverse('admin:coordination_statement_add')}?{selection}={pk}"
    return [Link(TELL, url)] if request.user.has_perm(PREPARE) else []


def draft_and_show(request: HttpRequest, cells: QuerySet[Cell]) -> HttpResponse:
    """Whoever may release the one statement goes straight to its letter."""
    drafts = statements.draft_statements(cells)
    if len(drafts) > 1:
        text = gettext("Each operator gets a statement of its own. Drafted: %(count)s.")
        messages.success(request, text % {"count": len(drafts)})
        return redirect(f"{reverse('admin:coordination_statement_changelist')}?state__exact=draft")
    step, draft, user = statements.release, drafts[0], user_of(request)
    if step.is_open_to(draft, user) and not (
        step.obstacle(draft) or step.objection(draft, user, {})
    ):
        return redirect("admin:coordination_statement_step", draft.pk, step.transition)
    return redirect(draft)


class WaiverForm(ReasonForm):
    explanation = _(
        "Nothing is sent. Home offers to tell the operator again only when one of these cells "
        "changes once more."
    )


@admin.register(Statement)
class StatementAdmin(ReadOnly, WorkflowAdmin):
    section, menu_rank = Section.REGISTER, 52
    empty_text = _(
        "No statements yet. Choose “Tell the operator” on a cell list, a case or some cells."
    )
    list_display = ["reference", "operator", "state_badge", "opened_on", "owner"]
    list_filter = ["state", ("operator", admin.RelatedOnlyFieldListFilter)]
    page_template = "coordination/statement.html"
    loaded_with = ["operator", "owner", "message"]
    steps = {
        statements.release: StepForm,
        statements.waive: WaiverForm,
        statements.discard: StepForm,
    }

    @admin.display(description=_("state"), ordering="state")
    def state_badge(self, statement: Statement) -> Badge:
        if (letter := statement.message) is None:
            return Badge(statement.get_state_display())
        tones = {"sent": Tone.GOOD, "failed": Tone.BAD, "cancelled": Tone.QUIET}
        return Badge(letter.get_state_display(), tones.get(letter.state, Tone.WARN))

    def routes(self) -> list[URLPattern]:
        return [self.route("<int:pk>/preview/", self.preview_view, "preview"), *super().routes()]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        if not request.user.has_perm(PREPARE):
            raise PermissionDenied
        if (cells := _selected(request)) is None:
            messages.info(request, gettext("Tick some cells, and choose “Tell the operator”."))
            return redirect(f"{reverse('admin:coordination_cell_changelist')}?whose=ours")
        if request.method == "POST":
            return draft_and_show(request, cells)
        cells = statements.tellable(cells)
        operators = Operator.objects.filter(stations__cells__in=cells.values("pk"))
        return desk.render(
            request,
            "coordination/statement_form.html",
            title=TELL,
            opts=self.opts,
            add=True,
            operators=operators.annotate(cell_count=Count("stations__cells")).order_by("name"),
            rows=_rows_now(cells),
        )

    def preview_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        statement = self.record(request, pk)
        if statement.state != Statement.State.DRAFT:
            return redirect(statement)
        return export(statement_letter(statement).pdf(watermark="DRAFT"), statement)

    def summary(self, statement: Statement) -> Text:
        return gettext("Statement to %(operator)s") % {"operator": statement.operator}

    def facts(self, statement: Statement) -> list[tuple[Text, object]]:
        operator, letter = statement.addressee, statement.message
        language = get_language_info(operator.written_in)["name_local"]
        return [
            (_("operator"), link_to(operator)),
            (_("to"), ", ".join(letter.recipients if letter else operator.addresses)),
            (_("language"), None if letter else language),
            (_("opened"), statement.opened_on),
        ]

    def notes(self, statement: Statement) -> list[Note]:
        if statement.state == Statement.State.DRAFT:
            gone = len(statement.chosen) - statement.cells().count()
            text = gettext("Cells left out, as they have gone to another operator: %(count)s.")
            return [Note(text % {"count": gone})] if gone else []
        if statement.message and statement.message.state == OutgoingMessage.State.CANCELLED:
            return [Note(gettext("The letter was given up, so the operator has not been told."))]
        changed = overtaken().filter(statement=statement).count()
        text = gettext("Cells that no longer stand as it says: %(count)s.")
        return [Note(text % {"count": changed})] if changed else []

    def record_links(self, request: HttpRequest, statement: Statement) -> list[Link]:
        if statement.state != Statement.State.DRAFT:
            return []
        return [
            Link(_("Read the draft (PDF)"), reverse(self.url_name("preview"), args=[statement.pk]))
        ]

    def page_context(self, request: HttpRequest, statement: Statement) -> dict[str, Any]:
        if statement.state in (Statement.State.DRAFT, Statement.State.DISCARDED):
            rows, total = _rows_now(statement.cells()), statement.cells().count()
        else:
            lines = statement.lines.select_related("cell__station", "assessment")
            rows = [_row(line.cell, line, str(line)) for line in lines[:SHOWN_ROWS]]
            total = lines.count()
        return super().page_context(request, statement) | {"rows": rows, "total": total}


def _selected(request: HttpRequest) -> QuerySet[Cell] | None:
    if request.GET.get("changed") == "all":
        return _changed()
    for name, select in SELECTIONS.items():
        if (pk := request.GET.get(name)) is not None:
            if not pk.isdecimal() or len(pk) > 18:
                raise Http404
            return select(int(pk))
    return None


def _rows_now(cells: QuerySet[Cell]) -> Sequence[dict[str, Any]]:
    """With what the operator was last told, where that differs."""
    shown = list(cells.select_related("station").order_by("station__name", "name")[:SHOWN_ROWS])
    last = {line.cell_id: line for line in overtaken().filter(cell__in=shown)}
    return [
        _row(cell, cell, str(cell)) | {"told": cell.pk in last and _badges(last[cell.pk])}
        for cell in shown
    ]


def _row(cell: Cell, stood: Cell | StatedCell, label: str) -> dict[str, Any]:
    return {"label": label, "url": cell.get_absolute_url(), "badges": _badges(stood)}


def _badges(stood: Cell | StatedCell) -> list[Badge]:
    is_doubtful = stood.pci_standing in (PciStanding.WARNING, PciStanding.BREACH)
    return [Standing(stood.standing).badge, *[PciStanding(stood.pci_standing).badge] * is_doubtful]
