from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.editing import fingerprint
from coordination.register.border import use_border
from coordination.register.foresight import foresee_border
from lvlt.office.geography import current_border
from lvlt.office.models import Office
from lvlt.office.pages.fields import UploadField
from lvlt.office.pages.site import MenuItem, Section, desk
from lvlt.office.pages.tasks import TaskForm, task_view
from lvlt.office.roles import RELEASE
from lvlt.radio.border import Border, BorderError


class BorderForm(TaskForm):
    title, button = _("Border line"), _("Use this line")
    explanation = _(
        "The bundled line is OpenStreetMap data, simplified to about 10 m, and is not the legal "
        "border. After a change, every cell is predicted again."
    )
    page_template = "coordination/border.html"

    file = UploadField(label=_("Official line (GeoJSON, WGS 84)"), required=False)
    bundled = forms.BooleanField(label=_("Go back to the bundled line"), required=False)

    @property
    def border(self) -> Border:
        return current_border()

    def clean(self) -> None:
        file = self.cleaned_data.get("file")
        if not self.errors and bool(file) == self.cleaned_data["bundled"]:
            raise forms.ValidationError(gettext("Choose either a file or the bundled line."))
        try:
            line = Border.from_geojson(file.content, file.name) if file else Border.bundled()
        except BorderError as error:
            self.add_error("file", str(error))
            return
        if "foreseen" in self.data and not self.errors:  # a program posts none, and is not asked
            self.foresight = found = foresee_border(line)
            self.foreseen = fingerprint(line.digest, found.moved)
            if (found.moved or found.unforeseen) and self.data["foreseen"] != self.foreseen:
                raise forms.ValidationError(
                    gettext("Nothing is saved yet. To go ahead, make the same choice once more.")
                )

    def perform(self) -> str:
        use_border(self.cleaned_data["file"])
        return reverse("admin:border")


@desk.page("border/", "border", RELEASE, MenuItem(Section.SETTINGS, _("Border line"), 25))
def border(request: HttpRequest) -> HttpResponse:
    office_admin: Any = admin.site.get_model_admin(Office)
    return task_view(request, BorderForm, office_admin)
