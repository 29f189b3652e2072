"""What each open complaint needs next."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from interference.models import Complaint, State
from interference.models.complaints import (
    AWAITING_THEM,
    OURS_TO_SOLVE,
    ComplaintQuerySet,
    silence_allowed,
)
from lvlt.audit.prepared import prepared
from lvlt.mail.models import OutgoingMessage


class Need(models.IntegerChoices):
    """The most pressing first."""

    SEND = 1, _("Our letter has not gone yet")
    ACKNOWLEDGE = 2, _("Acknowledge it")
    SOLVE = 3, _("Find the source, and tell them the outcome")
    REPORT = 4, _("Complete the report and release it")
    FOLLOW_UP = 5, _("They are silent: send a follow-up")
    MEASURE = 6, _("They have answered: measure again")
    CLOSE = 7, _("Close it once they confirm")
    WAIT = 8, _("Wait for their answer")


NEED_FIELDS = ("direction", "state", "heard_on", "written_outside_on")


def needs_of(complaints: Sequence[Any]) -> dict[int, Need]:
    """By id, for anything that has `id` and the NEED_FIELDS."""
    keys = {f"{Complaint._meta.label_lower}:{one.id}": one for one in complaints}
    sent: dict[str, list[date | None]] = {key: [] for key in keys}
    for key, sent_on in _letters_about(*keys) if keys else ():
        sent[key].append(sent_on)
    long_ago = timezone.localdate() - silence_allowed()
    return {one.id: _need(one, sent[key], long_ago) for key, one in keys.items()}


@prepared
def _letters_about(*keys: str) -> models.QuerySet[Any]:
    letters = OutgoingMessage.objects.filter(about__in=keys).exclude(state="cancelled")
    return letters.order_by("pk").values_list("about", "sent_on")


def _need(complaint: Any, sent: list[date | None], long_ago: date) -> Need:
    if None in sent:
        return Need.SEND
    if complaint.direction == "incoming":
        if complaint.state == State.RECEIVED:
            return Need.ACKNOWLEDGE
        return Need.SOLVE if complaint.state in OURS_TO_SOLVE else Need.CLOSE
    if complaint.state == State.DRAFT:
        return Need.REPORT
    if complaint.state not in AWAITING_THEM:
        return Need.MEASURE
    # As ComplaintQuerySet.silent, whose subqueries take longer to build than the rest of Home.
    written = [day for day in (*sent[-1:], complaint.written_outside_on) if day]
    is_silent = written and max(*written, complaint.heard_on or date.min) <= long_ago
    return Need.FOLLOW_UP if is_silent else Need.WAIT


def by_need(complaints: ComplaintQuerySet) -> Any:
    """Each with its `need`, and safety cases first."""
    needs = needs_of(list(complaints.values_list("id", *NEED_FIELDS, named=True)))
    cases = [models.When(pk=pk, then=need.value) for pk, need in needs.items()]
    with_need = complaints.annotate(need=models.Case(*cases, default=Need.WAIT.value))
    return with_need.order_by("-safety", "need", "pk")
