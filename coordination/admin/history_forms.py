"""Three ways to a record of the past. One case or one notice becomes a table of its own."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.answer_forms import ERP_RANGE_DBW
from coordination.admin.case_forms import FAULTS_SHOWN, their_reference_field
from coordination.history import reading
from coordination.models import Cell, History, Outcome
from coordination.register.uploads import read_list
from coordination.steps import history
from lvlt.formats.cells.export import cells_csv
from lvlt.formats.tables.spreadsheet import write_csv
from lvlt.mail.documents import File
from lvlt.office.models.parties import Country
from lvlt.office.pages.fields import DayField, NumberField, PastDayField, UploadField, UploadsField
from lvlt.office.pages.forms import long_text
from lvlt.office.pages.tasks import TaskForm
from notifications.models import Change, Use

NOTICE_COLUMNS = ("party", "kind", "event", "bands", "effective_on", "sent_on", "reference")


class HistoryForm(TaskForm):
    title, button = _("Upload earlier cases or notices"), _("Upload and preview")
    explanation = _("Nothing is sent. Nothing is recorded until an Approver confirms the preview.")
    page_template = "coordination/history_form.html"

    file = UploadField(label=_("File"), help_text=_("A spreadsheet or CSV, up to 25 MB."))

    def perform(self) -> History:
        received = history.receive(
            self.cleaned_data["file"], {}, self.cleaned_data.get("papers", ())
        )
        history.set_going(received)
        return received


class OneMatterForm(HistoryForm):
    button = _("Preview")
    page_template = TaskForm.page_template

    reference = forms.CharField(
        label=_("Reference"), max_length=100, help_text=_("As it was written at the time.")
    )
    papers = UploadsField(label=_("Its papers"), required=False)

    def take(self, table: bytes) -> None:
        """The table's faults are shown at the fields that they came from."""
        for fault in reading.against_the_records(reading.read(table, {})).found.faults[
            :FAULTS_SHOWN
        ]:
            name = fault.column if fault.column in self.fields else None
            if fault.cause not in self.errors.get(name or "__all__", ()):
                self.add_error(name, fault.cause)
        if not self.errors:
            self.cleaned_data["file"] = File(f"{self.cleaned_data['reference']}.csv", table)


class PastCaseForm(OneMatterForm):
    title = _("Record an earlier case")

    their_reference = their_reference_field()
    file = UploadField(
        label=_("T12 file or cell list"),
        help_text=_("The cells as they were sent. Their country tells whose request it was."),
    )
    received_on = PastDayField(
        label=_("Received on"), help_text=_("Day 0. If it is not known, the day it was sent.")
    )
    outcome = forms.ChoiceField(
        label=_("Outcome"),
        choices=[("", _("Still open, or not known")), *Outcome.choices[1:]],
        required=False,
        help_text=_("If it differed from cell to cell, leave it open and record it on the case."),
    )
    answered_on = PastDayField(label=_("Answered on"), required=False)
    max_erp_dbw = NumberField(
        label=_("Highest e.r.p. (dBW)"),
        required=False,
        min_value=ERP_RANGE_DBW[0],
        max_value=ERP_RANGE_DBW[1],
    )
    remark = long_text(_("Conditions or reasons"), required=False)
    SAID = ("reference", "their_reference", "received_on", "outcome", "answered_on", "max_erp_dbw")
    field_order = ["file", *SAID, "remark", "papers"]

    def __init__(self, *args: Any, cells: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        pks = [int(pk) for pk in cells.split(",") if pk.isdecimal() and len(pk) < 18]
        self.records = [cell.assessed.record for cell in Cell.objects.assessed().filter(pk__in=pks)]
        if self.records:
            names = ", ".join(f"{record.station} / {record.cell}" for record in self.records)
            text = gettext("Empty: %(cells)s, as they are today, are the cells that were sent.")
            self.fields["file"].required = False
            self.fields["file"].help_text = text % {"cells": names}

    def clean(self) -> None:
        if self.errors:
            return
        data, records = self.cleaned_data, self.records
        if file := data["file"]:
            cell_list = read_list(file.content, None)
            records, data["papers"] = cell_list.cells, [file, *data["papers"]]
            for fault in cell_list.faults[:FAULTS_SHOWN]:
                self.add_error("file", str(fault))
        if not self.errors:
            said = {name: data[name] for name in (*self.SAID, "remark")}
            self.take(cells_csv(records, [said | {"t12_reference": r.reference} for r in records]))


class PastNoticeForm(OneMatterForm):
    title = _("Record an earlier notice")

    file = None  # type: ignore[assignment]
    party = forms.ChoiceField(label=_("Given by"), choices=[("", "–"), *Country.choices])
    kind = forms.ChoiceField(label=_("Use"), choices=Use)
    event = forms.ChoiceField(label=_("Event"), choices=Change.choices[:2])
    bands = long_text(_("Bands and channels"), help_text="2300-2340; 2350/20")
    effective_on = DayField(label=_("Took effect on"))
    sent_on = PastDayField(label=_("Sent or received on"))
    field_order = [*NOTICE_COLUMNS, "papers"]

    def clean(self) -> None:
        if not self.errors:
            self.take(write_csv(NOTICE_COLUMNS, [[self.cleaned_data[n] for n in NOTICE_COLUMNS]]))
