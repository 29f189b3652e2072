"""“Could it be on air on that day?”, on the list of cells, the map and a cell's page."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell
from coordination.register.days import Register, standings_on
from coordination.register.explaining import level_notes, on_air_note, pci_note, reason_for
from lvlt.arrangement.terms import ENTRY_INTO_FORCE
from lvlt.office.pages.fields import DayField
from lvlt.office.pages.records import LinkedToPages


class DayForm(forms.Form):
    on = DayField(label=_("Day"), required=False, widget=forms.DateInput(attrs={"type": "date"}))
    as_known = forms.BooleanField(label=_("Only what was known then"), required=False)

    def clean_on(self) -> date | None:
        day: date | None = self.cleaned_data["on"]
        if day and day < ENTRY_INTO_FORCE:
            raise forms.ValidationError(_("The Arrangement came into force on 1 December 2014."))
        return day

    @property
    def day(self) -> date | None:
        return self.cleaned_data["on"] if self.is_valid() else None

    @property
    def is_as_known(self) -> bool:
        return self.is_valid() and self.cleaned_data["as_known"]

    @property
    def query(self) -> str:
        return urlencode({"on": str(self.day)} | ({"as_known": "on"} if self.is_as_known else {}))


def _cells_of_the_day(request: Any) -> dict[int, Cell] | None:
    """The whole register, judged once for a request. None if no day is asked about."""
    if not hasattr(request, "cells_of_the_day"):
        asked = DayForm(request.GET)
        found = standings_on(Cell.objects.all(), asked.day, asked.is_as_known) if asked.day else []
        request.cells_of_the_day = {one.cell.pk: one.cell for one in found} if asked.day else None
    return request.cells_of_the_day


def as_on_the_day(request: HttpRequest, cells: Iterable[Cell]) -> list[Cell]:
    of_the_day = _cells_of_the_day(request)
    return list(cells) if of_the_day is None else [of_the_day[cell.pk] for cell in cells]


class OnDay(admin.ListFilter):
    """Its form stands above the list."""

    title, template = _("Day"), "coordination/no_filter.html"

    def __init__(self, request: HttpRequest, params: Any, model: Any, model_admin: Any) -> None:
        super().__init__(request, params, model, model_admin)
        self.used_parameters = {n: params.pop(n) for n in self.expected_parameters() if n in params}

    def expected_parameters(self) -> list[Any]:
        return list(DayForm.base_fields)

    def has_output(self) -> bool:
        return bool(self.used_parameters)

    def choices(self, changelist: Any) -> Any:
        return []

    def queryset(self, request: HttpRequest, cells: Any) -> Any:
        of_the_day = _cells_of_the_day(request)
        return cells if of_the_day is None else cells.filter(pk__in=of_the_day)


class OfThatDay(admin.ChoicesFieldListFilter):
    def queryset(self, request: HttpRequest, cells: Any) -> Any:
        of_the_day, wanted = _cells_of_the_day(request), self.lookup_val
        if of_the_day is None or not wanted:
            return super().queryset(request, cells)
        fitting = (
            pk for pk, cell in of_the_day.items() if getattr(cell, self.field_path) in wanted
        )
        return cells.filter(pk__in=list(fitting))


class CellsOnDay(LinkedToPages):
    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        self.day_form = DayForm(request.GET)
        self.other_parameters = [p for p in self.params.items() if p[0] not in DayForm.base_fields]
        if self.day_form.day:
            self.result_list = as_on_the_day(request, self.result_list)

    def url_for_result(self, result: Model) -> str:
        query = f"?{self.day_form.query}" if self.day_form.day else ""
        return super().url_for_result(result) + query


def over_time(request: HttpRequest, itself: Iterable[Cell]) -> dict[str, Any]:
    asked = DayForm(request.GET)
    periods = [(p, reason_for(p.assessment.record, p.ruling)) for p in Register(itself).changes()]
    context = {"day_form": asked, "periods": periods[::-1]}
    for then in standings_on(itself, asked.day, asked.is_as_known) if asked.day else ():
        record, judgement = then.assessment.record, then.ruling.judgement
        context["then"] = then
        context["then_notes"] = [
            on_air_note(record, then.ruling, then.day),
            *level_notes(record, judgement, then.rules),
            pci_note(record, judgement, then.rules),
        ]
    return context
