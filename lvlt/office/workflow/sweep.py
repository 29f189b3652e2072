"""One schedule does all that is due, however long it was off. Each app registers its duties.

A duty finds its work in the records, and decides again under the lock, so two sweeps at once
do each thing once.
"""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import timedelta
from enum import IntEnum
from functools import partial
from typing import Any, TypeVar

from django.utils import timezone, translation
from django_q.models import Schedule

from lvlt.audit import trail
from lvlt.mail import outbox
from lvlt.office.models import Office, Proof, Pulse
from lvlt.office.refusals import OutOfTurn

logger = logging.getLogger(__name__)

PULSE = "sweep"
TASK = "lvlt.office.sweep.sweep"  # stored in the schedule and the queue of released databases
T = TypeVar("T")
Job = Callable[[], object]
Duty = Callable[[], Iterable[Job]]


class Stage(IntEnum):
    RECEIVE = 1  # before any deadline is applied: the reply may be in the mailbox
    RULES = 2  # versions and notices that take effect
    DEADLINES = 3
    REPORT = 4
    SEND = 5
    SLOW = 6  # work that must not keep a reminder waiting


_duties: list[tuple[Stage, Duty]] = []


def duty(stage: Stage) -> Callable[[Duty], Duty]:
    """A duty yields one job for each row that is due. A job that fails stops no other.

    A failure is logged with the job's `repr`, which must not query, as a queryset's method does.
    """

    def register(find_jobs: Duty) -> Duty:
        _duties.append((stage, find_jobs))
        return find_jobs

    return register


def ran_today(pulse: str) -> bool:
    return Pulse.objects.filter(name=pulse, at__date=timezone.localdate()).exists()


def sweep(*, leaving_out: Collection[Duty] = ()) -> list[str]:
    """Returns the duties in which something failed."""
    Office.current()
    failed: list[str] = []
    with trail.acting_as(None), translation.override("en"):
        for _, find_jobs in sorted(_duties, key=lambda registered: registered[0]):
            if find_jobs in leaving_out:
                continue
            attempt = partial(_attempt, f"{find_jobs.__module__}.{find_jobs.__name__}", failed)
            for job in attempt(lambda: list(find_jobs())) or []:  # noqa: B023
                attempt(job)
    failed = sorted(set(failed))
    Pulse.beat(PULSE, ", ".join(failed))
    return failed


def _attempt(name: str, failed: list[str], job: Callable[[], T]) -> T | None:
    try:
        return job()
    except OutOfTurn:
        logger.debug("Another process was first in %s", name)
    except Exception:
        logger.exception("The sweep failed in %s: %r", name, job)
        failed.append(name)
    return None


def schedule(**kwargs: Any) -> None:
    Schedule.objects.update_or_create(
        name="sweep",
        defaults={"func": TASK, "schedule_type": Schedule.MINUTES, "minutes": 1},
    )


@duty(Stage.SEND)
def send_mail() -> Iterator[Job]:
    for pk in outbox.due().values_list("pk", flat=True):
        yield partial(outbox.deliver, pk)


@duty(Stage.SLOW)
def discard_old_proofs() -> Iterator[Job]:
    yield lambda: Proof.objects.filter(created_at__lt=timezone.now() - timedelta(days=1)).delete()
