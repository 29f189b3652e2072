"""The demo is played through the real workflows, day by day. Each app's `demo` module has stories.

A story is a generator. It yields how many days ago its next part happens, and all stories are
interleaved so that the trail runs forward in time. The sweep runs on each day that one names.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta

import time_machine
from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from lvlt.audit import trail
from lvlt.mail import outbox
from lvlt.mail.composing import compose
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.mail.reading.messages import read_message
from lvlt.office.desk import alerts
from lvlt.office.inbox.receiving import receive
from lvlt.office.models import Administration, Alert
from lvlt.office.trail.verification import verify_daily
from lvlt.office.workflow.sweep import sweep

FIRST_DAY = 200  # days ago


@dataclass(frozen=True)
class Cast:
    officer: User
    approver: User

    def post_letters(self) -> None:
        """The demo has no mail server, so what is in the outbox goes by hand."""
        with trail.acting_as(self.officer):
            for message in OutgoingMessage.objects.filter(state="queued").order_by("pk"):
                outbox.record_sent_by_hand(message, timezone.localdate())

    def mail_arrives(
        self, subject: str, body: str, *files: File, sender: str = "", replying_to: str = ""
    ) -> IncomingMessage:
        """As if read from a mailbox. Without a sender, it is from the other Party."""
        ours, theirs = Administration.ours().email, Administration.theirs().email
        raw = compose(sender or theirs, ours, subject, body, files, replying_to=replying_to)
        with trail.acting_as(None):
            return receive(read_message(raw))[0]


Story = Callable[[Cast], Iterator[int]]
_stories: list[Story] = []


def story(told: Story) -> Story:
    _stories.append(told)
    return told


def morning(days_ago: int) -> datetime:
    day = timezone.localdate() - timedelta(days_ago)
    return min(timezone.make_aware(datetime.combine(day, time(9))), timezone.now())


def play(cast: Cast) -> None:
    autodiscover_modules("demo")
    mornings = [morning(days_ago) for days_ago in range(FIRST_DAY + 1)]
    waiting = [(-FIRST_DAY, index, told(cast)) for index, told in enumerate(_stories)]
    while waiting:
        day = waiting[0][0]
        with time_machine.travel(mornings[-day]), trail.acting_as(cast.officer):
            # Verifying the trail anew on each past day would take a fifth of the time.
            if failed := sweep(leaving_out=[verify_daily] if day else []):
                raise RuntimeError(f"The sweep failed in the demo: {failed}")
            for raised in Alert.objects.filter(dismissed=False, entry__at__lt=mornings[-day]):
                alerts.dismiss(raised)
            while waiting and waiting[0][0] == day:
                _, index, parts = heapq.heappop(waiting)
                if (days_ago := next(parts, None)) is not None:
                    heapq.heappush(waiting, (max(-days_ago, day), index, parts))
