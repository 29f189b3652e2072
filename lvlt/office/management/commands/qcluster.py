import logging
import sys
from typing import Any

from django_q import cluster
from django_q.management.commands import qcluster

logger = logging.getLogger(__name__)


class Sentinel(cluster.Sentinel):
    def reincarnate(self, process: Any) -> None:
        """A process that is killed while it waits for a task may take the queue's lock with it.

        Its successor would wait for ever, so the worker ends instead, to be started afresh.
        """
        was_killed = (process.exitcode or 0) < 0
        was_busy = process in self.pool and process.timer.value > 0
        if was_killed and not was_busy:
            logger.critical("Signal %s killed a waiting process of the worker", -process.exitcode)
            sys.exit(1)
        super().reincarnate(process)


class Command(qcluster.Command):
    help = "Run django-q2's worker. `serve` does this for you."

    def handle(self, *args: Any, **options: Any) -> None:
        cluster.Sentinel = Sentinel  # django-q2 has no setting for it
        super().handle(*args, **options)
