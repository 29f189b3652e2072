"""Home, as one e-mail to each user each morning."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from django.conf import settings
from django.contrib.auth.models import User
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from lvlt.audit import restores, trail
from lvlt.office.desk import agenda
from lvlt.office.desk.alerts import mail_staff
from lvlt.office.desk.lines import lines_of
from lvlt.office.desk.worklist import matters_for
from lvlt.office.models import Profile
from lvlt.office.pages.middleware import in_language_of
from lvlt.office.roles import may_read, names_of_officers
from lvlt.office.workflow.sweep import Job, Stage, duty

FROM_HOUR = 7
DAYS_AHEAD = 14
MOST_LINES = 40


@duty(Stage.REPORT)
def send_digests() -> Iterator[Job]:
    now = timezone.localtime()
    if not settings.LVLT_SMTP or now.hour < FROM_HOUR:
        return
    if restores.unconfirmed().exists():  # they would pile up in the outbox, and go stale
        return
    users = User.objects.filter(is_active=True).exclude(email="")
    for user in users.exclude(profile__wants_digest=False).exclude(profile__digest_on=now.date()):
        if may_read(user):
            yield partial(_send, user, now.date())


def _send(user: User, day: date) -> None:
    with in_language_of(user):
        subject = _("lvlt: what needs you on %(day)s") % {"day": date_format(day)}
        body = _text_for(user)
    with trail.writing():
        Profile.objects.get_or_create(user=user)
        unserved = Profile.objects.filter(user=user, wants_digest=True).exclude(digest_on=day)
        # An empty morning counts too, or the day's first task would bring a digest at any hour.
        if unserved.update(digest_on=day) and body:
            mail_staff(user, subject, body, "digest")


def _text_for(user: User) -> str:
    # What only waits for the other Party is told when its day draws near, among the deadlines.
    matters = [matter for matter in matters_for(user) if matter.is_our_move]
    listed = {matter.url for matter in matters[:MOST_LINES]}
    deadlines = [one for one in agenda.deadlines_within(DAYS_AHEAD) if one.url not in listed]
    if not matters and not deadlines:
        return ""
    context = {
        "lines": lines_of(matters[:MOST_LINES], names_of_officers()),
        "total": len(matters),
        "deadlines": deadlines,
        "site": settings.LVLT_URL,
    }
    return render_to_string("office/desk/digest.txt", context)
