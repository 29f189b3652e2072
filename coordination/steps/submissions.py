"""Writing the T12 file for the Bureau, and recording that it was submitted."""

from datetime import date

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell, NotifiedCell, Submission
from coordination.operators.bureau import Due, notices_due
from coordination.register.judging import BATCH
from coordination.register.power import total_erp_dbw
from lvlt.audit import trail
from lvlt.formats.records import Action
from lvlt.formats.t12.writing import write_for_bureau
from lvlt.mail.documents import File, attach
from lvlt.office.models import Counter, our_party
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import step


def write_file(cells: QuerySet[Cell]) -> Submission:
    """For those of the cells of which the Bureau lacks something, and that wait in no other."""
    with trail.writing():
        waiting = NotifiedCell.objects.filter(submission__state=Submission.State.DRAFT)
        due = list(notices_due(cells.exclude(pk__in=waiting.values("cell"))))
        if not due:
            raise Refused(
                gettext(
                    "There is nothing to notify. Each of these cells is neither free nor "
                    "coordinated, is notified as it stands, or is in a file that waits."
                )
            )
        reference = Counter.next_reference(Submission.reference_letter)
        content = write_for_bureau([one.notice for one in due], our_party(), timezone.localdate())
        document = attach(File(f"{reference}.t12.txt", content), None)
        submission = Submission.objects.create(reference=reference, document=document)
        NotifiedCell.objects.bulk_create((_line(submission, one) for one in due), BATCH)
    return submission


def _line(submission: Submission, due: Due) -> NotifiedCell:
    record = due.notice.cell
    return NotifiedCell(
        submission=submission,
        cell=due.cell,
        action=record.action,
        erp_dbw=None if record.action == Action.SUPPRESS else total_erp_dbw(record),
        is_coordinated=bool(due.notice.agreed_by),
        in_service=record.in_service,
        digest=due.notice.digest,
    )


@step(
    Submission.record_submission,
    _("Record the submission"),
    _("%(actor)s recorded that the file was submitted to the Bureau on %(submitted_on)s."),
)
def record_submission(submission: Submission, submitted_on: date) -> None:
    if not submission.opened_on <= submitted_on <= timezone.localdate():
        text = gettext("The file was written on %(day)s. Give a day from then until today.")
        raise Refused(text % {"day": date_format(submission.opened_on)})
    submission.submitted_on = submitted_on


@step(
    Submission.correct_day,
    _("Correct the day of submission"),
    _("%(actor)s corrected the day of submission to %(submitted_on)s."),
)
def correct_day(submission: Submission, submitted_on: date) -> None:
    record_submission.work(submission, submitted_on)


def _discard_guard(submission: Submission) -> str:
    later = Submission.objects.exclude(state=Submission.State.DISCARDED).filter(
        pk__gt=submission.pk, lines__cell__in=submission.lines.values("cell")
    )
    text = gettext("%(file)s builds on this file, and must be discarded first.")
    return text % {"file": other} if (other := later.first()) else ""


@step(
    Submission.discard,
    _("Discard"),
    _("%(actor)s discarded the file, so it has notified nothing: %(reason)s"),
    guard=_discard_guard,
)
def discard(submission: Submission, reason: str) -> None:
    """Also for one that the Bureau has returned."""
