"""What went outside lvlt: a whole complaint, or one letter of ours."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from interference.admin import fields
from interference.models import Complaint, State
from interference.steps import outside
from lvlt.office.models import Direction
from lvlt.office.pages.fields import PastDayField, UploadsField
from lvlt.office.pages.forms import SentOutsideForm
from lvlt.office.pages.tasks import TaskForm


class EarlierComplaintForm(TaskForm):
    title = button = _("Record an earlier complaint")
    explanation = _("It is marked as recorded afterwards, by you and today. No letter goes.")

    reference = forms.CharField(
        label=_("Reference"), max_length=100, help_text=_("As it was written at the time.")
    )
    direction = forms.ChoiceField(label=_("Direction"), choices=Direction)
    opened_on = PastDayField(label=_("Sent or received on"))
    state = forms.ChoiceField(label=_("Outcome"), choices=State.choices[1:])
    state_since = PastDayField(label=_("Day of that outcome"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= {"their_reference": fields.their_reference(None)} | fields.particulars()
        self.fields["safety"].help_text = ""  # nobody is alerted of the past
        self.fields["papers"] = UploadsField(label=_("Its papers"), required=False)

    def perform(self) -> Complaint:
        return outside.record_earlier(**self.cleaned_data)


class LetterSentForm(SentOutsideForm):
    state = forms.ChoiceField(label=_("State after that letter"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["state"]
        field.choices = [(s.value, s.label) for s in outside.STATES[self.record.direction]]
        self.initial["state"] = self.record.state
