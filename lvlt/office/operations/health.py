"""For a monitor, which has no login: only yes or no, and ages in seconds."""

import logging
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import Error
from django.db.models import Count, Min, Q
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from lvlt.mail import oauth
from lvlt.mail.models import Mailbox, OutgoingMessage
from lvlt.office.models import Pulse
from lvlt.office.operations import condition
from lvlt.office.workflow import sweep

logger = logging.getLogger(__name__)
State = OutgoingMessage.State
LONGEST_WAIT_IN_OUTBOX = timedelta(hours=1)


@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    try:
        checks = _checks()
    except Error as error:
        logger.error("The health check cannot read the database: %s", error)
        checks = {"database": {"ok": False}}
    ok = all(check["ok"] for check in checks.values())
    return JsonResponse({"ok": ok, **checks}, status=200 if ok else 503)


def _checks() -> dict[str, dict[str, Any]]:
    swept_at = Pulse.objects.filter(name=sweep.PULSE).values_list("at", flat=True).first()
    read_at = Mailbox.objects.values_list("read_at", flat=True).first()
    return {
        "database": {"ok": True},
        "worker": {"ok": not condition.worker_fault(), "age_seconds": _age_seconds(swept_at)},
        "mailbox": {
            "ok": not condition.mailbox_fault(),
            "configured": bool(settings.LVLT_IMAP_URL),
            "age_seconds": _age_seconds(read_at),
        },
        "outbox": _outbox(),
        "oauth": {"ok": not condition.oauth_fault(), "configured": oauth.is_in_use()},
        "trail": {"ok": not condition.trail_fault()},
    }


def _outbox() -> dict[str, Any]:
    """Without a mail server, letters wait for an officer, and that is no fault of the system."""
    waiting, failed = Q(state__in=[State.QUEUED, State.SENDING]), Q(state=State.FAILED)
    found = OutgoingMessage.objects.filter(waiting | failed).aggregate(
        oldest=Min("created_at", filter=waiting), failed=Count("pk", failed & Q(internal=False))
    )
    is_late = found["oldest"] and timezone.now() - found["oldest"] > LONGEST_WAIT_IN_OUTBOX
    return {
        "ok": not (found["failed"] or (is_late and settings.LVLT_SMTP)),
        "configured": bool(settings.LVLT_SMTP),
        "age_seconds": _age_seconds(found["oldest"]),
        "has_failed": bool(found["failed"]),
    }


def _age_seconds(moment: datetime | None) -> int | None:
    return None if moment is None else round((timezone.now() - moment).total_seconds())
