"""The matters that are shown, in words. Home and the digest tell them alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from lvlt.audit.events import sentence
from lvlt.audit.models import Entry
from lvlt.office.desk.registry import Row
from lvlt.office.desk.worklist import Matter, Raised
from lvlt.office.pages.presenting import Link

MOST_REMARKS = 3


@dataclass(frozen=True)
class Remark:
    text: str
    url: str = ""
    alert: int | None = None


@dataclass(frozen=True)
class Line:
    id: str  # on the page
    matter: Matter
    row: Row  # of the record itself, if it has one
    gist: str
    step: Link | None
    remarks: list[Remark]  # its alerts, and what else it needs
    more_remarks: int
    owner: str


def lines_of(matters: Sequence[Matter], owners: Mapping[int | None, str]) -> list[Line]:
    shown = [(matter, _alerts_of(matter)) for matter in matters]
    numbers = [alert.entry for _matter, alerts in shown for alert in alerts[:MOST_REMARKS]]
    entries = Entry.objects.in_bulk(numbers)
    return [_line(n, *one, entries, owners) for n, one in enumerate(shown, 1)]


def _alerts_of(matter: Matter) -> list[Raised]:
    return sorted(matter.untold_alerts, key=lambda alert: not alert.is_urgent)


def _line(
    number: int,
    matter: Matter,
    alerts: list[Raised],
    entries: Mapping[int, Entry],
    owners: Mapping[int | None, str],
) -> Line:
    remarks = [Remark(sentence(entries[a.entry]), alert=a.pk) for a in alerts[:MOST_REMARKS]]
    own = next((need for need in matter.needs if need.waiting.url == matter.url), None)
    own = own or next(iter(matter.needs), None)
    if own:
        row, kind = own.waiting.row(), str(own.queue.title)
    else:
        row, kind = Row(entries[alerts[0].entry].about_label or _("Alert"), matter.url), ""
    others = [need for need in matter.needs if need is not own]
    steps = [(own.queue.rank, row.step)] if own else []
    for need in others[: MOST_REMARKS - len(remarks)]:
        other = need.waiting.row()
        said = other.note if other.label == row.label else other.label
        remarks.append(Remark(f"{need.queue.title}: {said}".removesuffix(": "), other.url))
        if other.deadline and not row.deadline:
            row = replace(row, badge=other.badge, deadline=other.deadline)
        steps.append((need.queue.rank, other.step))
    step = next((step for _rank, step in sorted(steps, key=lambda pair: pair[0]) if step), None)
    more = len(alerts) + len(others) - len(remarks)
    gist = " · ".join(part for part in (kind, str(row.note)) if part not in str(row.label))
    return Line(
        f"matter-{number}", matter, row, gist, step, remarks, more, owners.get(matter.owner, "")
    )
