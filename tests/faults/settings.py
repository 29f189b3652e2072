"""The product's settings, for processes whose clock a test sets and whose queries it can hold."""

import os
import re
import threading
import time
from contextlib import suppress
from pathlib import Path

import time_machine
from django.db.backends.signals import connection_created

from tests.installed_settings import *  # noqa: F403

_GATE = Path(os.environ["LVLT_TEST_GATE"])


def _through_the_gate(execute, sql, params, many, context):
    with suppress(FileNotFoundError):
        if re.search((_GATE / "closed").read_text(), sql):
            (_GATE / f"waiting-{os.getpid()}-{threading.get_ident()}").touch()
            while (_GATE / "closed").exists():
                time.sleep(0.01)
    return execute(sql, params, many, context)


def _fit_gate(connection, **kwargs):
    if _through_the_gate not in connection.execute_wrappers:
        connection.execute_wrappers.append(_through_the_gate)


connection_created.connect(_fit_gate)
time_machine.travel(time.time() + float(os.environ["LVLT_TEST_SECONDS_AHEAD"])).start()
time.time()  # the clock starts to tick when it is first read
