"""What cases and cells put on Home, in calendars and in the yearly report."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from statistics import median
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Min, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from coordination.desk.cases import case_queues, time_left
from coordination.desk.cells import register_queues
from coordination.models import Case, Cell, Item
from coordination.models.states import (
    DECIDED,
    REPLIES,
    RUNNING,
    State,
)
from coordination.steps.clock import earlier_clocks
from lvlt.arrangement.clock import Clock
from lvlt.audit.prepared import prepared
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Queue
from lvlt.office.models import Direction, Version, our_party
from lvlt.office.pages.presenting import Badge, address_pattern
from lvlt.office.roles import PREPARE


def days_left(case: Case) -> Badge:
    return (
        time_left(case.clock, case.is_incoming) if case.clock else Badge(case.get_state_display())
    )


@registry.queues.register
def queues(user: User) -> Iterator[Queue]:
    yield from case_queues(user)
    yield from register_queues(user)


@registry.deadlines.register
def deadlines(first: date, last: date) -> Iterator[registry.Deadline]:
    running = Case.objects.filter(state__in=RUNNING, last_day__gte=first)
    terms = {version.pk: version.terms for version in Version.objects.all()}
    titles = {
        Direction.OUTGOING: (
            _("%(case)s: their reply is due"),
            _("%(case)s: last day for their reply"),
        ),
        Direction.INCOMING: (
            _("%(case)s: our answer is due"),
            _("%(case)s: last day for our answer"),
        ),
    }
    address, today = address_pattern(Case), timezone.localdate()
    columns = ["pk", "reference", "direction", "round", "received_on", "version"]
    clocks: list[Any] = [
        (*row, Clock(day, terms[v])) for *row, day, v in running.values_list(*columns)
    ]
    clocks += [(c.pk, c.reference, c.direction, n, one.clock) for c, n, one in earlier_clocks()]
    for pk, reference, direction, number, clock in clocks:
        day = clock.deadline_on(today)
        is_overdue = day != clock.reply_due_on
        if first <= day <= last:
            title = titles[direction][is_overdue] % {"case": reference}
            key = f"{reference}-{number}-{'last' if is_overdue else 'due'}"
            yield registry.Deadline(day, title, address.format(pk), key)


@registry.yearly_tables.register
def yearly_tables(year: int) -> Iterator[registry.Table]:
    header = ["", _("Our requests"), _("Their requests")]
    cases = Counter(
        Case.objects.filter(opened_on__year=year, struck_out=False).values_list(
            "state", "direction"
        )
    )
    groups = [(str(state.label), [state]) for state in (*DECIDED, State.WITHDRAWN)]
    groups += [(str(State.UNKNOWN.label), [State.UNKNOWN])] * any(
        State.UNKNOWN in key for key in cases
    )
    groups += [
        (_("Still open"), [State.DRAFT, State.RELEASED, *RUNNING]),
        (_("Total"), list(State)),
    ]
    rows = [
        [label, *(sum(cases[s, d] for s in states) for d in Direction)] for label, states in groups
    ]
    note = _("Cases opened in the year, by their state today.")
    yield registry.Table(_("Coordination cases by outcome"), 10, header, rows, note)

    replied = Item.objects.filter(outcome__in=REPLIES, decided_on__year=year).order_by()
    replied = replied.exclude(decided_on_day=None)
    rounds = replied.values_list("case", "round", "case__direction").annotate(
        day=Min("decided_on_day")
    )
    days = [[day for _case, _round, own, day in rounds if own == d] for d in Direction]
    measures: list[tuple[str, Callable[[list[int]], float]]] = [
        (_("Shortest"), min),
        (_("Median"), median),
        (_("Longest"), max),
    ]
    rows = [[_("Replies"), *map(len, days)]]
    rows += [[label, *(measure(d) if d else "–" for d in days)] for label, measure in measures]
    note = _(
        "Days from receipt to the first reply, for each round that was replied to in the year."
    )
    yield registry.Table(_("Reply times"), 20, header, rows, note)


@prepared
def _a_cell_of(party: str) -> QuerySet[Any]:
    cells = Cell.objects.filter(station__country=party, from_history=False)
    return cells.order_by().values_list("pk")[:1]


@registry.first_steps.register
def upload_the_first_cells() -> Iterator[registry.FirstStep]:
    yield registry.FirstStep(
        _("Upload the first cell list"),
        30,
        _("Each cell is assessed at the border, and you see which need coordination."),
        "admin:coordination_upload_add",
        PREPARE,
        done=bool(_a_cell_of(our_party())),
    )
