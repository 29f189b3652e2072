from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from coordination.models.assessments import Assessment
from coordination.models.register import Cell
from coordination.models.states import Outcome
from lvlt.arrangement.acts import Answer, Decision, Moment, Round
from lvlt.audit.events import CHANGED, CREATED, DELETED, Event
from lvlt.audit.freezing import frozen
from lvlt.audit.models import Entry
from lvlt.audit.remarks import RemarksField
from lvlt.audit.tracking import Audited, Changes
from lvlt.formats.records import CellRecord

CELL_ADDED = Event("case.cell_added", _("%(label)s was added to the case."))
CELL_REMOVED = Event("case.cell_removed", _("%(label)s was taken out of the draft."))
CELL_ANNOTATED = Event("case.cell_annotated", _("The remarks on %(label)s were changed."))
CELL_CHANGES = {
    "outcome": Event("case.cell_decided", _("%(label)s: %(outcome)s.")),
    "drafted_outcome": Event(
        "case.cell_drafted", _("Our draft for %(label)s: %(drafted_outcome)s.")
    ),
    "assessment": Event(
        "case.cell_frozen", _("%(label)s goes into the request with its present parameters.")
    ),
    "cell": Event("case.cell_joined", _("%(label)s joined the register.")),
}


@frozen(when="OLD.assessment_id IS NOT NULL", fields=["case", "round", "assessment"])
class Item(Audited):
    """One cell in one round of a case. What is coordinated is its `assessment`."""

    case = models.ForeignKey("Case", models.PROTECT, related_name="items")
    round = models.PositiveSmallIntegerField(_("round"))
    # Theirs has no cell until it is agreed; ours has no assessment until it is released.
    cell = models.ForeignKey(Cell, models.PROTECT, null=True, related_name="items")
    assessment = models.ForeignKey(Assessment, models.PROTECT, null=True, related_name="+")
    notice_reference = models.CharField(_("T12 reference"), max_length=200, blank=True)
    replaces_reference = models.CharField(max_length=200, blank=True)
    assumptions = RemarksField(_("assumed"), default=list, blank=True)

    # Today's position of the same site, where an old record puts it a few metres off.
    site = models.JSONField(_("position"), null=True, blank=True)

    drafted_outcome = models.CharField(_("our answer"), max_length=20, choices=Outcome, blank=True)
    outcome = models.CharField(
        _("outcome"), max_length=20, choices=Outcome, default=Outcome.PENDING
    )
    remark = models.TextField(_("conditions or reasons"), blank=True)
    max_erp_dbw = models.FloatField(_("highest e.r.p. (dBW)"), null=True, blank=True)
    decided_on = models.DateField(_("decided on"), null=True)
    decided_on_day = models.SmallIntegerField(_("day of the clock"), null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.shown.label

    @property
    def audit_subject(self) -> models.Model:
        return self.case

    def entry(self, event: Event, changes: Changes, **details: Any) -> Entry:
        """Told as what happens to a request: the cell itself does not change here."""
        told = {CREATED: CELL_ADDED, DELETED: CELL_REMOVED}.get(event, CELL_ANNOTATED)
        if event is CHANGED:
            told = next((e for name, e in CELL_CHANGES.items() if name in changes), told)
        return super().entry(
            told, changes, outcome=self.outcome, drafted_outcome=self.drafted_outcome
        )

    @property
    def shown(self) -> Assessment:
        """As it was sent; in a draft, as it is now."""
        assessment = self.assessment or (self.cell.assessment if self.cell else None)
        assert assessment is not None
        return assessment

    @property
    def covered(self) -> CellRecord:
        """The parameters that an agreement on it covers."""
        record = self.shown.record
        return (
            replace(record, latitude=self.site[0], longitude=self.site[1]) if self.site else record
        )

    @cached_property
    def concluded(self) -> Round:
        """Its round today, unless `Requests` has put that of another day in its place."""
        return self.case.rounds()[self.round]

    @property
    def decision(self) -> Decision:
        return self.concluded.decisions[self.pk]

    @property
    def asked_at(self) -> Moment:
        assert self.concluded.asked_at is not None
        return self.concluded.asked_at

    def columns_by(self, concluded: Round, key: int | None = None) -> dict[str, Any]:
        """The stored form of what has become of it."""
        made, clock = concluded.decisions[self.pk if key is None else key], concluded.clock
        day = made.decided_on
        columns: dict[str, Any] = {
            "outcome": made.outcome,
            "decided_on": day,
            "decided_on_day": clock.day_number(day) if clock and day else None,
        }
        is_answered = made.answer and made.answer.outcome != Outcome.DEEMED
        if is_answered or not self.drafted_outcome:  # otherwise these two hold our draft
            answer = made.answer or Answer("")
            columns |= {"remark": answer.remark, "max_erp_dbw": answer.cap_dbw}
        return columns
