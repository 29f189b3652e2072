from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.charts import polar_path
from coordination.models import AntennaPattern
from coordination.register.patterns import add_pattern
from lvlt.formats.antennas import doubts_about, read_msi
from lvlt.formats.faults import FormatError
from lvlt.formats.values.parsing import parse_name
from lvlt.office.pages.fields import UploadField
from lvlt.office.pages.presenting import Link, Note, Tone, decimal, plain_number
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.pages.site import Section
from lvlt.office.pages.tasks import TaskForm, task_view
from lvlt.office.text import Text


class PatternForm(TaskForm):
    title, button = _("Upload an antenna pattern"), _("Upload")
    explanation = _("A pattern never changes once it is stored, because assessments rest on it.")

    file = UploadField(label=_("MSI or Planet file"), help_text=".msi, .pln, .txt")
    name = forms.CharField(
        label=_("Name"), max_length=200, required=False, help_text=_("Empty: the name in the file.")
    )

    def clean(self) -> None:
        if file := self.cleaned_data.get("file"):
            try:
                self.antenna = read_msi(file.content)
            except FormatError as error:
                raise forms.ValidationError(
                    {"file": [str(f) for f in error.faults[:10]]}
                ) from error
            self.chosen_name = parse_name(self.cleaned_data.get("name") or self.antenna.name)[:200]
            if not self.chosen_name:
                self.add_error("name", gettext("The file names no antenna, so give a name."))

    def perform(self) -> AntennaPattern:
        return add_pattern(self.chosen_name, self.antenna, self.cleaned_data["file"])


@admin.register(AntennaPattern)
class AntennaPatternAdmin(RecordAdmin):
    section, menu_rank = Section.REGISTER, 60
    empty_text = _("No patterns yet. Without one, a transmitter's beamwidths give its pattern.")
    list_display = ["name", "frequency_mhz", "gain"]
    page_template = "coordination/pattern.html"

    @admin.display(description=_("gain (dBi)"), ordering="gain_dbi")
    def gain(self, pattern: AntennaPattern) -> str | None:
        return None if pattern.gain_dbi is None else decimal(pattern.gain_dbi, 2)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        return task_view(request, PatternForm, self)

    def notes(self, pattern: AntennaPattern) -> list[Note]:
        return [Note(doubt, Tone.BAD) for doubt in doubts_about(pattern.pattern)]

    def facts(self, pattern: AntennaPattern) -> list[tuple[Text, object]]:
        return [
            (_("frequency (MHz)"), pattern.frequency_mhz and plain_number(pattern.frequency_mhz)),
            (_("gain (dBi)"), self.gain(pattern)),
            (_("transmitters"), pattern.transmitters.count()),
        ]

    def record_links(self, request: HttpRequest, pattern: AntennaPattern) -> list[Link]:
        return [Link(_("Download"), pattern.document.get_absolute_url())]

    def page_context(self, request: HttpRequest, pattern: AntennaPattern) -> dict[str, Any]:
        cuts = [
            (_("Horizontal: the azimuth points up"), polar_path(pattern.horizontal_db, 0)),
            (_("Vertical: the horizon is to the right"), polar_path(pattern.vertical_db, 90)),
        ]
        return {"cuts": cuts}
