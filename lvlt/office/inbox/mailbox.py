"""The sweep reads the mailbox. It goes by UID and not by flags, as people may open it too."""

import logging
import time
from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from lvlt.audit import trail
from lvlt.mail.imap import Folder, MailboxError, MessageError, open_folder
from lvlt.mail.models import Mailbox
from lvlt.mail.reading.messages import read_message
from lvlt.office.inbox.receiving import receive
from lvlt.office.workflow.sweep import Job, Stage, duty

logger = logging.getLogger(__name__)

# A long backlog is read over several sweeps, so that it keeps no reminder waiting.
SECONDS_PER_SWEEP = 120


@duty(Stage.RECEIVE)
def read_mail() -> Iterator[Job]:
    if settings.LVLT_IMAP_URL:
        yield read_mailbox


def read_mailbox() -> None:
    began = timezone.now()
    with trail.writing():
        Mailbox.objects.get_or_create(pk=1)
    try:
        with open_folder(settings.LVLT_IMAP_URL) as folder:
            _read(folder, began)
    except MailboxError as error:
        Mailbox.objects.update(error=str(error))
        raise


def _read(folder: Folder, began: datetime) -> None:
    Mailbox.objects.exclude(identity=folder.identity).update(
        identity=folder.identity, last_uid=0, read_at=None
    )
    mailbox = Mailbox.objects.filter(identity=folder.identity)
    stop_at, faults = time.monotonic() + SECONDS_PER_SWEEP, []
    for uid in folder.uids_after(mailbox.get().last_uid):
        if fault := _take(folder, uid):
            faults.append(fault)
        elif not faults:  # never past a message that is not stored: it is tried again
            mailbox.filter(last_uid__lt=uid).update(last_uid=uid)
        if time.monotonic() > stop_at:
            break
    else:
        if not faults:
            mailbox.filter(Q(read_at=None) | Q(read_at__lt=began)).update(read_at=began)
    if faults:
        raise MailboxError(faults[0])
    mailbox.update(error="")


def _take(folder: Folder, uid: int) -> str:
    """Stores one message, or says why not. A broken connection ends the whole reading."""
    try:
        fetched = folder.fetch(uid)
    except MessageError as error:
        return str(error)
    try:
        reading = read_message(fetched.raw, too_large=fetched.too_large)
        receive(reading, fetched.received_at or reading.received_at)
    except Exception:
        logger.exception("The message with UID %s could not be stored", uid)
        return f"The message with UID {uid} could not be stored. The worker's log says why."
    folder.mark_seen(uid)
    return ""
