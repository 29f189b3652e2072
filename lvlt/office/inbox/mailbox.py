"""The sweep reads the mailbox. It goes by UID and not by flags, as people may open it too.

Its own folder is taken whole. The others are searched for what a person or a rule moved there.
A gap in the UIDs is a message that left before it was read.
"""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.db.models import F, Min, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from lvlt.arrangement.clock import local_day
from lvlt.audit import trail
from lvlt.audit.models import Entry
from lvlt.mail import oauth
from lvlt.mail.imap import Fetched, Folder, MailboxError, MessageError, open_folder
from lvlt.mail.models import IncomingMessage, Mailbox, OtherFolder
from lvlt.mail.reading.messages import Reading, read_message
from lvlt.mail.vanished import VANISHED
from lvlt.office.desk.alerts import alert
from lvlt.office.inbox.receiving import concerns_us, receive
from lvlt.office.models import Administration
from lvlt.office.workflow.sweep import Job, Stage, duty

logger = logging.getLogger(__name__)

# A long backlog is read over several sweeps, so that it keeps no reminder waiting.
SECONDS_PER_SWEEP = 120
_CLOCKS_DIFFER_BY = timedelta(minutes=2)  # ours and the mail server's


@duty(Stage.RECEIVE)
def keep_a_token() -> Iterator[Job]:
    """So that an expired secret shows before a letter has to go."""
    if oauth.is_in_use():
        yield _renew_token


def _renew_token() -> None:
    with suppress(oauth.TokenError):  # it is stored, for the banner and the health check
        oauth.access_token()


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
        identity=folder.identity, last_uid=0, read_at=None, unaccounted=0
    )
    mailbox = Mailbox.objects.filter(identity=folder.identity)
    visit = _Visit(mailbox, mailbox.get().read_at, time.monotonic() + SECONDS_PER_SWEEP)
    with suppress(_OutOfTime):
        visit.read_own(folder)
        for name, is_junk in folder.other_names().items():
            visit.search(folder, name, is_junk)
        if not visit.faults:
            _conclude(mailbox, folder, began)
    if visit.faults:
        raise MailboxError(visit.faults[0])
    mailbox.update(error="")


class _OutOfTime(Exception):
    pass


@dataclass
class _Visit:
    mailbox: QuerySet[Mailbox]
    read_at: datetime | None  # of the last complete reading
    stop_at: float
    faults: list[str] = field(default_factory=list)
    turned_up: set[str] = field(default_factory=set)  # Gmail shows one message in several folders

    def read_own(self, folder: Folder) -> None:
        def move_past(uid: int, *, is_there: bool = True) -> None:
            gone = uid - F("last_uid") - int(is_there)
            behind = self.mailbox.filter(last_uid__lt=uid)
            behind.update(last_uid=uid, unaccounted=F("unaccounted") + gone)

        def store(fetched: Fetched) -> None:
            reading = read_message(fetched.raw, too_large=fetched.too_large)
            receive(reading, fetched.received_at or reading.received_at)

        uids = folder.uids_after(self.mailbox.get().last_uid)
        if self._walk(folder, uids, store, move_past, mark_seen=True):
            move_past(folder.highest_uid, is_there=False)

    def search(self, own: Folder, name: str, is_junk: bool) -> None:
        try:
            folder = own.look_into(name)
        except MessageError as error:
            self.faults.append(str(error))
            return
        mark = OtherFolder.objects.get_or_create(identity=folder.identity)[0]

        def move_past(uid: int) -> None:
            OtherFolder.objects.filter(pk=mark.pk, last_uid__lt=uid).update(last_uid=uid)

        # Years of filed mail are not ours to take. The day before, as servers go by their own date.
        installed_at = Entry.objects.aggregate(at=Min("at"))["at"] or timezone.now()
        uids = folder.uids_after(mark.last_uid, since=local_day(installed_at) - timedelta(1))
        self._walk(folder, uids, partial(self._sift, own.account.user, is_junk), move_past)

    def _sift(self, user: str, is_junk: bool, fetched: Fetched) -> None:
        reading = read_message(fetched.raw, too_large=fetched.too_large)
        sha256 = hashlib.sha256(fetched.raw).hexdigest()
        ourselves = {user.lower(), Administration.ours().email.lower()} - {""}
        if reading.sender in ourselves or sha256 in self.turned_up or _is_stored(reading, sha256):
            return
        received_at = fetched.received_at or reading.received_at
        if is_ours := concerns_us(reading):
            receive(reading, received_at)
        is_new = self.read_at and received_at and received_at >= self.read_at - _CLOCKS_DIFFER_BY
        # Spam goes straight to its folder, and must not pass for the message that is missing.
        if is_new and (is_ours or not is_junk):
            self.turned_up.add(sha256)
            self.mailbox.update(unaccounted=F("unaccounted") - 1)

    def _walk(
        self,
        folder: Folder,
        uids: list[int],
        take: Callable[[Fetched], None],
        move_past: Callable[[int], None],
        *,
        mark_seen: bool = False,
    ) -> bool:
        """Says whether all were taken. It never moves past one that was not."""
        is_whole = True
        for uid in uids:
            if fault := _take(folder, uid, take):
                self.faults.append(f"{folder.account.folder}: {fault}")
                is_whole = False
            else:
                if mark_seen:
                    folder.mark_seen(uid)
                if is_whole:
                    move_past(uid)
            if time.monotonic() > self.stop_at:
                raise _OutOfTime
        return is_whole


def _take(folder: Folder, uid: int, take: Callable[[Fetched], None]) -> str:
    """Takes one message, or says why not. A broken connection ends the whole reading."""
    try:
        fetched = folder.fetch(uid)
    except MessageError as error:
        return str(error)
    try:
        take(fetched)
    except Exception:
        logger.exception("The message with UID %s could not be stored", uid)
        return f"The message with UID {uid} could not be stored. The worker's log says why."
    return ""


def _is_stored(reading: Reading, sha256: str) -> bool:
    """Exchange writes a message anew when it is moved, so its bytes may differ."""
    if IncomingMessage.objects.filter(sha256=sha256).exists():
        return True
    twins = IncomingMessage.objects.filter(
        message_id=reading.message_id,
        sender=reading.sender,
        subject=reading.subject,
        body=reading.text,
    )
    files = {hashlib.sha256(file.content).hexdigest() for file in reading.files}
    return bool(reading.message_id) and any(
        files == set(twin.attachments.values_list("sha256", flat=True)) for twin in twins
    )


def _conclude(mailbox: QuerySet[Mailbox], folder: Folder, began: datetime) -> None:
    """Every folder has been read to its end, so what is still missing has vanished."""
    # A message that came and was moved during this reading is found before it is missed.
    missed_next = _gaps_ahead(folder, mailbox.get()) if mailbox.get().unaccounted < 0 else 0
    with trail.writing():
        state = mailbox.get()
        if state.read_at and state.unaccounted > 0:
            alert(
                VANISHED,
                state,
                f"vanished:{trail.head().number}",
                link=reverse("admin:mail_incomingmessage_vanished"),
                first_on=local_day(state.read_at),
                last_on=timezone.localdate(),
                count=state.unaccounted,
            )
        mailbox.update(unaccounted=max(min(state.unaccounted, 0), -missed_next))
        mailbox.filter(Q(read_at=None) | Q(read_at__lt=began)).update(read_at=began)


def _gaps_ahead(folder: Folder, state: Mailbox) -> int:
    again = folder.look_into(folder.account.folder)
    present = [uid for uid in again.uids_after(state.last_uid) if uid <= again.highest_uid]
    return max(0, again.highest_uid - state.last_uid - len(present))
