"""What each Party did in a case. Rows are only added: a correction is the next row of its act."""

from collections.abc import Iterable
from copy import copy
from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lvlt.arrangement import acts
from lvlt.arrangement.acts import Answer, Kind, Moment
from lvlt.arrangement.clock import local_day
from lvlt.audit.events import Event
from lvlt.audit.freezing import frozen
from lvlt.audit.models import Entry
from lvlt.audit.tracking import Audited, Changes
from lvlt.mail.models import Document, IncomingMessage, OutgoingMessage

KINDS = {
    Kind.REQUEST.value: pgettext_lazy("act", "Request"),
    Kind.RECEIPT.value: pgettext_lazy("act", "Receipt, by their own word"),
    Kind.ACKNOWLEDGEMENT.value: pgettext_lazy("act", "Acknowledgement"),
    Kind.REMINDER.value: pgettext_lazy("act", "Reminder"),
    Kind.ANSWER.value: pgettext_lazy("act", "Answer"),
    Kind.WITHDRAWAL.value: pgettext_lazy("act", "Withdrawal"),
    Kind.DEEMING.value: pgettext_lazy("act", "Deeming"),
    Kind.SUPPRESSION.value: pgettext_lazy("act", "Suppression"),
}
RECORDED = Event("case.act_recorded", _("Recorded for round %(round)s: %(kind)s."))
REBUILT = Event(
    "case.act_rebuilt",
    _("Carried over for round %(round)s when lvlt was updated: %(kind)s."),
    passive=True,
)
AMENDED = Event("case.act_amended", _("Changed for round %(round)s: %(kind)s."))


@frozen()
class Act(Audited):
    case = models.ForeignKey("Case", models.PROTECT, related_name="acts")
    round = models.PositiveSmallIntegerField(_("round"))
    kind = models.CharField(_("kind"), max_length=20, choices=KINDS, db_index=True)
    # Empty while a letter of ours has not gone, and after it came back.
    effective_on = models.DateField(_("took effect on"), null=True)
    effective_at = models.TimeField(_("time of receipt"), null=True)
    rank = models.BigIntegerField(_("place within the day"))
    issued_on = models.DateField(_("date of our letter"), null=True)
    afterwards_on = models.DateField(_("recorded afterwards"), null=True)
    # By item, with [outcome, remark, highest e.r.p.] in an answer. By T12 reference in a
    # suppression, which may reach us before the request that it ends has been entered.
    cells = models.JSONField(_("cells"), default=dict)
    reference = models.CharField(_("their reference"), max_length=100, blank=True)

    # By Message-ID, which is known before the step puts the letter in the outbox.
    letter = models.ForeignKey(
        OutgoingMessage, models.PROTECT, to_field="message_id", null=True, related_name="+"
    )
    mail = models.ForeignKey(IncomingMessage, models.PROTECT, null=True, related_name="+")
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")

    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    struck = models.BooleanField(_("struck out"), default=False)
    reason = models.TextField(_("reason"), blank=True)
    recorded_at = models.DateTimeField(_("recorded"), default=timezone.now)
    recorded_by = models.CharField(_("recorded by"), max_length=150, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(KINDS[self.kind])

    @property
    def audit_subject(self) -> models.Model:
        return self.case

    def entry(self, event: Event, changes: Changes, **details: Any) -> Entry:
        told = AMENDED if self.replaces_id else RECORDED
        return super().entry(told, changes, round=self.round, kind=self.kind)

    def next_version(self, **changes: Any) -> "Act":
        """Unsaved."""
        successor = copy(self)
        successor.pk, successor._state.adding, successor.replaces = None, True, self
        vars(successor).pop("plain", None)
        for name, value in ({"recorded_at": timezone.now()} | changes).items():
            setattr(successor, name, value)
        return successor

    @cached_property
    def plain(self) -> acts.Act:
        by_item = self.kind != Kind.SUPPRESSION
        return acts.Act(
            Kind(self.kind),
            Moment(self.effective_on, self.effective_at, self.rank) if self.effective_on else None,
            {int(k) if by_item else k: said and Answer(*said) for k, said in self.cells.items()},
            self.issued_on,
            self.struck,
            self.pk,
            self.afterwards_on,
        )


def stored_cells(cells: Iterable[Any]) -> dict[str, Any]:
    """From a mapping to answers, or from bare keys."""
    given = cells if isinstance(cells, dict) else dict.fromkeys(cells)
    return {
        str(key): said and [str(said.outcome), said.remark, said.cap_dbw]
        for key, said in given.items()
        if key is not acts.NO_CELL
    }


def last_versions(rows: Iterable[Act], known_on: date | None = None) -> list[Act]:
    """Each act as last corrected, or as it was on file at the end of `known_on`."""
    known = [row for row in rows if known_on is None or local_day(row.recorded_at) <= known_on]
    replaced = {row.replaces_id for row in known}
    return [row for row in known if row.pk not in replaced]
