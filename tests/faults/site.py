"""Real processes on the test's own database, which is SQLite or PostgreSQL as the suite's is.

A test arranges and checks with the ORM, and commits. Races are staged, not hoped for.
"""

import os
import time
from contextlib import contextmanager
from io import StringIO
from urllib.parse import urlsplit

import time_machine
from django.conf import settings
from django.core.management import call_command
from django.db import connection

from tests.fixtures.installation import Installation, wait_until

TAKING_THE_TRAIL = r'BEGIN IMMEDIATE|"audit_head".*FOR UPDATE'
TODAY = "2026-06-01"


class Site(Installation):
    """Each of its processes starts at the time that the test has travelled to."""

    def __init__(self, folder, **variables):
        self.gate = folder / "gate"
        self.gate.mkdir(parents=True)
        super().__init__(
            folder,
            DJANGO_SETTINGS_MODULE="tests.faults.settings",
            DATABASE_URL=_url_of_the_test_database(),
            LVLT_SECRET_KEY=settings.SECRET_KEY,
            LVLT_TEST_GATE=str(self.gate),
            **variables,
        )

    def environment(self):
        clock = time_machine.escape_hatch
        ahead = time.time() - clock.time.time() if clock.is_travelling() else 0
        return super().environment() | {"LVLT_TEST_SECONDS_AHEAD": str(ahead)}

    @contextmanager
    def holding(self, sql):
        """Whoever is about to run a query that matches the pattern waits until the block ends."""
        (self.gate / "draft").write_text(sql)
        (self.gate / "draft").rename(self.gate / "closed")
        try:
            yield
        finally:
            for path in list(self.gate.iterdir()):
                path.unlink()

    def held(self, count=1):
        """Waits until so many threads are held, and returns the ids of their processes."""
        wait_until(lambda: len(list(self.gate.glob("waiting-*"))) >= count, "a query to be held")
        return [int(path.name.split("-")[1]) for path in self.gate.glob("waiting-*")]


def _url_of_the_test_database():
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{name}"
    return urlsplit(os.environ["LVLT_TEST_DATABASE_URL"])._replace(path=name).geturl()


def wait_for(row, **values):
    """Returns the row once another process has given it these values."""
    return wait_until(type(row).objects.filter(pk=row.pk, **values).first, f"{row}: {values}")


def verify_trail():
    call_command("verify_audit", stdout=StringIO())
