"""What each open complaint needs next, worked out in the database so that it can be sorted by."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from interference.models import Complaint, State
from interference.models.complaints import OURS_TO_SOLVE, ComplaintQuerySet, letters_about_it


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


def by_need(complaints: ComplaintQuerySet) -> Any:
    """Each with its `need`, and safety cases first."""
    tests: dict[Need, Any] = {
        Need.SEND: models.Exists(letters_about_it().filter(sent_on=None)),
        Need.ACKNOWLEDGE: models.Q(state=State.RECEIVED),
        Need.SOLVE: models.Q(direction="incoming", state__in=OURS_TO_SOLVE),
        Need.REPORT: models.Q(state=State.DRAFT),
        Need.FOLLOW_UP: models.Q(pk__in=Complaint.objects.to_follow_up().values("pk")),
        Need.MEASURE: models.Q(pk__in=Complaint.objects.to_check().values("pk")),
        Need.CLOSE: models.Q(direction="incoming"),
    }
    cases = [models.When(test, then=need.value) for need, test in tests.items()]
    with_need = complaints.annotate(need=models.Case(*cases, default=Need.WAIT.value))
    return with_need.order_by("-safety", "need", "pk")
