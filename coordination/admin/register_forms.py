"""Typed-in stations and cells pass the same checks as uploaded ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell, Operator, Station
from lvlt.formats.cell_lists import check_carrier, check_site, check_transmitter
from lvlt.formats.faults import Fault
from lvlt.formats.records import Technology, TransmitterRecord
from lvlt.formats.values.parsing import parse_name
from lvlt.formats.values.ranges import out_of_range
from lvlt.office.geography import current_border
from lvlt.office.models import Version, our_party
from lvlt.office.pages.fields import LatitudeField, LongitudeField


def add_faults(form: forms.BaseForm, faults: Iterable[Fault]) -> None:
    for fault in faults:
        form.add_error(fault.column if fault.column in form.fields else None, fault.cause)


def transmitter_in(data: dict[str, Any]) -> TransmitterRecord:
    given = {f.name: data[f.name] for f in fields(TransmitterRecord) if f.name in data}
    given["antenna_pattern"] = str(given.get("antenna_pattern") or "")
    return TransmitterRecord(**given)


class NamedForm(forms.ModelForm):
    def clean_name(self) -> str:
        if name := parse_name(self.cleaned_data["name"]):
            return name
        raise forms.ValidationError(self.fields["name"].error_messages["required"])


class OperatorForm(NamedForm):
    def clean_name(self) -> str:
        name = super().clean_name()
        former = Operator.objects.filter(name=name).exclude(successor=None).first()
        if former and former.successor != self.instance:
            text = gettext("%(old)s is now %(new)s.") % {"old": former, "new": former.successor}
            raise forms.ValidationError(text)
        self.takes_a_name_back = former is not None
        return name

    def clean_emails(self) -> str:
        if doubt := Operator(emails=self.cleaned_data["emails"]).doubt_about_addresses():
            raise forms.ValidationError(doubt)
        return str(self.cleaned_data["emails"])

    def validate_unique(self) -> None:
        if not getattr(self, "takes_a_name_back", False):
            super().validate_unique()


class StationForm(NamedForm):
    operator = forms.ModelChoiceField(
        Operator.objects.filter(successor=None),
        label=_("Operator"),
        help_text=_("A new one is added under Register › Operators."),
    )
    latitude = LatitudeField(label=_("Latitude"))
    longitude = LongitudeField(label=_("Longitude"), help_text=_("Or click the site on the map."))

    def clean(self) -> None:
        super().clean()
        self.instance.country = our_party()
        if self.errors:
            return
        data = self.cleaned_data
        add_faults(
            self, check_site(data["latitude"], data["longitude"], our_party(), current_border())
        )
        twins = Station.objects.filter(
            name=data["name"], operator=data["operator"], country=our_party()
        )
        if twins.exclude(pk=self.instance.pk).exists():
            self.add_error("name", gettext("This operator has a station of that name already."))


class CellForm(NamedForm):
    station: Station

    def clean(self) -> None:
        super().clean()
        self.instance.station = self.station
        if self.errors:
            return
        data = dict(self.cleaned_data)
        if not data["retired"]:  # a cell left outside a narrowed band must be able to go
            carrier = data["frequency_mhz"], data["bandwidth_mhz"], Technology(data["technology"])
            add_faults(self, check_carrier(*carrier, data["pci"], Version.on().terms.band))
        add_faults(self, out_of_range(Cell(coverage_km=data["coverage_km"]), ["coverage_km"]))
        if self.station.cells.filter(name=data["name"]).exclude(pk=self.instance.pk).exists():
            self.add_error("name", gettext("This station has a cell of that name already."))


class TransmitterForm(forms.ModelForm):
    def clean(self) -> None:
        super().clean()
        if not self.errors:
            add_faults(self, check_transmitter(transmitter_in(self.cleaned_data)))

    def clean_polarisation(self) -> str:
        return parse_name(self.cleaned_data["polarisation"])


class TransmitterFormSet(forms.BaseInlineFormSet):
    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        form.fields["DELETE"].label = _("Remove this transmitter")

    def clean(self) -> None:
        super().clean()
        rows = [form for form in self.forms if form.instance.pk or form.has_changed()]
        if not any(self.errors) and all(form in self.deleted_forms for form in rows):
            raise forms.ValidationError(gettext("A cell needs at least one transmitter."))
