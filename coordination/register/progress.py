"""How far the prediction of a stored file has come, for its page and for other workers."""

import time
from datetime import timedelta

from django.utils import timezone

from coordination.models import History, Upload
from coordination.register.assessing import Progress

PAUSE_SECONDS = 0.5


def reporter(record: Upload | History, claim: timedelta, progress: Progress | None) -> Progress:
    """Each report also renews the worker's claim on the record."""
    row, reported_at = type(record).objects.filter(pk=record.pk), 0.0

    def report(done: int, total: int) -> None:
        nonlocal reported_at
        if progress:
            progress(done, total)
        if done == total or time.monotonic() - reported_at > PAUSE_SECONDS:
            reported_at = time.monotonic()
            row.update(done=done, total=total, claimed_until=timezone.now() + claim)

    return report
