from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_fsm import FSMField, transition

from coordination.models.register import Cell
from lvlt.audit.remarks import RemarkField
from lvlt.mail.models import Document
from lvlt.office.models import Record
from lvlt.office.roles import PREPARE, nobody


class Upload(Record):
    """An operator's cell list on its way into the register."""

    class State(models.TextChoices):
        PREVIEW = "preview", _("To be confirmed")
        IMPORTING = "importing", _("Importing")
        IMPORTED = "imported", _("Imported")
        FAILED = "failed", _("Failed")
        DISCARDED = "discarded", _("Discarded")

    state = FSMField(_("state"), choices=State, default=State.PREVIEW)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    name = models.CharField(_("file"), max_length=200)
    uploaded_at = models.DateTimeField(_("uploaded"), default=timezone.now)
    operator_name = models.CharField(_("operator"), max_length=200, blank=True)
    mapping = models.JSONField(_("columns chosen by hand"), default=dict, blank=True)
    # None where it was not asked, as in the first release.
    whole_network = models.BooleanField(_("the operator's whole network"), null=True)
    retiring = models.JSONField(_("cells to take out of use"), null=True, blank=True)
    confirmed_by = models.ForeignKey(
        "auth.User", models.SET_NULL, null=True, related_name="+", verbose_name=_("confirmed by")
    )
    error = RemarkField(_("last error"), blank=True)
    counts = models.JSONField(_("result"), default=dict, blank=True)
    cells = models.ManyToManyField(Cell, related_name="uploads")

    total = models.PositiveIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    attempts = models.PositiveSmallIntegerField(default=0)
    # Renewed as the work goes on. Once it has passed, the worker is taken for dead.
    claimed_until = models.DateTimeField(null=True)

    unaudited = ("search_text", "total", "done", "attempts", "claimed_until")

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("cell list")
        verbose_name_plural = _("cell lists")

    def __str__(self) -> str:
        return self.name

    @property
    def is_editable(self) -> bool:
        return False

    @transition(state, State.PREVIEW, permission=PREPARE)
    def map_columns(self) -> None: ...

    @transition(state, [State.PREVIEW, State.FAILED], State.IMPORTING, permission=PREPARE)
    def confirm(self) -> None: ...

    @transition(state, State.IMPORTING, State.IMPORTED, permission=nobody)
    def finish(self) -> None: ...

    @transition(state, State.IMPORTING, State.FAILED, permission=nobody)
    def fail(self) -> None: ...

    @transition(state, [State.PREVIEW, State.FAILED], State.DISCARDED, permission=PREPARE)
    def discard(self) -> None: ...
