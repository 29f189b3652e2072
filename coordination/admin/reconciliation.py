"""The page that ends the first day, and on which near misses are decided."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from coordination.desk.first_day import RECONCILED
from coordination.history import reconciliation
from coordination.register import near_misses
from lvlt.audit import trail
from lvlt.formats.tables.spreadsheet import write_xlsx
from lvlt.mail.documents import File
from lvlt.office.pages.downloads import export
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE, RELEASE

TITLE = _("Reconciliation")
SHOWN_ROWS = 100


@desk.page("reconciliation/", "reconciliation", menu=MenuItem(Section.COORDINATION, TITLE, 70))
def page(request: HttpRequest) -> HttpResponse:
    misses = _undecided()
    return desk.render(
        request,
        "coordination/reconciliation.html",
        title=TITLE,
        sections=reconciliation.sections(),
        near_misses=[(miss, reconciliation.in_words(miss)) for miss in misses[:SHOWN_ROWS]],
        near_miss_count=misses.count(),
        shown_rows=SHOWN_ROWS,
    )


def _undecided() -> Any:
    return near_misses.undecided().select_related(
        "cell__station__operator", "historic__station__operator"
    )


@desk.page("reconciliation.xlsx", "reconciliation_xlsx")
def workbook(request: HttpRequest) -> HttpResponse:
    rows = [
        [
            gettext("Possible matches"),
            str(m.cell),
            m.cell.station.operator.name,
            reconciliation.in_words(m),
            m.cell.get_absolute_url(),
        ]
        for m in _undecided()
    ]
    for section in reconciliation.sections():
        rows += [[section.title, f.label, f.operator, f.why, f.url] for f in section.findings]
    header = [gettext("Finding"), gettext("Record"), gettext("Operator"), gettext("Reason"), "URL"]
    table = write_xlsx(
        header, ([*row[:-1], settings.LVLT_URL + row[-1]] for row in rows), str(TITLE)
    )
    return export(File(f"reconciliation-{timezone.localdate()}.xlsx", table))


@desk.page("reconciliation/decide/", "reconciliation_decide", RELEASE)
@require_POST
def decide(request: HttpRequest) -> HttpResponse:
    pks = [pk for pk in request.POST.getlist("chosen") if pk.isdecimal() and len(pk) < 18]
    verdict = request.POST.get("verdict")
    with trail.writing():
        chosen = list(_undecided().filter(pk__in=pks)) if verdict in ("same", "other") else []
        pasts = [miss.historic_id for miss in chosen if miss.historic_id != miss.cell_id]
        if verdict == "same" and len(set(pasts)) < len(pasts):
            raise Refused(
                gettext(
                    "A cell of an earlier case can match only one cell of the register. "
                    "Tick just one."
                )
            )
        for miss in chosen:
            near_misses.decide(miss, verdict == "same")
        near_misses.review()
    if chosen:
        messages.success(request, gettext("Decided: %(count)s.") % {"count": len(chosen)})
    else:
        messages.warning(request, gettext("Tick at least one that is still undecided."))
    return redirect("admin:reconciliation")


@desk.page("reconciliation/done/", "reconciliation_done", PREPARE)
@require_POST
def done(request: HttpRequest) -> HttpResponse:
    counts = [len(section.findings) for section in reconciliation.sections()]
    trail.log(RECONCILED, count=sum(counts) + near_misses.undecided().count())
    return redirect("admin:index")
