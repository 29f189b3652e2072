"""Matters that happened outside lvlt. They never pretend to have been entered at the time."""

from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.office.models.records import Correspondence

RECORDED_AFTERWARDS = Event(
    "recorded_afterwards",
    _("%(actor)s recorded this afterwards. It dates from %(opened_on)s. Source: %(source)s"),
)
STRUCK_OUT = Event("struck_out", _("%(actor)s struck this out, with its whole import: %(reason)s"))


class Recordable(Correspondence):
    """One that was recorded afterwards keeps the reference that it had."""

    reference = models.CharField(_("reference"), max_length=100, editable=False, db_index=True)
    afterwards_at = models.DateTimeField(_("recorded afterwards"), null=True, editable=False)
    afterwards_by = models.CharField(_("recorded by"), max_length=150, blank=True, editable=False)
    struck_out = models.BooleanField(_("struck out"), default=False, editable=False)

    class Meta:
        abstract = True
        # One old letter may hold several notices, and a struck import gives way to the right one.
        constraints = [
            models.UniqueConstraint(
                fields=["reference"],
                condition=models.Q(afterwards_at=None),
                name="one_%(class)s_reference",
            )
        ]

    def save_afterwards(self, source: str) -> None:
        with trail.writing():
            changes = self.save_and_compare()
            told = {"source": source, "opened_on": self.opened_on}
            trail.append([self.entry(RECORDED_AFTERWARDS, changes, **told)])


def marks() -> dict[str, Any]:
    actor = trail.current_actor()
    name = actor.get_username() if actor else ""
    return {"afterwards_at": timezone.now(), "afterwards_by": name, "owner": actor}
