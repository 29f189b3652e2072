"""What an operator is told of its cells. It never goes to the other Party."""

from collections.abc import Iterable

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_fsm import FSMField, transition

from coordination.models.assessments import Assessment
from coordination.models.items import Item
from coordination.models.register import Cell, Operator
from coordination.models.standing import PciStanding, Standing
from lvlt.audit.freezing import frozen
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Correspondence
from lvlt.office.roles import PREPARE, RELEASE


@frozen(when="OLD.state <> 'draft'", mutable=["owner", "search_text", "message"])
class Statement(Correspondence):
    """A draft follows the register. What it said on its release is in its lines and its letter."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        RELEASED = "released", pgettext_lazy("statement", "Released")
        WAIVED = "waived", _("Need not be sent")
        DISCARDED = "discarded", _("Discarded")

    reference_letter = "S"
    is_between_the_parties = False

    state = FSMField(_("state"), choices=State, default=State.DRAFT, db_index=True)
    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="statements", verbose_name=_("operator")
    )
    chosen = models.JSONField(_("cells"))
    message = models.ForeignKey(OutgoingMessage, models.PROTECT, null=True, related_name="+")

    unaudited = ("search_text", "message")

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("statement to an operator")
        verbose_name_plural = _("statements to operators")

    @property
    def is_editable(self) -> bool:
        return False

    @property
    def addressee(self) -> Operator:
        return self.operator.present

    def search_terms(self) -> Iterable[object]:
        return [self.reference, self.operator]

    def cells(self) -> models.QuerySet[Cell]:
        """Without those that have gone to another operator since they were chosen."""
        own = Cell.objects.ours().filter(pk__in=self.chosen, station__operator=self.addressee)
        return own.order_by("station__name", "name", "pk")

    @transition(state, State.DRAFT, State.RELEASED, permission=RELEASE)
    def release(self) -> None: ...

    @transition(state, State.DRAFT, State.WAIVED, permission=PREPARE)
    def waive(self) -> None: ...

    @transition(state, State.DRAFT, State.DISCARDED, permission=PREPARE)
    def discard(self) -> None: ...


@frozen()
class StatedCell(models.Model):
    """How one cell stood in a statement, so that a later change can be told from it."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="lines")
    cell = models.ForeignKey(Cell, models.PROTECT, related_name="stated")
    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="+")
    standing = models.CharField(max_length=20, choices=Standing)
    pci_standing = models.CharField(max_length=20, choices=PciStanding)
    item = models.ForeignKey(Item, models.PROTECT, null=True, related_name="+")
    max_erp_dbw = models.FloatField(null=True)
    conditions = models.TextField(blank=True)
    conditional_answers = models.PositiveIntegerField()  # on the cell, in all its cases

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.assessment.label
