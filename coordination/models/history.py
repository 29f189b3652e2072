from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_fsm import FSMField, transition

from coordination.models.cases import Case
from coordination.models.register import Cell
from lvlt.audit.remarks import RemarkField
from lvlt.audit.tracking import Audited
from lvlt.language import gettext
from lvlt.mail.models import Document
from lvlt.office.models import Record
from lvlt.office.roles import PREPARE, RELEASE, nobody
from notifications.models import Notice


class History(Record):
    """Cases or notices from outside lvlt, on their way into the records."""

    class State(models.TextChoices):
        READING = "reading", _("Being read")
        PREVIEW = "preview", _("To be confirmed")
        IMPORTING = "importing", _("Importing")
        IMPORTED = "imported", _("Imported")
        DISCARDED = "discarded", _("Discarded")
        STRUCK = "struck", _("Struck out")

    state = FSMField(_("state"), choices=State, default=State.READING)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    name = models.CharField(_("file"), max_length=200)
    uploaded_at = models.DateTimeField(_("uploaded"), default=timezone.now)
    mapping = models.JSONField(_("columns chosen by hand"), default=dict, blank=True)
    confirmed_by = models.ForeignKey(
        "auth.User", models.SET_NULL, null=True, related_name="+", verbose_name=_("confirmed by")
    )
    error = RemarkField(_("last error"), blank=True)
    counts = models.JSONField(_("result"), default=dict, blank=True)
    cases = models.ManyToManyField(Case, related_name="histories")
    notices = models.ManyToManyField(Notice, related_name="+")

    preview = models.JSONField(default=dict)
    # Of each matter as the file gave it, by which the same file again is known.
    digests = models.JSONField(default=dict)
    total = models.PositiveIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    attempts = models.PositiveSmallIntegerField(default=0)
    claimed_until = models.DateTimeField(null=True)

    unaudited = ("search_text", "preview", "digests", "total", "done", "attempts", "claimed_until")

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("record of the past")
        verbose_name_plural = _("records of the past")

    def __str__(self) -> str:
        return self.name

    @property
    def is_editable(self) -> bool:
        return False

    @transition(state, State.PREVIEW, State.READING, permission=PREPARE)
    def map_columns(self) -> None: ...

    @transition(state, State.READING, State.PREVIEW, permission=nobody)
    def foresee(self) -> None: ...

    @transition(state, State.PREVIEW, State.IMPORTING, permission=RELEASE)
    def confirm(self) -> None: ...

    @transition(state, State.IMPORTING, State.IMPORTED, permission=nobody)
    def finish(self) -> None: ...

    @transition(state, [State.READING, State.IMPORTING], State.PREVIEW, permission=nobody)
    def fail(self) -> None: ...

    @transition(state, State.PREVIEW, State.DISCARDED, permission=PREPARE)
    def discard(self) -> None: ...

    @transition(state, State.IMPORTED, State.STRUCK, permission=RELEASE)
    def strike(self) -> None: ...


class NearMiss(Audited):
    """A cell of the past that may be one of the register. Only an Approver says that it is."""

    cell = models.ForeignKey(Cell, models.PROTECT, related_name="near_misses")
    # The same as `cell` where the names agree, and only the site is a few metres off.
    historic = models.ForeignKey(Cell, models.PROTECT, related_name="near_misses_as_historic")
    distance_m = models.PositiveIntegerField(_("distance (m)"))
    is_the_same = models.BooleanField(_("the same cell"), null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return gettext("a possible match with %(cell)s") % {"cell": self.historic}

    @property
    def audit_subject(self) -> Cell:
        return self.cell
