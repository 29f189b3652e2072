"""What cases and cells put on Home, in calendars and in the yearly report."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from statistics import median
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Min, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from coordination.models import Case, Cell, Item, PciStanding, Upload
from coordination.models.states import (
    AWAITING_ANSWER,
    DECIDED,
    REPLIES,
    RUNNING,
    State,
)
from coordination.register.consequences import changed_cells_url
from coordination.steps.clock import earlier_clocks
from coordination.steps.outgoing import needing_a_request
from lvlt.arrangement.clock import Clock
from lvlt.office.desk import registry
from lvlt.office.desk.registry import Queue, Row
from lvlt.office.models import Direction, Version
from lvlt.office.pages.presenting import Badge, Tone, address_pattern
from lvlt.office.roles import PREPARE


def days_left(case: Case) -> Badge:
    left = (case.last_day - timezone.localdate()).days if case.last_day else 0
    if left < 0:
        return Badge(_("Time is up"), Tone.BAD if case.is_incoming else Tone.WARN)
    label = _("Days left: %(days)s") % {"days": left} if left else _("Last day")
    if case.is_outgoing:
        return Badge(label, Tone.BUSY)
    return Badge(label, Tone.BAD if left <= 5 else Tone.WARN if left <= 25 else Tone.BUSY)


def queue_of(
    title: str, rank: int, rows: QuerySet[Any], url: str, row: Callable[[Any], Row]
) -> Queue:
    first, total = registry.first_and_total(rows)
    return Queue(title, rank, [row(record) for record in first], total, url)


def _case_row(case: Case) -> Row:
    badge = days_left(case) if case.state in RUNNING else None
    return Row(
        case.reference, case.get_absolute_url(), f"{case.title} · {case.get_state_display()}", badge
    )


def _cell_row(cell: Cell) -> Row:
    badge = cell.pci_badge if cell.pci_standing == PciStanding.BREACH else cell.standing_badge
    return Row(str(cell), cell.get_absolute_url(), cell.station.operator.name, badge)


@registry.queues.register
def queues(user: User) -> Iterator[Queue]:
    cases, url = Case.objects.all(), reverse("admin:coordination_case_changelist")
    to_answer = cases.filter(state__in=AWAITING_ANSWER).order_by("last_day")
    yield queue_of(
        _("Requests that we must answer"),
        10,
        to_answer,
        f"{url}?direction__exact=incoming&clock=running&o=5",
        _case_row,
    )
    drafts = cases.filter(state__in=[State.DRAFT, State.ANSWER_DRAFTED]).order_by("pk")
    yield queue_of(
        _("Waiting for release"), 20, drafts, f"{url}?state__in=draft,answer_drafted", _case_row
    )

    cells, url = (
        Cell.objects.select_related("station__operator"),
        reverse("admin:coordination_cell_changelist"),
    )
    yield queue_of(
        _("Cells whose standing changed"), 50, cells.changed(), changed_cells_url(), _cell_row
    )
    breaches = cells.ours().filter(pci_standing=PciStanding.BREACH)
    yield queue_of(
        _("Our cells with a PCI in breach"),
        52,
        breaches,
        f"{url}?whose=ours&pci_standing__exact=breach",
        _cell_row,
    )
    unrequested = needing_a_request().filter(from_history=False).select_related("station__operator")
    yield queue_of(
        _("Cells that need a request"), 55, unrequested, f"{url}?attention=request", _cell_row
    )

    uploads = Upload.objects.filter(state__in=[Upload.State.PREVIEW, Upload.State.FAILED])
    yield queue_of(
        _("Cell lists not yet imported"),
        70,
        uploads,
        reverse("admin:coordination_upload_changelist"),
        lambda upload: Row(upload.name, upload.get_absolute_url(), upload.get_state_display()),
    )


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
    address = address_pattern(Case)
    columns = ["pk", "reference", "direction", "round", "received_on", "version"]
    clocks: list[Any] = [
        (*row, Clock(day, terms[v])) for *row, day, v in running.values_list(*columns)
    ]
    clocks += [(c.pk, c.reference, c.direction, n, one.clock) for c, n, one in earlier_clocks()]
    for pk, reference, direction, number, clock in clocks:
        days = {"due": clock.reply_due_on, "last": clock.last_day}
        for (name, day), title in zip(days.items(), titles[direction], strict=True):
            if first <= day <= last:
                key = f"{reference}-{number}-{name}"
                yield registry.Deadline(day, title % {"case": reference}, address.format(pk), key)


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


@registry.first_steps.register
def upload_the_first_cells() -> Iterator[registry.FirstStep]:
    yield registry.FirstStep(
        _("Upload the first cell list"),
        30,
        _("Each cell is assessed at the border, and you see which need coordination."),
        "admin:coordination_upload_add",
        PREPARE,
        done=Cell.objects.ours().filter(from_history=False).exists(),
    )
