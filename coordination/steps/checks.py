"""Holds the stored conclusions to the acts: for verification, and once after an upgrade."""

from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from coordination.models import Case, Cell, Item
from coordination.register import consequences, their_cells
from coordination.register.judging import rejudge, rulings_under
from coordination.register.rules import Rules
from coordination.steps import acts, clock, corrections
from lvlt.arrangement.clock import local_day
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.faults import UNREADABLE, Fault
from lvlt.office.desk import registry
from lvlt.office.desk.alerts import alert
from lvlt.office.models import Office, Pulse
from lvlt.office.workflow.sweep import Job, Stage, duty

Look = Callable[[], Iterable[tuple[str, str]]]  # gives each record and field that is wrong

UPGRADE = "upgrade to acts"  # the pulse that migration 0003 leaves
NOT_BY_THE_ACTS = gettext_noop(
    "The field %(field)s of %(record)s is not what follows from the acts of the Parties."
)
CHANGED_BY_UPGRADE = Event(
    "alert.standing_corrected",
    _(
        "lvlt was updated, and checked every case again. This cell was "
        "“%(was_standing)s”, and is now “%(standing)s”."
    ),
    passive=True,
)
REPLY_UNKNOWN = Event(
    "alert.reply_unknown",
    _("A reply in this case was filed as late, without what it said. It may count: correct it."),
    passive=True,
)


@registry.checks.register
def conclusions_against_acts() -> Iterator[Fault]:
    """Takes no lock, except for a second look at what seems wrong."""
    cases = Case.objects.values_list("pk", "reference")
    looks: list[tuple[str, Look]] = [(name, partial(_case_faults, pk)) for pk, name in cases]
    looks.append(("coordination.item", _their_cell_faults))
    if Cell.objects.exists():  # reading the rules would create the settings of a new office
        looks.append(("coordination.cell", _standing_faults))
    for name, look in looks:
        if _faults_in(name, look):
            with trail.writing():
                found = _faults_in(name, look)
            yield from found


def _faults_in(name: str, look: Look) -> list[Fault]:
    try:
        return [Fault(NOT_BY_THE_ACTS, words={"record": r, "field": f}) for r, f in look()]
    except (ValueError, TypeError, LookupError, ArithmeticError, ObjectDoesNotExist):
        # A row was changed or removed by SQL.
        return [Fault(UNREADABLE, words={"record": name})]


def _case_faults(pk: int) -> Iterator[tuple[str, str]]:
    case = Case.objects.get(pk=pk)
    for row, name in acts.differences(case):
        yield str(case) if row is case else f"{row} ({case})", name.removesuffix("_id")


def _their_cell_faults() -> Iterator[tuple[str, str]]:
    for planned, items in their_cells.as_agreed(their_cells.their_items()):
        names = planned.changes if planned.cell else ["cell"]
        yield from ((str(planned.cell or items[0]), name) for name in names)


def _standing_faults() -> Iterator[tuple[str, str]]:
    """A cell may have been judged on any day since the sweep last judged them all."""
    today, last = timezone.localdate(), Pulse.objects.filter(name=consequences.PULSE).first()
    cells: QuerySet[Cell] = Cell.objects.all()
    tried: list[Rules] = []
    wrong: dict[Cell, str] = {}
    for back in range(max((today - local_day(last.at)).days, 0) + 1 if last else 1):
        if (rules := Rules.on(today - timedelta(back))) not in tried:
            tried.append(rules)
            wrong = {
                cell: name
                for cell, _assessment, ruling in rulings_under(rules, cells)
                for name in ("pci_standing", "standing")
                if getattr(cell, name) != getattr(ruling, name)
            }
            cells = Cell.objects.filter(pk__in=[cell.pk for cell in wrong])
        if not wrong:
            break
    return ((str(cell), name) for cell, name in wrong.items())


def after_migration(**kwargs: Any) -> None:
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        for job in finish_upgrade():
            job()


@duty(Stage.RECEIVE)
def finish_upgrade() -> Iterator[Job]:
    """A migration can build acts, but only today's code can say what follows from them."""
    if Pulse.objects.filter(name=UPGRADE).exists():
        yield _conclude_every_case


def _conclude_every_case() -> None:
    with trail.writing():
        if not Pulse.objects.filter(name=UPGRADE).delete()[0]:
            return
        Office.current()
        was = dict(Cell.objects.values_list("pk", "standing"))
        for case in Case.objects.order_by("pk"):
            if any(acts.differences(case)):
                corrections.conclude_again(case, None)
            elif case.is_incoming:
                their_cells.bring_register_in_line(case)
            if any(clock.unknown_answers(one) for one in case.rounds().values()):
                alert(REPLY_UNKNOWN, case, f"reply-unknown:{case.pk}")
        requested = Cell.objects.filter(pk__in=Item.objects.values("cell"))
        rejudge(requested)
        for cell in requested.select_related("station"):
            if cell.standing != was.get(cell.pk):
                words: dict[str, Any] = {
                    "was_standing": was.get(cell.pk, "retired"),
                    "standing": cell.standing,
                }
                alert(CHANGED_BY_UPGRADE, cell, f"upgrade:{cell.pk}", **words)
