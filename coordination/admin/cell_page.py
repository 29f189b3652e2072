"""What the page of a cell shows: its facts, its standing and why, and its past."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from coordination.admin import days
from coordination.admin.findings import findings
from coordination.history import reconciliation
from coordination.models import Assessment, Cell, Item, PciStanding, Standing
from coordination.models.states import COORDINATING
from coordination.operators import bureau, changes
from coordination.register import close_calls, near_misses
from coordination.register.explaining import on_air_note
from coordination.register.power import total_erp_dbw
from coordination.register.rules import Rules, requests_of
from coordination.steps.clock import doubts_about_deeming
from coordination.steps.outgoing import in_a_draft, needing_a_request, requestable_close_calls
from lvlt.audit.prepared import first, prepared
from lvlt.formats.values.parsing import format_dms
from lvlt.office.models import our_party
from lvlt.office.pages.presenting import Note, Tone, decimal, link_to
from lvlt.office.text import Text

_last_told = prepared(
    lambda cell: changes.told().filter(cell=cell).select_related("statement").order_by("-pk")[:1]
)
_last_notified = prepared(
    lambda cell: (
        bureau.submitted().filter(cell=cell).select_related("submission").order_by("-pk")[:1]
    )
)
_near_misses = prepared(
    lambda cell: near_misses.undecided().filter(Q(cell=cell) | Q(historic=cell))
)
_drafts = prepared(lambda cell: in_a_draft().filter(cell=cell).select_related("case"))
_items = prepared(lambda cell: Item.objects.filter(cell=cell).select_related("case").reverse())


@prepared
def _needs_a_request(party: str, cell: int) -> QuerySet[Cell, int]:
    return needing_a_request(Cell.objects.filter(pk=cell)).values_list("pk", flat=True)


@prepared
def _latest_assessments(cell: int) -> QuerySet[Assessment]:
    return Assessment.objects.filter(cell=cell).select_related("version").order_by("-pk")[:10]


def facts(cell: Cell) -> Iterator[tuple[Text, object]]:
    station = cell.station
    yield from [
        (_("station"), link_to(station)),
        (_("operator"), link_to(station.operator)),
        (_("position"), format_dms(station.latitude, station.longitude)),
        (_("to the border (km)"), decimal(station.border_km)),
        (_("block"), cell.block),
        ("PCI", cell.pci),
        (_("declared synchronised"), _("yes") if cell.synchronised else _("no")),
        (_("e.r.p. (dBW)"), cell.assessment and decimal(total_erp_dbw(cell.assessment.record), 2)),
        (_("coverage radius (km)"), cell.coverage_km),
        (_("entry into service"), cell.in_service),
    ]
    if station.is_ours:
        for told in _last_told(cell=cell.pk):
            yield _("last statement"), link_to(told.statement)
        for notified in _last_notified(cell=cell.pk):
            yield _("last notice to the Bureau"), link_to(notified.submission)


def notes(cell: Cell) -> Iterator[Note]:
    if cell.from_history:
        text = _("It is known only from earlier cases. No cell list has named it yet.")
        yield Note(text, Tone.QUIET)
    for miss in _near_misses(cell=cell.pk):
        text = _("%(cell)s: %(doubt)s An Approver decides under Reconciliation if it is the same.")
        yield Note(text % {"cell": miss.cell, "doubt": reconciliation.in_words(miss)})
    if cell.was_standing:
        was = f"{Standing(cell.was_standing).label}, {PciStanding(cell.was_pci_standing).label}"
        yield Note(_("The standing of this cell has changed. It was: %(was)s.") % {"was": was})


def context(request: HttpRequest, cell: Cell) -> dict[str, Any]:
    if cell.assessment is None:
        return {}
    rules, requests = Rules.on(), requests_of([cell])[cell.pk]
    ruling = rules.rule(cell, cell.assessment, requests)
    is_free = ruling.standing is Standing.FREE
    is_close = is_free and any(close_calls.close_calls_among([cell]))
    asked = close_calls.covering_request(cell, requests) if is_free else None
    is_agreed = (
        asked.outcome in COORDINATING if asked else ruling.standing.allows_use and not is_free
    )
    return findings(cell.assessment, ruling.judgement, rules, is_agreed) | {
        "asked_although_free": asked,
        "may_request": is_close and bool(requestable_close_calls(Cell.objects.filter(pk=cell.pk))),
        "on_air": on_air_note(cell.assessment.record, ruling),
        "doubts": doubts_about_deeming(ruling.item.case, ruling.item) if ruling.item else [],
        **days.over_time(request, [cell]),
        "needs_request": bool(_needs_a_request(our_party(), cell=cell.pk)),
        "draft": first(_drafts(cell=cell.pk)),
        "items": _items(cell=cell.pk),
        "assessments": _latest_assessments(cell=cell.pk),
    }
