"""The way through an empty installation, and what records of the past leave waiting on Home."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from coordination.desk.home import queue_of
from coordination.models import Case, History
from coordination.register import near_misses
from coordination.steps.clock import without_outcome
from lvlt.audit.events import Event
from lvlt.audit.models import Entry
from lvlt.office.desk import registry
from lvlt.office.desk.registry import FirstStep, Queue, Row
from lvlt.office.roles import PREPARE
from notifications.models import Notice

RECONCILED = Event(
    "office.reconciled",
    gettext_lazy("%(actor)s went through the reconciliation. Findings left: %(count)s."),
    passive=True,
)


@registry.first_steps.register
def bring_in_the_past() -> Iterator[FirstStep]:
    """An office with no past to record is not kept at these."""
    imported = History.objects.filter(state=History.State.IMPORTED).exists()
    yield FirstStep(
        _("Record earlier notices"),
        22,
        _("Both Parties' notices since 2014 decide which cells count as synchronised."),
        "admin:coordination_history_add",
        PREPARE,
        done=imported and Notice.objects.exclude(afterwards_at=None).exists(),
        needed=False,
    )
    yield FirstStep(
        _("Record earlier cases"),
        24,
        _("Upload the office's spreadsheet of requests in both directions. No letter goes."),
        "admin:coordination_history_add",
        PREPARE,
        done=imported and Case.objects.exclude(afterwards_at=None).exists(),
        needed=False,
    )
    yield FirstStep(
        _("Reconcile"),
        40,
        _("See which cells have no right to be on air, and which agreements have no cell."),
        "admin:reconciliation",
        PREPARE,
        done=imported and Entry.objects.filter(kind=RECONCILED.kind).exists(),
        # Only where the records began with the past, and not for one old case entered later.
        needed=imported and not Case.objects.filter(afterwards_at=None).exists(),
    )


@registry.queues.register
def queues(user: User) -> Iterator[Queue]:
    yield queue_of(
        _("Waiting for release"),
        20,
        History.objects.filter(state=History.State.PREVIEW).only("name"),
        reverse("admin:coordination_history_changelist"),
        lambda history: Row(history.name, history.get_absolute_url(), _("Record of the past")),
    )
    url = reverse("admin:reconciliation")
    yield queue_of(
        _("Earlier requests with no known outcome"),
        65,
        without_outcome(),
        url,
        lambda case: Row(case.reference, case.get_absolute_url(), case.title),
    )
    yield queue_of(
        _("Possible matches"),
        54,
        near_misses.undecided().select_related("cell__station"),
        url,
        lambda miss: Row(str(miss.cell), url),
    )
