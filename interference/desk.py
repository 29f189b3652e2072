"""What complaints put on Home, in calendars, in the yearly report, on the map and in the inbox."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from coordination.register import atlas
from interference import payloads
from interference.models import Complaint
from interference.models.complaints import ENDED, SAFETY, silence_allowed
from interference.models.needs import NEED_FIELDS, Need, needs_of
from interference.steps import incoming, outgoing
from interference.steps.incoming import recorded_as
from lvlt.mail.models import IncomingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.registry import EMERGENCY, WAITING
from lvlt.office.desk.waiting import next_step, stored
from lvlt.office.models import Direction
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Link, Tone
from lvlt.office.roles import PREPARE

_SOUNDS_LIKE_A_COMPLAINT = re.compile(r"interferen|appendix\s*10|traucēj|trukd", re.IGNORECASE)
_STEPS = {
    Need.ACKNOWLEDGE: [incoming.acknowledge],
    Need.FOLLOW_UP: [outgoing.follow_up],
    Need.CLOSE: [incoming.close],
}
# These begin with the evidence, and not with a form.
_ON_ITS_PAGE = {
    Need.SOLVE: gettext_lazy("Find the source"),
    Need.REPORT: gettext_lazy("Complete the report"),
    Need.MEASURE: gettext_lazy("Measure again"),
}


@stored(Complaint, "reference", "place", "safety", *NEED_FIELDS)
def _open() -> QuerySet[Complaint]:
    return Complaint.objects.open()


@registry.queues.register
def queues(user: User) -> Iterator[registry.Queue]:
    complaints = _open()
    if not complaints.found:
        return
    needs = needs_of(complaints.found)
    complaints.found.sort(key=lambda found: (needs[found.id], found.id))

    def row(complaint: Complaint) -> registry.Row:
        url, need = complaint.get_absolute_url(), needs[complaint.pk]
        step = next_step(complaint, url, user, *_STEPS.get(need, ()))
        if need in _ON_ITS_PAGE and user.has_perm(PREPARE):
            step = Link(_ON_ITS_PAGE[need], url)
        note = f"{complaint.place} · {need.label}"
        return registry.Row(str(complaint), url, note, SAFETY if complaint.safety else None, step)

    def rank_of(found: Any) -> int:
        if found.safety:
            return EMERGENCY
        return {Need.REPORT: 20, Need.WAIT: WAITING}.get(needs[found.id], 30)

    def queue(title: str, rank: int, query: str) -> registry.Queue:
        return complaints.queue(title, rank, query, row, lambda found: rank_of(found) == rank)

    yield queue(_("Open complaints"), EMERGENCY, "attention=urgent")
    yield queue(_("Waiting for release"), 20, "safety__exact=0&attention=drafts")
    yield queue(_("Open complaints"), 30, "safety__exact=0&attention=open")
    yield queue(_("Open complaints"), WAITING, "safety__exact=0&attention=open")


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
