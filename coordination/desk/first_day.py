"""The way through an empty installation, and what records of the past leave waiting on Home."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from coordination.models import Case, History
from coordination.register import near_misses
from lvlt.audit.events import Event
from lvlt.audit.models import Entry
from lvlt.audit.prepared import prepared
from lvlt.office.desk import registry
from lvlt.office.desk.registry import FirstStep, Queue, Row
from lvlt.office.desk.waiting import stored
from lvlt.office.pages.presenting import Link
from lvlt.office.roles import PREPARE, RELEASE
from notifications.models import Notice

RECONCILED = Event(
    "office.reconciled",
    gettext_lazy("%(actor)s went through the reconciliation. Findings left: %(count)s."),
    passive=True,
)

_an_import = prepared(
    lambda: History.objects.filter(state=History.State.IMPORTED).values_list("pk")[:1]
)
_a_case_of_our_time = prepared(
    lambda: Case.objects.filter(afterwards_at=None).values_list("pk")[:1]
)
_near_misses = prepared(lambda: near_misses.undecided().values_list("pk"))
_previews = stored(History, "name")(lambda: History.objects.filter(state=History.State.PREVIEW))


@registry.first_steps.register
def bring_in_the_past() -> Iterator[FirstStep]:
    """An office with no past to record is not kept at these."""
    imported = bool(_an_import())
    yield FirstStep(
        _("Record earlier notices"),
        22,
        _("Both Parties' notices since 2014 decide which cells count as synchronised."),
        "admin:coordination_history_add",
        PREPARE,
        done=lambda: imported and Notice.objects.exclude(afterwards_at=None).exists(),
        needed=False,
    )
    yield FirstStep(
        _("Record earlier cases"),
        24,
        _("Upload the office's spreadsheet of requests in both directions. No letter goes."),
        "admin:coordination_history_add",
        PREPARE,
        done=lambda: imported and Case.objects.exclude(afterwards_at=None).exists(),
        needed=False,
    )
    yield FirstStep(
        _("Reconcile"),
        40,
        _("See which cells have no right to be on air, and which agreements have no cell."),
        "admin:reconciliation",
        PREPARE,
        done=lambda: imported and Entry.objects.filter(kind=RECONCILED.kind).exists(),
        # Only where the records began with the past, and not for one old case entered later.
        needed=imported and not _a_case_of_our_time(),
    )


@registry.queues.register
def queues(user: User) -> Iterator[Queue]:
    def row(history: History) -> Row:
        url = history.get_absolute_url()
        step = Link(_("Check and import"), url) if user.has_perm(RELEASE) else None
        return Row(history.name, url, _("Record of the past"), step=step)

    yield _previews().queue(_("Waiting for release"), 20, "state__exact=preview", row)
    if count := len(_near_misses()):
        url = reverse("admin:reconciliation")
        step = Link(_("Reconcile"), url) if user.has_perm(RELEASE) else None
        title = _("Possible matches")
        yield Queue(title, 54, [Row(f"{title}: {count}", url, step=step)], 1, url)
