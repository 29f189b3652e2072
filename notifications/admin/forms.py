from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.mail.models import IncomingMessage
from lvlt.office.desk.previews import Preview, previews_of
from lvlt.office.pages.drafts import DraftForm
from lvlt.office.pages.forms import ReceivedForm, StepForm
from lvlt.office.pages.presenting import Note
from notifications import payloads
from notifications.admin.presenting import facts_of, notes_on
from notifications.models import CONTENT_FIELDS, FRAME_FIELDS, STANDING, Change, Notice, Use
from notifications.use.ledger import Ledger
from notifications.use.spans import as_typed, lines_of, parse_span

MOST_SPANS = 50


class NoticeForm(DraftForm):
    receipt_fields = [*DraftForm.receipt_fields, "signatory"]

    bands = forms.CharField(
        label=_("Bands and channels"),
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 3, "spellcheck": "false"}),
        help_text=_(
            "In MHz, one on each line. A band: 2300-2340. A channel by its centre and width: "
            "2350/20, or EARFCN 39150/20."
        ),
    )
    as_written = forms.BooleanField(
        label=_("Their notice really says this: record it with a flag"), required=False
    )

    class Meta(DraftForm.Meta):
        model = Notice
        fields = [*CONTENT_FIELDS, "note", "corrects", "their_reference", "told_on", "signatory"]
        widgets = {"kind": forms.RadioSelect, "event": forms.RadioSelect}
        help_texts = {
            "corrects": _("A correction replaces the earlier notice in full."),
            "time_reference": _("For example UTC."),
            "nr_pattern": _("For example DDDSU."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        notice, fields = self.instance, dict[str, Any](self.fields)
        self.doubts_the_typing = False
        if self.initial["effective_on"] is None:
            self.initial["effective_on"] = timezone.localdate()
        standing = Notice.objects.filter(direction=notice.direction, state__in=STANDING)
        fields["corrects"].queryset = standing
        fields["corrects"].label_from_instance = _name_of
        if notice.is_outgoing:
            fields["note"].help_text = _("In English: this goes into the letter.")
        self.unknown_reference = ""
        if self.mail and not self.initial["corrects"]:
            self.unknown_reference = payloads.corrected_reference(self.mail)
        if not notice.corrects_id and not self.mail:
            del self.fields["corrects"]
            fields["event"].choices = [c for c in Change.choices if c[0] != Change.RETRACTION]

    def initial_from(self, mail: IncomingMessage) -> dict[str, Any]:
        origin = {"signatory": mail.sender, "corrects": payloads.corrected_by(mail)}
        return super().initial_from(mail) | payloads.initial_from(mail) | origin

    def frame_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in FRAME_FIELDS]

    def clean_bands(self) -> str:
        spans, errors, lines = [], [], lines_of(self.cleaned_data["bands"])
        if not 0 < len(lines) <= MOST_SPANS:
            message = gettext("Name between 1 and %(most)s bands or channels.")
            raise forms.ValidationError(message % {"most": MOST_SPANS})
        for line in lines:
            try:
                spans.append(parse_span(line))
            except ValueError as error:
                errors.append(str(error))
        if errors:
            raise forms.ValidationError(errors)
        return as_typed(spans)

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("event") == Change.RETRACTION and not data.get("corrects"):
            self.add_error("event", gettext("Only an earlier notice can be retracted."))
        if data.get("event") in (Change.CANCELLATION, Change.RETRACTION):
            data |= {name: getattr(Notice, name).field.get_default() for name in FRAME_FIELDS}
        elif data.get("kind") == Use.LTE:
            for name in FRAME_FIELDS:
                if data.get(name) not in (None, ""):
                    self.add_error(name, gettext("Only a notice under §2.6 gives a frame."))
        if not self.errors:
            self._hold_against_the_ledger()

    def _hold_against_the_ledger(self) -> None:
        said = {name: self.cleaned_data.get(name) for name in [*CONTENT_FIELDS, "corrects"]}
        notice = Notice(direction=self.instance.direction, **said)
        faults = list(Ledger.read().supposing(notice).faults(notice))
        if notice.is_incoming:
            faults = [f for f in faults if f.may_be_a_slip]
            self.doubts_the_typing = bool(faults)
            if self.cleaned_data["as_written"]:
                return
        for fault in faults:
            self.add_error(fault.field, fault.text)


def _name_of(notice: Notice) -> str:
    return f"{notice.their_reference or notice.reference}: {notice.bands_in_brief}"


class ReviewForm(StepForm):
    """Shows the notice, what is odd about it and the cells that it would change."""

    page_template = "office/pages/review.html"

    def facts(self) -> list[tuple[Any, object]]:
        return [(_("notice"), self.record.headline), *facts_of(self.record)]

    def notes(self) -> list[Note]:
        return notes_on(self.record)

    def previews(self) -> list[Preview]:
        return previews_of(Ledger.read().outlooks(self.record))


class AcknowledgementForm(ReceivedForm):
    their_reference = forms.CharField(label=_("Their reference"), max_length=100, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        reference = self.mail.payload.get("reference") if self.mail else None
        if isinstance(reference, str):
            self.initial["their_reference"] = reference


class WithdrawalForm(StepForm):
    explanation = _("The draft stays on file with its reference, and counts for nothing.")
