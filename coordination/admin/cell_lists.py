"""Filters and exports of the list of cells."""

from collections.abc import Callable, Iterable
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from coordination.admin.days import CellsOnDay
from coordination.models import Cell, Operator, Upload
from coordination.register.close_calls import close_calls_among, close_calls_in, mark_close_calls
from coordination.steps.outgoing import needing_a_request
from lvlt.formats.cells import export
from lvlt.mail.documents import File
from lvlt.office.pages.exporting import export_name

WRITERS: dict[str, Callable[..., bytes]] = {
    "csv": export.cells_csv,
    "xlsx": export.cells_xlsx,
    "geojson": export.cells_geojson,
    "kml": export.cells_kml,
}


def cells_as_file(cells: Iterable[Cell], kind: str, is_today: bool = True) -> File:
    """A cell list that imports again unchanged, with the results in further columns."""
    assessed = [(cell, cell.assessment) for cell in cells if cell.assessment]
    close = {cell.pk for cell in close_calls_among(cell for cell, _assessment in assessed)}
    results = [
        {
            "out_of_use": cell.retired,
            "border_dbuvm": round(assessment.border_dbuvm, 2),
            "line_6km_dbuvm": round(assessment.line_dbuvm, 2),
            "verdict": cell.verdict,
            "standing": cell.standing,
            "pci_standing": cell.pci_standing,
            **({"close_call": cell.pk in close} if is_today else {}),
        }
        for cell, assessment in assessed
    ]
    records = [assessment.record for _cell, assessment in assessed]
    return File(export_name(Cell, kind), WRITERS[kind](records, results))


class CellList(CellsOnDay):
    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        # The margins are today's. A bulk action posts to the list, but does not show it.
        if not self.day_form.day and request.method != "POST":
            mark_close_calls(self.result_list)


class Attention(admin.SimpleListFilter):
    title, parameter_name = _("attention"), "attention"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [
            ("request", _("Needs a request")),
            ("changed", _("Standing changed")),
            ("close", _("Close call")),
        ]

    def queryset(self, request: HttpRequest, cells: Any) -> Any:
        if self.value() == "request":
            return needing_a_request(cells)
        if self.value() == "close":
            return close_calls_in(cells)
        return cells.changed() if self.value() == "changed" else cells


class Whose(admin.SimpleListFilter):
    title, parameter_name = _("Party"), "whose"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [("ours", _("Ours")), ("theirs", _("Theirs"))]

    def queryset(self, request: HttpRequest, cells: Any) -> Any:
        return {"ours": cells.ours, "theirs": cells.theirs}.get(self.value() or "", cells.all)()


class ByRelation(admin.SimpleListFilter):
    relation: str

    def queryset(self, request: HttpRequest, cells: Any) -> Any:
        pk = self.value()
        if pk is not None and not pk.isdecimal():
            raise IncorrectLookupParameters
        return cells.filter(**{self.relation: pk}) if pk else cells


class OfOperator(ByRelation):
    title, parameter_name, relation = _("operator"), "operator", "station__operator"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Operator.objects.values_list("pk", "name")

    def has_output(self) -> bool:
        return super().has_output() or self.value() is not None


class FromUpload(ByRelation):
    """Shown only when a cell list's page has led here."""

    title, parameter_name, relation = _("cell list"), "upload", "uploads"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        pk = self.value() or ""
        return Upload.objects.filter(pk=pk).values_list("pk", "name") if pk.isdecimal() else []

    def has_output(self) -> bool:
        return self.value() is not None
