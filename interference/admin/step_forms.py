"""What each step of a complaint asks for."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference import payloads
from interference.admin import fields
from interference.appendix10.filling import texts_of
from interference.appendix10.items import Item, still_empty
from interference.evidence import leads
from interference.evidence.findings import latest_measurement
from interference.payloads import Kind
from lvlt.office.pages.fields import PastDayField
from lvlt.office.pages.forms import ReasonForm, ReceivedForm, StepForm, long_text
from lvlt.office.text import Text

IN_ENGLISH = _("In English: it goes into the letter.")


class LetterForm(StepForm):
    note = long_text(_("Further remarks"), required=False, help_text=IN_ENGLISH)


class ReasonedLetterForm(StepForm):
    reason = long_text(_("Reason"), help_text=IN_ENGLISH)


class ReportForm(LetterForm):
    explanation = _("Once released, the report cannot be changed. A later one is a revision.")
    page_template = "interference/release.html"

    def empty_items(self) -> list[tuple[Text, list[Item]]]:
        return still_empty(texts_of(latest_measurement(self.record)))


class ReferralForm(LetterForm):
    explanation = _(
        "This tells the other Party. Our letter to the Bureau is put among the documents: send it "
        "yourself, with the dossier."
    )
    field_order = ["request", "note"]

    request = forms.ChoiceField(
        label=_("Purpose"),
        widget=forms.RadioSelect,
        choices=[
            ("information", _("For the Bureau's information (RR 15.41)")),
            ("action", _("With a request to act (RR 15.42)")),
        ],
    )


class AcknowledgementForm(LetterForm):
    explanation = _("The letter says that it accepts no responsibility (RR 15.35).")
    field_order = ["shortfalls", "note"]

    shortfalls = forms.BooleanField(
        label=_("Say where their evidence falls short of §3.4, and ask for more (RR 15.32)"),
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        measurement = latest_measurement(self.record)
        if measurement.evidence.stands:
            del self.fields["shortfalls"]
        else:
            # With no readings on record, theirs may merely not have been entered yet.
            self.initial["shortfalls"] = bool(measurement.members.size)
            self.fields["shortfalls"].help_text = measurement.shortfall


class HeardForm(ReceivedForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["their_reference"] = fields.their_reference(self.mail)
        self.fields["note"] = long_text(_("What they said"), required=False)
        self.initial["note"] = payloads.note_in(self.mail) if self.mail else ""


def _measure_fields() -> dict[str, forms.Field]:
    return {
        "taken_on": PastDayField(label=_("Taken on")),
        "cell_name": forms.CharField(label=_("Cell"), max_length=410, required=False),
        "action": long_text(_("What was done")),
        "effect": long_text(_("Effect"), required=False),
    }


class TheirMeasuresForm(HeardForm):
    explanation = _("If they took several measures, record each in turn.")
    page_template = "interference/their_measures.html"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.receipt_names = list(self.fields)
        told = payloads.measures_in(self.mail) if self.mail else []
        self.names: list[dict[str, str]] = []
        for number, measure in enumerate(told or [{}], start=1):
            self.names.append({name: f"{name}_{number}" for name in _measure_fields()})
            for name, field in _measure_fields().items():
                field.initial = measure.get(name)
                self.fields[self.names[-1][name]] = field

    def receipt(self) -> list[forms.BoundField]:
        return [self[name] for name in self.receipt_names]

    def measures(self) -> list[list[forms.BoundField]]:
        return [[self[own] for own in names.values()] for names in self.names]

    def arguments(self) -> dict[str, Any]:
        data = super().arguments()
        measures = [{name: data.pop(own) for name, own in names.items()} for names in self.names]
        return data | {"measures": measures}


class OurMeasureForm(StepForm):
    button = _("Save the measure")
    explanation = _("Write in English: the letter on the measures will quote this.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        suspects = leads.suspects(latest_measurement(self.record))
        self.fields |= _measure_fields()
        del self.fields["cell_name"]
        self.fields["cell"] = fields.CellField(suspects, self.record.source_id, _("Cell"))
        self.order_fields(["taken_on", "cell"])
        self.initial["taken_on"] = timezone.localdate()


class RemovalForm(StepForm):
    button = _("Remove the measure")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = forms.ModelChoiceField(
            self.record.untold_measures(), label=_("Measure"), widget=forms.RadioSelect
        )
        field.label_from_instance = lambda measure: f"{measure.taken_on}: {measure.action[:200]}"
        self.fields["measure"] = field


class ClosingForm(ReasonForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        reasons: dict[Kind | None, str] = {
            Kind.RESOLVED: gettext("They confirm that the interference has ceased."),
            Kind.WITHDRAWAL: gettext("They withdrew it."),
        }
        if self.mail:
            self.initial["reason"] = reasons.get(payloads.kind_of(self.mail))
