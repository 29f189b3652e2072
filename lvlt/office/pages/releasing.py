"""What the page of every step that sends a letter asks, beside the step's own form."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from lvlt.office.pages.fields import PastDayField
from lvlt.office.text import Text
from lvlt.office.workflow.particulars import NUMBER_LENGTH, Particulars

_ONE_LINE = RegexValidator(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e]", _("Write this on one line."), inverse_match=True
)


def one_line(label: Text, length: int, help_text: Text = "") -> forms.CharField:
    return forms.CharField(
        label=label, max_length=length, required=False, help_text=help_text, validators=[_ONE_LINE]
    )


class ParticularsForm(forms.Form):
    prefix = "letter"

    number = one_line(_("Letter number"), NUMBER_LENGTH, _("If empty, the next number is drawn."))
    signer = one_line(_("Signer's name"), 150)
    post = one_line(_("Signer's post"), 150, _("In English. Both are kept for your next letter."))
    their_number = one_line(_("Number of the letter that it answers"), NUMBER_LENGTH)
    their_day = PastDayField(label=_("Date of the letter that it answers"), required=False)

    @classmethod
    def posted_in(cls, request: HttpRequest) -> ParticularsForm:
        """Unbound unless the page that was posted had these fields."""
        is_posted = any(name.startswith(f"{cls.prefix}-") for name in request.POST)
        return cls(request.POST if is_posted else None)

    def asked(self) -> Particulars:
        if not self.is_valid():
            return Particulars()
        given: dict[str, Any] = {
            name: value
            for name, value in self.cleaned_data.items()
            if self.add_prefix(name) in self.data
        }
        return Particulars(**given)

    def show(self, particulars: Particulars, login: str) -> None:
        """A drawn number is only a hint, so that it is drawn again if another letter takes it."""
        self.fields["number"].widget.attrs["placeholder"] = particulars.number
        self.initial = vars(particulars) | {"number": ""}
        if particulars.signer == login:
            self.initial["signer"] = ""
