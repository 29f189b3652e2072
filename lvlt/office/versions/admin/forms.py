"""The forms of revisions and cancellations."""

from dataclasses import astuple
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.pci import partition_faults
from lvlt.mail.models import IncomingMessage
from lvlt.office.desk.previews import Preview, previews_of
from lvlt.office.desk.registry import Outlook
from lvlt.office.models import Cancellation, Revision
from lvlt.office.models.initiatives import Initiative
from lvlt.office.models.parties import Country
from lvlt.office.pages.drafts import DraftForm
from lvlt.office.pages.forms import ReasonForm, ReceivedForm, StepForm, long_text
from lvlt.office.pages.presenting import Note, plain_number
from lvlt.office.text import Text
from lvlt.office.versions import checks, payloads
from lvlt.office.versions.wording import changes, parse_pci_set, pci_sets_as_typed

IN_THE_LETTER = _("In English: this goes into the letter.")
NARROWEST_BAND_MHZ = 5  # the block to which the levels refer


class InitiativeForm(DraftForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.is_outgoing:
            self.fields["reasons"].help_text = IN_THE_LETTER

    def initial_from(self, mail: IncomingMessage) -> dict[str, Any]:
        return super().initial_from(mail) | payloads.initial_from(mail, type(self.instance))

    def clean(self) -> None:
        if self.errors or self.instance.is_incoming:
            return
        model = type(self.instance)
        said = model(**{name: self.cleaned_data[name] for name in payloads.CONTENT_FIELDS[model]})
        if fault := checks.fault_of_the_day(said):
            self.add_error("effective_on", fault)
        elif fault := checks.changes_nothing(said):
            self.add_error(None, fault)


class RevisionForm(InitiativeForm):
    pci_sets = forms.CharField(
        label=_("Preferential PCI sets"),
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 7, "spellcheck": "false"}),
        help_text=_("One on each line, such as A 0-83 LTU. Each PCI of 0–503 is in exactly one."),
    )

    class Meta(DraftForm.Meta):
        model = Revision
        fields = [*payloads.CONTENT_FIELDS[Revision], "their_reference", "told_on"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {name: _as_typed(value) for name, value in self.initial.items()}

    def figures(self) -> list[forms.BoundField]:
        return [self[name] for name in payloads.TERM_FIELDS if name != "pci_sets"]

    def clean_pci_sets(self) -> list[list[Any]]:
        sets, errors = [], []
        for line in filter(str.strip, self.cleaned_data["pci_sets"].splitlines()):
            try:
                sets.append(parse_pci_set(line))
            except ValueError as error:
                errors.append(str(error))
        if errors := errors or partition_faults(sets):
            raise forms.ValidationError(errors)
        return [list(astuple(pci_set)) for pci_set in sorted(sets, key=lambda s: s.first)]

    def clean(self) -> None:
        low, high = (self.cleaned_data.get(f"band_{edge}_mhz") for edge in ("low", "high"))
        if low is not None and high is not None and high - low < NARROWEST_BAND_MHZ:
            message = gettext("The upper edge must lie at least 5 MHz above the lower edge.")
            self.add_error("band_high_mhz", message)
        super().clean()


def _as_typed(value: Any) -> Any:
    if isinstance(value, list):
        return pci_sets_as_typed(value)
    return plain_number(value) if isinstance(value, float) else value


class CancellationForm(InitiativeForm):
    class Meta(DraftForm.Meta):
        model = Cancellation
        fields = [*payloads.CONTENT_FIELDS[Cancellation], "their_reference", "told_on"]
        widgets = {"manner": forms.RadioSelect}
        help_texts = {"conditions": _("Only for a mutual decision.")}

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("manner") == Cancellation.Manner.ONE_SIDED and data.get("conditions"):
            self.add_error("conditions", gettext("One Party alone cannot set conditions (§4.2)."))
        super().clean()


def facts_of(initiative: Initiative) -> list[tuple[Text, object]]:
    """What the letter says, apart from a revision's terms."""
    day_label = getattr(type(initiative), "effective_on").field.verbose_name  # noqa: B009
    facts: list[tuple[Text, object]] = [
        (_("initiative of"), Country(initiative.party).label),
        (day_label, initiative.effective_on),
        (_("terms and conditions"), getattr(initiative, "conditions", "")),
        (_("reasons"), initiative.reasons),
    ]
    return [(label, fact) for label, fact in facts if fact]


def outlook_of(revision: Revision) -> Outlook:
    return Outlook(revision.first_day, terms=revision.terms)


class ReviewForm(StepForm):
    """Shows what would change, in the terms and for the cells."""

    page_template = "office/pages/review.html"

    def facts(self) -> list[tuple[Text, object]]:
        facts = [(_("matter"), self.record.headline), *facts_of(self.record)]
        if isinstance(self.record, Revision):
            changed = changes(self.record.terms, self.record.replaces.terms)
            facts += [(f"{t.name} ({t.clause})", f"{t.before} → {t.value}") for t in changed]
        return facts

    def notes(self) -> list[Note]:
        return [Note(caution) for caution in checks.cautions(self.record)]

    def previews(self) -> list[Preview] | None:
        return previews_of([outlook_of(self.record)]) if isinstance(self.record, Revision) else None


class ConsentForm(ReviewForm):
    remarks = long_text(_("Remarks"), required=False, help_text=IN_THE_LETTER)


class AnswerForm(ReceivedForm):
    their_reference = forms.CharField(label=_("Their reference"), max_length=100, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.mail:
            said = {
                "their_reference": self.mail.payload.get("reference"),
                "reason": self.mail.data_of(payloads.REFUSAL).get("reason"),
            }
            self.initial.update({k: text for k, text in said.items() if isinstance(text, str)})


class TheirConsentForm(AnswerForm, ReviewForm):
    explanation = _("Record only a consent to the proposal exactly as it stands. It binds both.")


class TheirRefusalForm(AnswerForm):
    reason = long_text(_("Their reason"), required=False)


class LetterWithReasonForm(StepForm):
    reason = long_text(_("Reason"), help_text=IN_THE_LETTER)


class CallOffForm(ReasonForm):
    explanation = _(
        "Use this if both Parties have agreed to keep the Arrangement, if our letter never went, "
        "or if the cancellation was entered in error. No letter is sent."
    )


class WithdrawalForm(StepForm):
    explanation = _("The draft stays on file with its reference, and counts for nothing.")
