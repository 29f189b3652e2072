"""Typing a reading, choosing a file of them, and leaving some out."""

import re
from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference.admin import maps
from interference.admin.fields import Quantity
from interference.admin.tasks import ComplaintTask
from interference.evidence import correcting, keeping, uploads
from interference.evidence.findings import latest_measurement
from interference.models import Complaint, Equipment
from lvlt.formats.readings import ReadingList, ReadingRecord, check_reading
from lvlt.formats.values.dates import read_moment
from lvlt.formats.values.ranges import MAX_NAME_CHARACTERS, RANGES
from lvlt.mail.documents import File
from lvlt.office.pages.base import revision_seen
from lvlt.office.pages.fields import LatitudeField, LongitudeField, UploadField
from lvlt.office.pages.site import user_of
from lvlt.office.text import Text

# A level that was converted rests on these.
CONVERTED_BY = ("field_dbuvm", "frequency_mhz", "bandwidth_mhz")
_NUMBERS = re.compile(r"(\d{1,9})(?:\s*[-–]\s*(\d{1,9}))?", re.ASCII)


class SettingForm(forms.Form):
    """What usually stays the same from one reading to the next."""

    height_m = Quantity("height_m", label=_("Height above ground (m)"), required=False)
    frequency_mhz = Quantity("frequency_mhz", label=_("Frequency (MHz)"), required=False)
    bandwidth_mhz = Quantity("bandwidth_mhz", label=_("Measuring bandwidth (MHz)"), required=False)
    polarization = forms.CharField(
        label=_("Polarization"), max_length=MAX_NAME_CHARACTERS, required=False
    )
    equipment = forms.CharField(
        label=_("Equipment"), max_length=MAX_NAME_CHARACTERS, required=False
    )


class DefaultsForm(SettingForm):
    """What the file leaves unsaid. Its cleaned data are the `defaults` of `read_readings`."""

    cell = forms.Field()  # its choices come from the file
    kept = forms.ModelChoiceField(
        Equipment.objects.all(),
        label=_("Kept equipment"),
        required=False,
        empty_label="–",
        help_text=_("Choosing one fills in its name, antenna and cable."),
    )
    antenna_factor_db = Quantity(
        "antenna_factor_db", label=_("Antenna factor (dB/m)"), required=False
    )
    gain_dbi = Quantity("gain_dbi", label=_("Or antenna gain (dBi)"), required=False)
    cable_loss_db = Quantity("cable_loss_db", label=_("Cable loss (dB)"), required=False)
    keep_equipment = forms.BooleanField(
        label=_("Keep these values under the equipment's name"), required=False
    )

    def __init__(self, *args: Any, found: ReadingList, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cells = [(name, f"{name} ({count})") for name, count in found.cells.items()]
        self.fields["cell"] = forms.ChoiceField(
            label=_("Cell"), choices=[("", "–"), *cells], required=False
        )
        unused = [] if len(cells) > 1 else ["cell"]
        if not found.needs_equipment:
            unused += ["kept", *Equipment.VALUES, "keep_equipment"]
        elif not Equipment.objects.exists():
            unused.append("kept")
        for name in unused:
            del self.fields[name]

    def clean(self) -> None:
        data = self.cleaned_data
        if kept := data.pop("kept", None):
            data |= {name: getattr(kept, name) for name in Equipment.VALUES}
            data["equipment"] = kept.name
        antenna = [data.get(name) is not None for name in ("antenna_factor_db", "gain_dbi")]
        if all(antenna):
            self.add_error("gain_dbi", gettext("Give the antenna factor or the gain, not both."))
        if data.get("keep_equipment") and not (data.get("equipment") and any(antenna)):
            text = gettext("To keep the equipment, give its name, and its antenna factor or gain.")
            self.add_error("keep_equipment", text)


def measurement_field(complaint: Complaint) -> dict[str, forms.Field]:
    """Nothing for the first readings, which can only be the first measurement."""
    if not (last := keeping.last_measurement_number(complaint)):
        return {}
    known = [(n, gettext("Measurement %(number)s") % {"number": n}) for n in range(1, last + 1)]
    return {
        "measurement": forms.TypedChoiceField(
            label=_("Add to"),
            choices=[*known, (last + 1, gettext("A new measurement"))],
            coerce=int,
            initial=keeping.proposed_measurement(complaint),
            help_text=_("Each has its own median. A check after measures is a new measurement."),
        )
    }


class MeasurementForm(forms.Form):
    def __init__(self, *args: Any, complaint: Complaint, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= measurement_field(complaint)


class ReadingForm(ComplaintTask, SettingForm):
    title: Text = _("Add a reading")
    button = _("Save")
    explanation = _("Click the place on the map, or type its coordinates.")
    page_template = "interference/reading.html"
    field_order = ["latitude", "longitude", "measured_at", "field_dbuvm", "bearing_deg", "pci"]

    latitude = LatitudeField(label=_("Latitude"))
    longitude = LongitudeField(label=_("Longitude"))
    measured_at = forms.CharField(
        label=_("Date and time"),
        max_length=60,
        help_text=_("As 2026-06-01 14:30, in local time unless you add UTC."),
    )
    field_dbuvm = Quantity("field_dbuvm", label=_("Field strength (dBµV/m)"))
    bearing_deg = Quantity("bearing_deg", label=_("Bearing (° from true north)"), required=False)
    pci = forms.IntegerField(
        label="PCI", min_value=0, max_value=int(RANGES["pci"][1]), required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= measurement_field(self.complaint)
        self.fields["height_m"].required = self.fields["frequency_mhz"].required = True
        self.latest = latest_measurement(self.complaint)
        self.initial = {"height_m": 3, "frequency_mhz": self.complaint.frequency_mhz}
        for previous in self.latest.readings.records(slice(-1, None)):
            self.initial = {name: getattr(previous, name) for name in SettingForm.base_fields}

    def features(self) -> list[dict[str, Any]]:
        return maps.readings_on_the_border(self.latest, pop_ups=False)

    def clean_measured_at(self) -> datetime:
        try:
            moment, self.time_was_local = read_moment(self.cleaned_data["measured_at"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error
        if moment > keeping.latest_possible_time():
            raise forms.ValidationError(keeping.not_yet())
        return moment

    def clean(self) -> None:
        if self.errors:
            return
        values = {name: self.cleaned_data[name] for name in self.base_fields}
        self.reading = replace(ReadingRecord(**values), time_was_local=self.time_was_local)
        for fault in check_reading(self.reading):
            self.add_error(fault.column if fault.column in self.fields else None, fault.cause)

    def perform(self, request: HttpRequest) -> Any:
        measurement = self.cleaned_data.get("measurement")
        addition = keeping.prepare(self.complaint, [self.reading], measurement)
        keeping.add(self.complaint, addition, measurement)
        facts = {"number": addition.numbers[0], "time": f"{self.reading.measured_at:%F %H:%M}"}
        if addition.new:
            messages.success(request, gettext("Reading %(number)s added, at %(time)s UTC.") % facts)
        else:
            messages.warning(request, gettext("That is already reading %(number)s.") % facts)
        return request.path if "another" in request.POST else self.complaint


class CorrectionForm(ReadingForm):
    button = _("Save the correction")
    page_template = "interference/correction.html"

    def __init__(self, *args: Any, number: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.number, self.wrong = number, correcting.reading_numbered(self.complaint, number)
        self.title = gettext("Correct reading %(number)s") % {"number": number}
        self.fields.pop("measurement", None)
        self.initial = {name: getattr(self.wrong, name) for name in self.base_fields}
        self.initial["measured_at"] = f"{self.wrong.measured_at:%F %T} UTC"
        if correcting.may_be_known_to_them(self.complaint, number):
            self.explanation = _(
                "The other Party may have this reading. So it stays in view as mistyped, and the "
                "right one gets a new number."
            )
        else:
            self.explanation = _("The slip goes into no report. Only the history keeps it.")
        for name in CONVERTED_BY if self.wrong.conversion else ():
            self.fields[name].disabled = True
            self.fields[name].help_text = _("To change it, leave the reading out and upload anew.")

    def clean(self) -> None:
        """What the form does not show stays: the raw level, and fractions of a second."""
        super().clean()
        if not self.errors:
            typed = {n: self.cleaned_data[n] for n in self.changed_data}
            if "measured_at" in typed:
                typed["time_was_local"] = self.time_was_local
            self.reading = replace(self.wrong, **typed)

    def perform(self, request: HttpRequest) -> str:
        now = correcting.correct(self.complaint, self.number, self.reading, revision_seen(request))
        if now == self.number:
            text = gettext("Reading %(number)s is corrected.")
        else:
            text = gettext("Reading %(number)s is left out, and no. %(now)s takes its place.")
        messages.success(request, text % {"number": self.number, "now": now})
        return self.complaint.get_absolute_url()


class FileForm(ComplaintTask):
    title, button = _("Upload readings"), _("Upload and preview")
    explanation = _("Nothing is added until you have seen the preview and confirmed it.")
    page_template = "interference/upload.html"

    file = UploadField(
        label=_("File"), help_text=_("CSV or a workbook, up to 25 MB and 100,000 rows.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if (on_file := uploads.tables_on_file(self.complaint)).exists():
            self.fields["file"].required = False
            self.fields["document"] = forms.ModelChoiceField(
                on_file, label=_("Or a file that the complaint has"), required=False
            )

    def clean(self) -> None:
        if not self.errors and sum(map(bool, self.cleaned_data.values())) != 1:
            raise forms.ValidationError(gettext("Choose one file."))

    def perform(self, request: HttpRequest) -> str:
        document = self.cleaned_data.get("document")
        file = File(document.name, document.read()) if document else self.cleaned_data["file"]
        pending = uploads.hold(self.complaint, user_of(request), file)
        return reverse("admin:interference_complaint_pending", args=[self.complaint.pk, pending.pk])


class LeaveOutForm(ComplaintTask):
    title, button = _("Leave out readings"), _("Leave out")
    explanation = _("They stay in view and in the report, with your reason, and no longer count.")

    numbers = forms.CharField(
        label=_("Numbers"), max_length=30, help_text=_("One, such as 7, or a run, such as 10-250.")
    )
    reason = forms.CharField(
        label=_("Reason"), max_length=200, help_text=_("In English: it goes into the report.")
    )

    def clean_numbers(self) -> tuple[int, int]:
        if not (found := _NUMBERS.fullmatch(self.cleaned_data["numbers"])):
            raise forms.ValidationError(gettext("Give one number, or two with a dash between."))
        return int(found[1]), int(found[2] or found[1])

    def perform(self, request: HttpRequest) -> Complaint:
        first, last = self.cleaned_data["numbers"]
        keeping.leave_out(self.complaint, first, last, self.cleaned_data["reason"])
        return self.complaint
