from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell, Submission
from coordination.operators.bureau import notices_due
from coordination.steps import submissions
from lvlt.formats.records import Action
from lvlt.office.pages.base import ReadOnly
from lvlt.office.pages.fields import PastDayField
from lvlt.office.pages.forms import ReasonForm, StepForm
from lvlt.office.pages.presenting import Link, Note, Tone
from lvlt.office.pages.site import Section
from lvlt.office.pages.workflows import WorkflowAdmin
from lvlt.office.text import Text

SHOWN_ROWS = 200


def write_and_show(request: HttpRequest, cells: QuerySet[Cell]) -> HttpResponse:
    chosen = cells.count()
    submission = submissions.write_file(cells)
    if left_out := chosen - submission.lines.count():
        text = gettext(
            "Left out as neither free nor coordinated, as notified already, or as in a file that "
            "waits: %(count)s."
        )
        messages.warning(request, text % {"count": left_out})
    return redirect(submission)


class DayForm(StepForm):
    explanation = _("lvlt sends nothing to the Bureau. Record the day on which you submitted it.")
    submitted_on = PastDayField(label=_("Submitted on"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["submitted_on"] = self.record.submitted_on or timezone.localdate()


class DiscardForm(ReasonForm):
    explanation = _(
        "For a file that was never submitted, or that the Bureau returned. Its cells count as "
        "not yet notified."
    )


@admin.register(Submission)
class SubmissionAdmin(ReadOnly, WorkflowAdmin):
    section, menu_rank = Section.REGISTER, 54
    empty_text = _("No file has been written for the ITU's Radiocommunication Bureau yet.")
    list_display = ["reference", "state_badge", "opened_on", "submitted_on", "owner"]
    list_filter = ["state"]
    list_select_related = ["owner"]
    page_template = "coordination/submission.html"
    tones = {Submission.State.DRAFT: Tone.WARN, Submission.State.SUBMITTED: Tone.GOOD}
    steps = {
        submissions.record_submission: DayForm,
        submissions.correct_day: DayForm,
        submissions.discard: DiscardForm,
    }

    def list_links(self, request: HttpRequest) -> list[Link]:
        cells = reverse("admin:coordination_cell_changelist")
        return [Link(_("Cells not yet notified"), f"{cells}?attention=unnotified")]

    def summary(self, submission: Submission) -> Text:
        return _("T12 notices for the Master Register (RR 11.2)")

    def facts(self, submission: Submission) -> list[tuple[Text, object]]:
        return [(_("opened"), submission.opened_on), (_("submitted on"), submission.submitted_on)]

    def notes(self, submission: Submission) -> list[Note]:
        text = gettext(
            "This file is not validated by the ITU. Check it with the Bureau's validator."
        )
        notes = [Note(text, Tone.BUSY)]
        if submission.state != Submission.State.DRAFT:
            return notes
        lines = submission.lines
        if count := lines.filter(in_service=None).exclude(action=Action.SUPPRESS).count():
            text = gettext(
                "Notices without a day of entry into service, which the Bureau may require: "
                "%(count)s."
            )
            notes.append(Note(text % {"count": count}))
        due = notices_due(Cell.objects.filter(notified__submission=submission))
        now = {(one.cell.pk, one.notice.cell.action, one.notice.digest) for one in due}
        if count := len(set(lines.values_list("cell", "action", "digest")) - now):
            text = gettext(
                "Cells that have changed since the file was written: %(count)s. Unless it has "
                "gone already, discard it and write another."
            )
            notes.append(Note(text % {"count": count}, Tone.BAD))
        return notes

    def record_links(self, request: HttpRequest, submission: Submission) -> list[Link]:
        return [Link(_("Download the T12 file"), submission.document.get_absolute_url())]

    def page_context(self, request: HttpRequest, submission: Submission) -> dict[str, Any]:
        lines = submission.lines.select_related("cell__station")
        shown = {"rows": lines[:SHOWN_ROWS], "total": lines.count()}
        return super().page_context(request, submission) | shown
