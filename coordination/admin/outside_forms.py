"""Letters of ours that went outside lvlt."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from coordination.admin.answer_forms import TheirAnswersForm
from coordination.admin.case_forms import OrderedForm
from coordination.models import Item
from coordination.models.acts import KINDS
from coordination.steps.outside import letters_of
from lvlt.office.pages.forms import ReasonForm, SentOutsideForm


class RequestSentForm(SentOutsideForm):
    explanation = _(
        "No letter goes. The cells count as sent with the parameters that they have today, and "
        "the clock runs from the day that you give. If they were sent otherwise, or under another "
        "reference, withdraw this draft and record an earlier case."
    )


class AnswerSentForm(TheirAnswersForm, OrderedForm, SentOutsideForm):
    explanation = _("No letter goes. Give what our letter said of each cell.")
    day_name = "sent_on"

    def offered_items(self) -> list[Item]:
        return list(self.record.items.select_related("assessment").order_by("-round", "pk"))


class LetterSentForm(SentOutsideForm):
    kind = forms.ChoiceField(label=_("Letter"))
    field_order = ["kind"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["kind"]
        field.choices = [(kind.value, KINDS[kind]) for kind in letters_of(self.record)]


class DeemingForm(ReasonForm):
    explanation = _(
        "Only if you are sure that no answer came by the last day. The cells without an answer "
        "are then coordinated (§3.2). Say how you know."
    )
