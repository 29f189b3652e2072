"""A verdict at once for any site and numbers. Nothing is saved."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.findings import findings
from coordination.admin.register_forms import add_faults, transmitter_in
from coordination.models import AntennaPattern, Cell
from coordination.register.assessing import predict
from coordination.register.power import total_erp_dbw
from coordination.register.rules import Rules
from lvlt.arrangement.judgement import judge
from lvlt.arrangement.parties import Party
from lvlt.formats.cells.checks import check_cell, country_of_site
from lvlt.formats.records import CellRecord, Technology
from lvlt.office.geography import current_border
from lvlt.office.models import Version
from lvlt.office.models.parties import Country
from lvlt.office.pages.fields import LatitudeField, LongitudeField, NumberField
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.refusals import Refused

TITLE = _("What if?")


class WhatIfForm(forms.Form):
    latitude = LatitudeField(label=_("Latitude"))
    longitude = LongitudeField(label=_("Longitude"))
    country = forms.ChoiceField(
        label=_("Country"), choices=[("", _("by position")), *Country.choices], required=False
    )
    frequency_mhz = NumberField(label=_("Centre (MHz)"), initial=2320)
    bandwidth_mhz = NumberField(label=_("Block (MHz)"), initial=20)
    technology = forms.ChoiceField(
        label=_("Technology"), choices=Cell._meta.get_field("technology").choices or ()
    )
    pci = forms.IntegerField(label="PCI", required=False)
    erp_dbw = NumberField(label=_("e.r.p. (dBW)"), initial=25)
    antenna_height_m = NumberField(label=_("Height (m)"), initial=40)
    effective_height_m = NumberField(label=_("Effective height (m)"), required=False)
    azimuth_deg = NumberField(label=_("Azimuth (°)"), initial=180, required=False)
    beamwidth_deg = NumberField(label=_("Beamwidth (°)"), initial=65, required=False)
    downtilt_deg = NumberField(label=_("Downtilt (°)"), initial=4, required=False)
    vertical_beamwidth_deg = NumberField(
        label=_("Vertical beamwidth (°)"), initial=7, required=False
    )
    antenna_pattern = forms.ModelChoiceField(
        AntennaPattern.objects.only("name"),
        label=_("Antenna pattern"),
        to_field_name="name",
        empty_label=_("built-in"),
        required=False,
    )
    synchronised = forms.BooleanField(label=_("Synchronised"), required=False)

    def clean(self) -> None:
        if self.errors:
            return
        data, border = self.cleaned_data, current_border()
        try:
            country = data["country"] or country_of_site(
                data["latitude"], data["longitude"], border
            )
        except ValueError as error:
            raise forms.ValidationError({"latitude": str(error)}) from error
        shared = ("latitude", "longitude", "frequency_mhz", "bandwidth_mhz", "pci", "synchronised")
        self.cell = CellRecord(
            station=gettext("Site"),
            cell="1",
            operator="",
            country=Party(country),
            technology=Technology(data["technology"]),
            transmitters=(transmitter_in(data),),
            **{name: data[name] for name in shared},
        )
        add_faults(self, check_cell(self.cell, band=Version.on().terms.band, border=border))


def _form(request: HttpRequest) -> tuple[WhatIfForm, bool]:
    """The form, and whether it stands for a cell of several transmitters."""
    if not request.GET.get("cell", "").isdecimal():
        return WhatIfForm(request.GET if "latitude" in request.GET else None), False
    record = get_object_or_404(Cell, pk=request.GET["cell"]).as_record()
    strongest = max(record.transmitters, key=lambda transmitter: transmitter.erp_dbw)
    data = vars(record) | vars(strongest) | {"erp_dbw": round(total_erp_dbw(record), 2)}
    return WhatIfForm(data), len(record.transmitters) > 1


def _result(form: WhatIfForm) -> dict[str, Any]:
    if not form.is_valid():
        return {"form": form}
    rules, cell = Rules.on(), form.cell
    try:
        [assessment] = predict([cell], rules)
    except Refused as refusal:
        form.add_error(None, str(refusal))
        return {"form": form}
    judgement = judge(
        rules.terms, cell, assessment.border_dbuvm, assessment.line_dbuvm, cell.synchronised
    )
    notices_missing = cell.synchronised and not rules.counts_as_synchronised(cell)
    return findings(assessment, judgement, rules) | {
        "form": form,
        "notices_missing": notices_missing,
    }


@desk.page("what-if/", "what_if", menu=MenuItem(Section.COORDINATION, TITLE, 60))
def what_if(request: HttpRequest) -> HttpResponse:
    form, merged = _form(request)
    if request.headers.get("X-Fragment"):
        return render(request, "coordination/what_if_result.html", _result(form))
    return desk.render(
        request, "coordination/what_if.html", title=TITLE, merged=merged, **_result(form)
    )
