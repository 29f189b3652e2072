"""The states of a case, and what can become of each cell in it."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Outcome(models.TextChoices):
    PENDING = "pending", _("No answer yet")
    AGREED = "agreed", _("Agreed")
    CONDITIONS = "conditions", _("Agreed with conditions")
    OBJECTED = "objected", _("Objected")
    MORE_DATA = "more_data", _("More data requested")
    DEEMED = "deemed", _("Deemed coordinated")
    WITHDRAWN = "withdrawn", _("Withdrawn")


COORDINATING = {Outcome.AGREED, Outcome.CONDITIONS, Outcome.DEEMED}
REPLIES = [Outcome.AGREED, Outcome.CONDITIONS, Outcome.OBJECTED, Outcome.MORE_DATA]


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    RELEASED = "released", _("Released, not yet sent")
    SENT = "sent", _("Sent")
    REMINDED = "reminded", _("Reminded")
    RECEIVED = "received", _("Received")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    ANSWER_DRAFTED = "answer_drafted", _("Answer drafted")
    ANSWER_RELEASED = "answer_released", _("Answer released, not yet sent")
    AGREED = "agreed", _("Agreed")
    CONDITIONS = "conditions", _("Agreed with conditions")
    PARTLY_AGREED = "partly_agreed", _("Partly agreed")
    OBJECTED = "objected", _("Objected")
    MORE_DATA = "more_data", _("More data requested")
    DEEMED = "deemed", _("Deemed coordinated")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    UNKNOWN = "unknown", _("Outcome not known")


AWAITING_REPLY = [State.SENT, State.REMINDED]
TO_ANSWER = [State.RECEIVED, State.ACKNOWLEDGED, State.ANSWER_DRAFTED]
AWAITING_ANSWER = [*TO_ANSWER, State.ANSWER_RELEASED]
RUNNING = [*AWAITING_REPLY, *AWAITING_ANSWER]
UNSETTLED = [State.CONDITIONS, State.PARTLY_AGREED, State.OBJECTED, State.MORE_DATA]
DECIDED = [State.AGREED, *UNSETTLED, State.DEEMED]
