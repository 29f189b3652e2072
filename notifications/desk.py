"""What notices put on Home, in the calendar, in the yearly report and beside a message."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from lvlt.arrangement.bands import Band
from lvlt.mail.models import IncomingMessage
from lvlt.office.desk import registry
from lvlt.office.desk.waiting import being, next_step, stored
from lvlt.office.models import Direction
from lvlt.office.roles import RELEASE
from notifications import payloads, steps
from notifications.models import GIVEN, HEADLINES, STANDING, Change, Notice, State

# No clause demands an acknowledgement, so one that was not sent does not wait for ever.
ACKNOWLEDGE_WITHIN = timedelta(days=30)
SPANS_NAMED = 2
_SOUNDS_LIKE_A_NOTICE = re.compile(
    r"\bnoti(?!ce of cancellation of the arrangement)(ce|f)|§\s*2\.[67]\b", re.IGNORECASE
)


@stored(Notice, "reference", "direction", "state", "kind", "event", "bands")
def _waiting(today: date, may_acknowledge: bool) -> QuerySet[Notice]:
    waiting = Q(state__in=[State.DRAFT, State.RELEASED])
    if may_acknowledge:
        since = today - ACKNOWLEDGE_WITHIN
        waiting |= Q(state=State.RECEIVED, told_on__gte=since, afterwards_at=None)
    return Notice.objects.filter(waiting).order_by("pk")


@registry.queues.register
def waiting_notices(user: User) -> Iterator[registry.Queue]:
    notices = _waiting(timezone.localdate(), user.has_perm(RELEASE))

    def row(notice: Notice) -> registry.Row:
        url = notice.get_absolute_url()
        step = next_step(notice, url, user, steps.release, steps.record, steps.acknowledge)
        return registry.Row(str(notice), url, _gist(notice), step=step)

    for title, rank, state, direction in [
        (_("Waiting for release"), 20, State.DRAFT, Direction.OUTGOING),
        (_("Released, not yet sent"), 35, State.RELEASED, Direction.OUTGOING),
        (_("Received notices to record"), 45, State.DRAFT, Direction.INCOMING),
        (_("Received notices to acknowledge"), 70, State.RECEIVED, Direction.INCOMING),
    ]:
        query = f"state__exact={state}&direction__exact={direction}"
        yield notices.queue(title, rank, query, row, being(state=state, direction=direction))


def _gist(notice: Notice) -> str:
    """One line, however many channels it names."""
    spans = notice.spans
    if len(spans) <= SPANS_NAMED:
        return f"{notice.headline}: {notice.bands_in_words}"
    reach = Band(min(s.band.low_khz for s in spans), max(s.band.high_khz for s in spans))
    text = _("%(headline)s. Bands and channels within %(band)s: %(count)s")
    return text % {"headline": notice.headline, "band": reach, "count": len(spans)}


@registry.deadlines.register
def notices_taking_effect(first_day: date, last_day: date) -> Iterator[registry.Deadline]:
    due = Notice.objects.filter(state__in=STANDING, effective_on__range=(first_day, last_day))
    for notice in due.exclude(event=Change.RETRACTION):
        title = _("%(notice)s takes effect. %(gist)s") % {"notice": notice, "gist": _gist(notice)}
        key = f"notice-{notice.reference}"
        yield registry.Deadline(notice.effective_on, title, notice.get_absolute_url(), key)


@registry.yearly_tables.register
def notices_of_the_year(year: int) -> Iterator[registry.Table]:
    told = Notice.objects.filter(state__in=GIVEN, told_on__year=year)
    counts: Counter[tuple[object, str]] = Counter()
    for kind, event, corrects, direction in told.values_list(
        "kind", "event", "corrects", "direction"
    ):
        counts[_("Corrections") if corrects else HEADLINES[kind, event], direction] += 1
    names = [name for (_kind, event), name in HEADLINES.items() if event != Change.RETRACTION]
    yield registry.Table(
        _("Notices"),
        30,
        [_("Notice"), _("Sent"), _("Received")],
        [[name, *(counts[name, way] for way in Direction)] for name in [*names, _("Corrections")]],
        _("Counted by the day on which each was sent or received."),
    )


@registry.intakes.register
def notice_from(mail: IncomingMessage) -> Iterator[registry.Intake]:
    if mail.payload:
        likely = bool(mail.data_of(payloads.NOTICE))
    else:
        likely = not mail.about and bool(_SOUNDS_LIKE_A_NOTICE.search(mail.subject))
    is_correction = bool(payloads.corrected_reference(mail))
    label = _("Record a correction of their notice") if is_correction else _("Record a notice")
    url = f"{reverse('admin:notifications_notice_add')}?mail={mail.pk}"
    yield registry.Intake(label, url, likely)
