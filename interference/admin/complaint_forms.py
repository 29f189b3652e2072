"""Opening a complaint in either direction, and changing what it says."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from interference import payloads
from interference.admin import fields
from interference.admin.fields import PARTICULARS, CellField, ItemFields
from interference.admin.tasks import ComplaintTask
from interference.appendix10.filling import filled_in
from interference.appendix10.items import EMISSION_CLASSES
from interference.evidence import leads
from interference.evidence.findings import latest_measurement
from interference.evidence.received import Received, received_with
from interference.models import Complaint
from interference.steps import common, incoming
from lvlt.formats.values.emission import check_emission_class
from lvlt.mail.models import IncomingMessage
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.pages.base import revision_seen
from lvlt.office.pages.fields import PastDayField, UploadField
from lvlt.office.pages.forms import ReceivedForm
from lvlt.office.pages.tasks import TaskForm


class NewComplaintForm(TaskForm):
    title, button = _("New complaint"), _("Save the draft")
    explanation = _("Readings come next. Nothing is sent until an Approver releases the report.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        refuse_after_the_end()
        self.fields |= fields.particulars() | fields.station_interfered_with()
        self.order_fields(["place", "victim", "victim_name", "nature"])
        for name in ("victim", "victim_name", "nature"):
            self.fields[name].is_expected = True  # type: ignore[attr-defined]

    def clean(self) -> None:
        """Nothing may hold up a safety case (RR 15.28)."""
        said = self.cleaned_data
        if said.get("safety"):
            return
        if not any(said.get(name, name in self.errors) for name in ("victim", "victim_name")):
            self.add_error("victim", gettext("Choose the cell, or name the station below."))
        if said.get("nature") == "":
            self.add_error("nature", gettext("Say what the interference does, and when."))

    def perform(self) -> Complaint:
        return common.open_complaint(**self.cleaned_data)


class EditForm(ComplaintTask):
    title, button = _("Edit the complaint"), _("Save")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        complaint, measurement = self.complaint, latest_measurement(self.complaint)
        self.fields |= fields.particulars()
        suspects = leads.suspects(measurement)
        self.fields["source"] = CellField(suspects, complaint.source_id, _("Suspected source"))
        if complaint.is_outgoing:
            self.fields |= fields.station_interfered_with(measurement)
        self.fields["their_reference"] = fields.their_reference(None)
        shown = [*PARTICULARS, "victim_name", "their_reference"]
        self.initial = {name: getattr(complaint, name) for name in shown}

    def perform(self, request: HttpRequest) -> Complaint:
        return common.amend(self.complaint, revision_seen(request), **self.cleaned_data)


class ItemsForm(ComplaintTask, ItemFields):
    title, button = _("Items of Appendix 10"), _("Save")
    page_template = "interference/items.html"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.add_item_fields(self.complaint.items)
        self.fields["nature"] = fields.particulars()["nature"]
        self.initial["nature"] = self.complaint.nature
        if self.complaint.is_incoming:
            self.explanation = _("Copy each item as they wrote it.")
            return
        self.explanation = _(
            "An empty field keeps what is filled in from the readings and the register. What you "
            "write, in English, replaces it. A dash leaves the item blank."
        )
        for letter, text in filled_in(latest_measurement(self.complaint)).items():
            if text:
                hint = gettext("Filled in: %(text)s") % {"text": text}
                self.fields[f"item_{letter}"].help_text = hint

    def clean(self) -> None:
        """Their class of emission is recorded as it stands. The page says if it is wrong."""
        for letter in EMISSION_CLASSES if self.complaint.is_outgoing else ():
            name = f"item_{letter}"
            if self.cleaned_data.get(name, "") not in ("", "-", "–"):
                try:
                    self.cleaned_data[name] = check_emission_class(self.cleaned_data[name])
                except ValueError as error:
                    self.add_error(name, str(error))

    def perform(self, request: HttpRequest) -> str:
        common.amend(self.complaint, revision_seen(request), **self.cleaned_with_items())
        return f"{self.complaint.get_absolute_url()}#report"


class TheirReport(ItemFields):
    """What their report says, first as the message gives it and else as it is on record."""

    mail: IncomingMessage | None
    record: Complaint | None

    def add_report_fields(self) -> None:
        said = {n: getattr(self.record, n) for n in [*PARTICULARS, "items"]} if self.record else {}
        said |= payloads.report_in(self.mail) if self.mail else {}
        self.fields["their_reference"] = fields.their_reference(self.mail)
        self.fields |= fields.particulars()
        self.add_item_fields(said.pop("items", {}))
        self.initial = {**self.initial, **said}

    @cached_property
    def readings(self) -> Received:
        return received_with(self.mail, self.record)

    def arguments(self) -> dict[str, Any]:
        return self.cleaned_with_items() | {"readings": self.readings}


class ReceiveForm(TaskForm, TheirReport):
    title, button = _("Record a received complaint"), _("Record the complaint")
    explanation = _("It is recorded whatever its evidence. Its page will list any shortfalls.")
    page_template = "interference/receive.html"

    received_on = PastDayField(label=_("Received on"))
    attachment = UploadField(label=_("Their letter"), required=False)

    def __init__(self, *args: Any, mail: IncomingMessage | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.mail, self.record = mail, None
        self.initial["received_on"] = mail.received_on if mail else timezone.localdate()
        if mail:
            del self.fields["attachment"]
        self.add_report_fields()

    def perform(self) -> Complaint:
        return incoming.receive(mail=self.mail, **self.arguments())


class RevisionForm(TheirReport, ReceivedForm):
    explanation = _("It replaces what is on record. The history keeps the earlier text.")
    page_template = "interference/revision.html"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.add_report_fields()


class SuspectForm(forms.Form):
    def __init__(self, *args: Any, complaint: Complaint, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["cell"] = forms.ModelChoiceField(leads.cells_complained_of(complaint))
