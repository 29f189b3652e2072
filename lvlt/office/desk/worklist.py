"""All queues and alerts as one list: each matter once, the most urgent first."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache, partial
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.urls import Resolver404, resolve
from django.utils import timezone
from django.utils.translation import gettext as _

from lvlt.audit.events import EVENTS
from lvlt.audit.keys import model_for
from lvlt.audit.prepared import prepared
from lvlt.office.desk import registry
from lvlt.office.desk.registry import ALERTED, EMERGENCY, WAITING, Queue, Row
from lvlt.office.desk.waiting import Rows, Waiting
from lvlt.office.models import Alert, Record
from lvlt.office.pages.presenting import url_for

PRESSING = timedelta(days=7)  # a deadline this near comes before all work that has none


class Need(NamedTuple):
    queue: Queue
    waiting: Waiting


class Raised(NamedTuple):
    """An open alert."""

    pk: int
    link: str
    kind: str
    about: str
    entry: int

    @property
    def is_urgent(self) -> bool:
        return self.kind in EVENTS and EVENTS[self.kind].urgent


@dataclass
class Matter:
    """A record with its letters, its mail and its alerts, or else whatever one row tells of."""

    url: str
    about: str = ""
    needs: list[Need] = field(default_factory=list)  # the lowest rank first
    alerts: list[Raised] = field(default_factory=list)  # the latest first
    owner: int | None = None
    knows_owner: bool = False
    is_pressing: bool = False

    @property
    def rank(self) -> int:
        rank = self.needs[0].queue.rank if self.needs else ALERTED
        return min(rank, ALERTED) if self.alerts else rank

    @property
    def is_emergency(self) -> bool:
        return any(alert.is_urgent for alert in self.alerts)

    @property
    def is_our_move(self) -> bool:
        return self.rank < WAITING

    @property
    def untold_alerts(self) -> list[Raised]:
        told = {event.kind for need in self.needs for event in need.queue.tells}
        return [alert for alert in self.alerts if alert.kind not in told]

    def urgency(self, soon: date) -> tuple[int, date, int, date]:
        """Emergencies; then our own near deadlines, by their day; then the rest, by rank."""
        rank, days = self.rank, [need.waiting.due_on for need in self.needs if need.waiting.due_on]
        due_on = min(days, default=date.min)
        if rank <= EMERGENCY or self.is_emergency:
            return 0, date.min, rank, due_on
        if days and due_on <= soon and rank < WAITING:
            return 1, due_on, rank, due_on
        return 2, date.min, rank, due_on

    def records(self) -> QuerySet[Any] | None:
        """What changes hands with it."""
        if self.needs and self.needs[0].waiting.records is not None:
            return self.needs[0].waiting.records()
        model = _owned_model(self.about)
        return model._default_manager.filter(pk=self.about.partition(":")[2]) if model else None

    @property
    def can_be_owned(self) -> bool:
        return self.knows_owner or bool(_owned_model(self.about))


def matters_for(user: User) -> list[Matter]:
    """The whole office's. The user decides only which steps are offered."""
    matters: dict[str, Matter] = {}
    by_address: dict[str, Matter] = {}  # also by those of its letters and its mail

    def matter_at(url: str, about: str) -> Matter:
        if url not in matters:
            matters[url] = by_address[url] = Matter(url, about)
        return matters[url]

    for queue in sorted(registry.queues.collect(user), key=lambda queue: queue.rank):
        for waiting in _waiting_in(queue):
            belongs_to = "" if waiting.knows_owner else waiting.about and url_for(waiting.about)
            matter = by_address[waiting.url] = matter_at(belongs_to or waiting.url, waiting.about)
            matter.needs.append(Need(queue, waiting))
            if waiting.knows_owner:
                matter.owner, matter.knows_owner = waiting.owner, True
            by_address.setdefault(queue.url, matter)
    for alert in map(Raised._make, _open_alerts()):
        is_its_page = alert.link == url_for(alert.about)
        url = alert.link or f"#{alert.pk}"
        matter = by_address.get(url) or matter_at(url, alert.about if is_its_page else "")
        matter.alerts.append(alert)
    _find_owners(matters.values())
    soon = timezone.localdate() + PRESSING
    urgencies = {url: matter.urgency(soon) for url, matter in matters.items()}
    for url, matter in matters.items():
        matter.is_pressing = urgencies[url][0] < 2
    return sorted(matters.values(), key=lambda matter: urgencies[matter.url])


@prepared
def _open_alerts() -> QuerySet[Any]:
    alerts = Alert.objects.filter(dismissed=False).order_by("-pk")
    return alerts.values_list("pk", "link", "entry__kind", "entry__about", "entry")


def _waiting_in(queue: Queue) -> Iterable[Waiting]:
    if isinstance(queue.rows, Rows):
        return queue.rows.waiting
    rows = list(queue.rows)
    if queue.total > len(rows):
        rows.append(Row(_("Show all %(total)s") % {"total": queue.total}, queue.url))
    return [Waiting(row.url, partial(_itself, row), _record_at(row.url)) for row in rows]


def _itself(row: Row) -> Row:
    return row


def _record_at(url: str) -> str:
    with suppress(Resolver404):
        match = resolve(url)
        if (name := match.url_name or "").endswith("_page") and "pk" in match.kwargs:
            return f"{name.removesuffix('_page').replace('_', '.', 1)}:{match.kwargs['pk']}"
    return ""


def _owned_model(key: str) -> type[Record] | None:
    return _owned_model_called(key.partition(":")[0])


@cache
def _owned_model_called(label: str) -> type[Record] | None:
    model = model_for(label)
    return model if model and issubclass(model, Record) else None


def _find_owners(matters: Iterable[Matter]) -> None:
    wanted: dict[type[Record], dict[int, Matter]] = defaultdict(dict)
    for matter in matters:
        if not matter.knows_owner and (model := _owned_model(matter.about)):
            wanted[model][int(matter.about.partition(":")[2])] = matter
    for model, by_pk in wanted.items():
        for pk, owner in model._default_manager.filter(pk__in=by_pk).values_list("pk", "owner"):
            by_pk[pk].owner = owner
