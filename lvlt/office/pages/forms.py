from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.terms import ENTRY_INTO_FORCE
from lvlt.audit.prepared import prepared
from lvlt.mail.models import IncomingMessage
from lvlt.office.pages.fields import PastDayField, UploadField
from lvlt.office.roles import officers
from lvlt.office.text import Text


def long_text(label: Text, *, required: bool = True, help_text: Text = "") -> forms.CharField:
    return forms.CharField(
        label=label,
        required=required,
        help_text=help_text,
        max_length=10_000,
        widget=forms.Textarea(attrs={"rows": 3}),
    )


class CommentForm(forms.Form):
    text = long_text(_("Comment"), required=False)
    attachment = UploadField(label=_("Attachment"), required=False)

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            raise forms.ValidationError(gettext("Write a comment or choose a file."))


_logins = prepared(lambda: officers().values_list("pk", "username"))


class OwnerForm(forms.Form):
    owner = forms.ModelChoiceField(officers(), label=_("Owner"), required=False, empty_label="–")

    @classmethod
    def showing(cls, owner: int | None) -> "OwnerForm":
        form = cls(initial={"owner": owner})
        form.fields["owner"].widget.choices = [("", "–"), *_logins()]
        return form


class StepForm(forms.Form):
    """Asks for what a step needs. Its cleaned data are the arguments of the step."""

    explanation: Text = ""
    button: Text = ""  # where the step's label says what the page is for, and not what saving does
    page_template = "office/pages/step.html"

    def __init__(
        self,
        *args: Any,
        record: Any,
        mail: IncomingMessage | None = None,
        query: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.record, self.mail, self.query = record, mail, query or {}

    def must_be_seen_first(self, take_step: Callable[[], object]) -> bool:
        """A valid form may ask to be shown once more, with what the step would bring about."""
        return False

    def arguments(self) -> dict[str, Any]:
        return dict(self.cleaned_data)


class ReasonForm(StepForm):
    reason = long_text(_("Reason"))


class SentOutsideForm(StepForm):
    """Records a letter of ours that went by other means."""

    explanation = _("For a letter that has gone already, by other means. No letter goes from here.")

    sent_on = PastDayField(label=_("Sent on"))
    attachment = UploadField(label=_("Our letter"), required=False)

    def clean_sent_on(self) -> date:
        if (sent_on := self.cleaned_data["sent_on"]) < ENTRY_INTO_FORCE:
            raise forms.ValidationError(
                gettext("The Arrangement came into force on 1 December 2014.")
            )
        return sent_on


class ReceivedForm(StepForm):
    """Records something that the other Party told us, from a message or by other means."""

    received_on = PastDayField(label=_("Received on"))
    attachment = UploadField(label=_("Their letter"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["received_on"] = self.mail.received_on if self.mail else timezone.localdate()
        if self.mail:
            del self.fields["attachment"]

    def keep_the_day_of_the_mail(self) -> None:
        """For a day on which a deadline turns: changing it must leave a reason on the trail."""
        if self.mail:
            field = self.fields["received_on"]
            field.disabled, field.widget = True, forms.DateInput(attrs={"size": 10})
            field.help_text = _(
                "When our mail server got it. To change it, correct the message's date of receipt."
            )
