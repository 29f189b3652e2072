"""What notices put on Home, in the calendar, in the yearly report and beside a message."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from lvlt.mail.models import IncomingMessage
from lvlt.office.desk import registry
from lvlt.office.models import Direction
from lvlt.office.roles import RELEASE
from notifications import payloads
from notifications.models import GIVEN, HEADLINES, STANDING, Change, Notice, State

# No clause demands an acknowledgement, so one that was not sent does not wait for ever.
ACKNOWLEDGE_WITHIN = timedelta(days=30)
_SOUNDS_LIKE_A_NOTICE = re.compile(
    r"\bnoti(?!ce of cancellation of the arrangement)(ce|f)|§\s*2\.[67]\b", re.IGNORECASE
)


@registry.queues.register
def waiting_notices(user: User) -> Iterator[registry.Queue]:
    drafts = Notice.objects.filter(state=State.DRAFT)
    for title, rank, direction in [
        (_("Waiting for release"), 20, Direction.OUTGOING),
        (_("Received notices to record"), 45, Direction.INCOMING),
    ]:
        query = f"state__exact={State.DRAFT}&direction__exact={direction}"
        yield from _queue(title, rank, drafts.filter(direction=direction), query)
    if user.has_perm(RELEASE):
        since = timezone.localdate() - ACKNOWLEDGE_WITHIN
        received = Notice.objects.filter(
            state=State.RECEIVED, told_on__gte=since, afterwards_at=None
        )
        query = f"state__exact={State.RECEIVED}"
        yield from _queue(_("Received notices to acknowledge"), 70, received, query)


def _queue(
    title: str, rank: int, notices: QuerySet[Notice], query: str
) -> Iterator[registry.Queue]:
    first, total = registry.first_and_total(notices.order_by("pk"))
    if total:
        rows = [registry.Row(str(one), one.get_absolute_url(), _gist(one)) for one in first]
        url = f"{reverse('admin:notifications_notice_changelist')}?{query}"
        yield registry.Queue(title, rank, rows, total, url)


def _gist(notice: Notice) -> str:
    return f"{notice.headline}: {notice.bands_in_words}"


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
