"""How much a program may ask. Each web process counts for itself, in memory.

A count in the database would make every request a write, and writes queue behind an import.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore

from django.core.cache.backends.locmem import LocMemCache

from lvlt.office.api.errors import ApiError

REFUSALS_PER_MINUTE = 60  # from one address, without a token that works
LISTS_AT_ONCE = 2  # of a process's four threads, so that officers keep the others
PATIENCE_SECONDS = 2
RETRY_SECONDS = 5

counts = LocMemCache(__name__, {"OPTIONS": {"MAX_ENTRIES": 10_000}})
_turns = BoundedSemaphore(LISTS_AT_ONCE)


def count_request(caller: str, most_per_minute: int) -> None:
    minute, second = divmod(time.time(), 60)
    key = f"{caller}:{minute}"
    counts.add(key, 0, timeout=120)
    if counts.incr(key) > most_per_minute:
        raise _too_many(f"More than {most_per_minute} requests in a minute.", 60 - second)


@contextmanager
def turn_for_a_list() -> Iterator[None]:
    if not _turns.acquire(timeout=PATIENCE_SECONDS):
        raise _too_many(f"{LISTS_AT_ONCE} cell lists are being worked on already.", RETRY_SECONDS)
    try:
        yield
    finally:
        _turns.release()


def _too_many(cause: str, seconds: float) -> ApiError:
    wait = str(math.ceil(seconds))
    return ApiError(429, f"{cause} Try again in {wait} s.", headers={"Retry-After": wait})
