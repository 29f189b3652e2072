"""Deadlines as iCalendar. A calendar program cannot log in, so a secret address stands in."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from icalendar import Calendar, Timezone, TimezoneStandard, vDuration
from icalendar import Event as CalendarEvent

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.office.desk import agenda
from lvlt.office.models import Profile, our_party
from lvlt.office.pages.middleware import in_language_of
from lvlt.office.refusals import Refused
from lvlt.office.roles import may_read

DAYS_BACK = 30
DAYS_AHEAD = 400

ISSUED = Event("calendar.issued", _("%(actor)s was issued a calendar address."), passive=True)
REVOKED = Event("calendar.revoked", _("%(actor)s revoked their calendar address."), passive=True)


def issue(user: User) -> str:
    """Returns the address, of which only a hash is kept."""
    token = secrets.token_urlsafe(32)
    with trail.writing():
        profile = Profile.objects.get_or_create(user=user)[0]
        if profile.calendar_token_sha256:
            raise Refused(gettext("You have a calendar address. Revoke it to get a new one."))
        profile.calendar_token_sha256 = _sha256(token)
        profile.calendar_issued_on = timezone.localdate()
        profile.save()
        trail.log(ISSUED, user)
    # In the query and not in the path, which Django writes to its log.
    return f"{settings.LVLT_URL}{reverse('calendar')}?token={token}"


def revoke(user: User) -> None:
    with trail.writing():
        issued = Profile.objects.filter(user=user).exclude(calendar_token_sha256="")
        if issued.update(calendar_token_sha256="", calendar_issued_on=None):
            trail.log(REVOKED, user)


@require_safe
@never_cache
def serve(request: HttpRequest) -> HttpResponse:
    token_sha256 = _sha256(request.GET.get("token", ""))
    user = User.objects.filter(profile__calendar_token_sha256=token_sha256).first()
    if user is None or not may_read(user):
        raise Http404
    with in_language_of(user):
        return HttpResponse(_calendar().to_ical(), "text/calendar; charset=utf-8")


def _calendar() -> Calendar:
    calendar = Calendar()
    calendar.add("prodid", "-//lvlt//Deadlines//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", gettext("lvlt deadlines"))
    calendar.add("refresh-interval", vDuration(timedelta(hours=1)), {"VALUE": "DURATION"})
    calendar.add_component(_utc())
    for deadline in agenda.deadlines_within(DAYS_AHEAD, DAYS_BACK):
        event = CalendarEvent()
        event.add("uid", f"{deadline.key}@{our_party().lower()}.lvlt")
        event.add("dtstamp", timezone.now())
        event.add("dtstart", deadline.day)
        event.add("dtend", deadline.day + timedelta(days=1))
        event.add("summary", " ".join(str(deadline.title).split()))
        event.add("url", f"{settings.LVLT_URL}{deadline.url}")
        event.add("transp", "TRANSPARENT")  # a deadline does not make the day busy
        calendar.add_component(event)
    return calendar


def _utc() -> Timezone:
    """RFC 5545 §3.6 allows no calendar without a component, and there may be no deadline."""
    zone, since = Timezone(tzid="UTC"), TimezoneStandard()
    since.add("dtstart", datetime(1970, 1, 1))  # noqa: DTZ001
    since.add("tzoffsetfrom", timedelta())
    since.add("tzoffsetto", timedelta())
    zone.add_component(since)
    return zone


def _sha256(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
