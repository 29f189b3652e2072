"""Our assignments on their way to the ITU's Master Register (RR 11.2)."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_fsm import FSMField, transition

from coordination.models.register import Cell
from lvlt.audit.freezing import frozen
from lvlt.mail.models import Document
from lvlt.office.models import Correspondence
from lvlt.office.roles import PREPARE


@frozen(fields=["reference", "opened_on", "document"])
class Submission(Correspondence):
    """One T12 file for the Bureau. The office hands it in by its own means."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Written, not yet submitted")
        SUBMITTED = "submitted", _("Submitted")
        DISCARDED = "discarded", _("Discarded")

    reference_letter = "B"
    is_between_the_parties = False

    state = FSMField(_("state"), choices=State, default=State.DRAFT, db_index=True)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    submitted_on = models.DateField(_("submitted on"), null=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("file for the Bureau")
        verbose_name_plural = _("files for the Bureau")

    @property
    def is_editable(self) -> bool:
        return False

    @transition(state, State.DRAFT, State.SUBMITTED, permission=PREPARE)
    def record_submission(self) -> None: ...

    @transition(state, State.SUBMITTED, permission=PREPARE)
    def correct_day(self) -> None: ...

    @transition(state, [State.DRAFT, State.SUBMITTED], State.DISCARDED, permission=PREPARE)
    def discard(self) -> None: ...


@frozen()
class NotifiedCell(models.Model):
    """One notice of such a file."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="lines")
    cell = models.ForeignKey(Cell, models.PROTECT, related_name="notified")
    action = models.CharField(max_length=10)
    erp_dbw = models.FloatField(null=True)
    is_coordinated = models.BooleanField()
    in_service = models.DateField(null=True)
    digest = models.CharField(max_length=64)  # of all that it says of the assignment

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.action} {self.cell}"
