from datetime import date
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit.keys import key_of
from lvlt.mail.filing import some_time_on
from lvlt.mail.models import IncomingMessage
from lvlt.mail.reading.messages import read_upload
from lvlt.office.inbox import matching
from lvlt.office.models import Correspondence
from lvlt.office.pages.fields import PastDayField, UploadField
from lvlt.office.pages.forms import ReasonForm, StepForm


class UploadForm(forms.Form):
    """Cleans to `reading` and `received_at`."""

    file = UploadField(
        label=_("Message or attachment"),
        help_text=_(
            "A message saved as .eml or .msg, or just a file that came with it. Up to 25 MB."
        ),
    )
    received_on = PastDayField(
        label=_("Received on"),
        required=False,
        help_text=_("Needed unless the message itself says when our mail server got it."),
    )

    def clean(self) -> dict[str, Any] | None:
        if self.errors:
            return None
        reading, day = read_upload(self.cleaned_data["file"]), self.cleaned_data["received_on"]
        received_at = reading.received_at
        if received_at is None or not 2000 < received_at.year <= timezone.now().year:
            received_at = day and some_time_on(day)
        if received_at is None:
            text = gettext(
                "This file does not say when it reached us. Give the day, and choose it again."
            )
            self.add_error("received_on", text)
        return self.cleaned_data | {"reading": reading, "received_at": received_at}


class FilingForm(StepForm):
    explanation = _(
        "Filing keeps the message with the record and changes nothing else. If it is a reply, "
        "record the reply instead: otherwise the clock runs on as if there were none."
    )
    record = forms.CharField(
        label=_("Reference"),
        max_length=100,
        help_text=_("Ours, such as LVA-C-2026-0001, or theirs."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        message: IncomingMessage = kwargs["record"]
        filings, candidates = message.filings(), matching.records_of(message)
        self.initial["record"] = next((r for r in candidates if key_of(r) not in filings), "")

    def clean_record(self) -> Correspondence:
        typed = self.cleaned_data["record"]
        records = matching.records_called([typed, *matching.references_in(typed)])
        if not records:
            text = gettext("No record has the reference “%(reference)s”.")
            raise forms.ValidationError(text % {"reference": typed})
        if len(records) > 1:
            text = gettext("That fits several records. Give one of these: %(references)s.")
            raise forms.ValidationError(text % {"references": ", ".join(map(str, records[:10]))})
        return records[0]


class SettingAsideForm(ReasonForm):
    explanation = _(
        "For mail that is neither a request nor a reply. It stays in the inbox, "
        "no longer holds back deeming, and can be put back."
    )


class ReceiptForm(ReasonForm):
    explanation = _(
        "What you record from this message from now on gets the new day. What is "
        "recorded already keeps its day."
    )
    received_on = PastDayField(label=_("Received on"))
    field_order = ["received_on", "reason"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["received_on"] = self.record.received_on

    def clean_received_on(self) -> date:
        day: date = self.cleaned_data["received_on"]
        if day == self.record.received_on:
            raise forms.ValidationError(gettext("That is already the day of receipt."))
        return day


class PuttingBackForm(StepForm):
    explanation = _("The message waits unfiled again. What was recorded from it stays recorded.")
