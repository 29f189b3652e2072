"""Is the installation doing its unattended work? For the banner and the health endpoint.

Each check returns a sentence for an officer, or nothing if all is well. None holds case data.
"""

from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.formats import localize
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from lvlt.audit.models import Entry
from lvlt.audit.prepared import prepared
from lvlt.audit.rereading import read_once
from lvlt.mail import oauth
from lvlt.mail.models import Mailbox
from lvlt.office.geography import terrain_trouble
from lvlt.office.models import Pulse
from lvlt.office.workflow import sweep

AUDIT_PULSE = "audit"
# The sweep runs, and reads the mailbox, every minute. A few slow or missed turns are no alarm.
LONGEST_SILENCE = timedelta(minutes=10)

_pulses = read_once(prepared(Pulse.objects.all))


def _pulse(name: str) -> Pulse | None:
    return next((pulse for pulse in _pulses() if pulse.name == name), None)


def worker_fault() -> str:
    pulse = _pulse(sweep.PULSE)
    if pulse is None:
        never = _("The worker has never run, so no mail is sent and no deadline is applied.")
        return "" if _is_just_installed() else never
    if _is_long_ago(pulse.at):
        return _(
            "The worker has stopped: it last ran on %(time)s. "
            "Until it runs again, no mail is sent and no deadline is applied."
        ) % {"time": _local(pulse.at)}
    if pulse.fault:
        return _("The worker could not finish part of its work (%(duties)s). Its log says why.") % {
            "duties": pulse.fault
        }
    return ""


def mailbox_fault() -> str:
    if not settings.LVLT_IMAP_URL:
        return ""
    mailbox = Mailbox.objects.first() or Mailbox()
    if mailbox.read_at is None:
        never = _("The mailbox has never been read. Mail from the other Party may be waiting.")
        return never if mailbox.error or not _is_just_installed() else ""
    if _is_long_ago(mailbox.read_at):
        return _(
            "The mailbox has not been read since %(time)s. "
            "Mail from the other Party may be waiting."
        ) % {"time": _local(mailbox.read_at)}
    return ""


def oauth_fault() -> str:
    if not (error := oauth.last_error()):
        return ""
    return _(
        "The mail provider gives no OAuth token, so mail stands still. "
        "The secret may have expired. The cause: %(error)s"
    ) % {"error": Truncator(error).chars(200)}


def trail_fault() -> str:
    pulse = _pulse(AUDIT_PULSE)
    if pulse is None or not pulse.fault:
        return ""
    return _(
        "The audit trail failed its verification on %(time)s. Records may have been altered."
    ) % {"time": _local(pulse.at)}


def terrain_fault() -> str:
    if not (cause := terrain_trouble()):
        return ""
    sentence = _(
        "Until that is mended no cell is assessed, and charts, advice and leads ignore the terrain."
    )
    return f"{cause} {sentence}"


def faults() -> list[str]:
    checks = (trail_fault, worker_fault, oauth_fault, mailbox_fault, terrain_fault)
    return [fault for check in checks if (fault := check())]


def _is_just_installed() -> bool:
    first_start = Entry.objects.values_list("at", flat=True).first()
    return first_start is None or not _is_long_ago(first_start)


def _is_long_ago(moment: datetime) -> bool:
    return timezone.now() - moment > LONGEST_SILENCE


def _local(moment: datetime) -> str:
    return localize(timezone.localtime(moment))
