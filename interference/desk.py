"""What complaints put on Home, in calendars, in the yearly report, on the map and in the inbox."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.translation import gettext as _

from coordination.register import atlas
from interference import payloads
from interference.models import Complaint, State
from interference.models.complaints import ENDED, SAFETY, silence_allowed
from interference.models.needs import Need, by_need
from interference.steps.incoming import recorded_as
from lvlt.mail.models import IncomingMessage
from lvlt.office.desk import registry
from lvlt.office.models import Direction
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Tone

_SOUNDS_LIKE_A_COMPLAINT = re.compile(r"interferen|appendix\s*10|traucēj|trukd", re.IGNORECASE)


@registry.queues.register
def queues(user: User) -> Iterator[registry.Queue]:
    """Parts with one title are shown as one queue, which a safety case takes to the top."""
    waiting = list(by_need(Complaint.objects.open()))
    urgent = [complaint for complaint in waiting if complaint.safety]
    drafts = [c for c in waiting if not c.safety and c.state == State.DRAFT]
    under_way = [c for c in waiting if not c.safety and c.state != State.DRAFT]
    states = ",".join(state for state in State if state not in (State.DRAFT, *ENDED))
    yield _queue(_("Open complaints"), 0, urgent, "attention=urgent")
    yield _queue(_("Open complaints"), 30, under_way, f"safety__exact=0&state__in={states}")
    yield _queue(_("Waiting for release"), 20, drafts, "safety__exact=0&attention=drafts")


def _queue(title: str, rank: int, complaints: list[Any], query: str) -> registry.Queue:
    rows = [
        registry.Row(
            str(complaint),
            complaint.get_absolute_url(),
            f"{complaint.place} · {Need(complaint.need).label}",
            SAFETY if complaint.safety else None,
        )
        for complaint in complaints[: registry.QUEUE_ROWS]
    ]
    url = f"{reverse('admin:interference_complaint_changelist')}?{query}"
    return registry.Queue(title, rank, rows, len(complaints), url)


def _gist(complaint: Complaint) -> str:
    return f"{complaint.place} · {complaint.get_state_display()}"


@registry.deadlines.register
def follow_ups(first_day: date, last_day: date) -> Iterator[registry.Deadline]:
    silence = silence_allowed()
    silent = Complaint.objects.silent()
    for complaint in silent.filter(quiet_since__range=(first_day - silence, last_day - silence)):
        yield registry.Deadline(
            complaint.quiet_since + silence,
            _("%(complaint)s: follow up if they stay silent") % {"complaint": complaint},
            complaint.get_absolute_url(),
            f"{complaint.reference}-follow-up",
        )


@registry.yearly_tables.register
def complaints_of_the_year(year: int) -> Iterator[registry.Table]:
    opened = Complaint.objects.filter(opened_on__year=year)
    groups = [
        *((state.label, opened.filter(state=state)) for state in ENDED),
        (_("Still open"), opened.open()),
        (_("Total"), opened),
        (_("Of those, safety service"), opened.filter(safety=True)),
        (_("Of those, referred to the Bureau"), opened.exclude(referred_on=None)),
    ]
    counted = [(label, Counter(c.values_list("direction", flat=True))) for label, c in groups]
    yield registry.Table(
        _("Complaints of harmful interference"),
        40,
        [_("Outcome"), _("Our complaints"), _("Their complaints")],
        [[label, *(counts[way] for way in Direction)] for label, counts in counted],
        _("Complaints opened in the year, by their state today."),
    )


@atlas.layers.register
def open_complaints() -> Iterator[features.Feature]:
    """A safety case is drawn last, and so lies on top."""
    for complaint in Complaint.objects.open().reverse():
        if complaint.latitude is not None and complaint.longitude is not None:
            yield features.point(
                complaint.latitude,
                complaint.longitude,
                tone=Tone.BAD if complaint.safety else complaint.badge.tone,
                radius=11,
                hollow=complaint.is_incoming,
                title=str(complaint),
                url=complaint.get_absolute_url(),
                text=_gist(complaint),
                label=str(SAFETY.label) if complaint.safety else "",
            )


@registry.intakes.register
def complaint_from(mail: IncomingMessage) -> Iterator[registry.Intake]:
    if mail.payload:
        is_known = recorded_as(payloads.text(mail.payload, "reference"))
        likely = payloads.kind_of(mail) is payloads.Kind.REPORT and not is_known
    else:
        likely = not mail.about and bool(_SOUNDS_LIKE_A_COMPLAINT.search(mail.subject))
    url = f"{reverse('admin:interference_complaint_receive')}?mail={mail.pk}"
    yield registry.Intake(_("Record their complaint"), url, likely)
