"""Runs the web server and the worker as one: they start together and they stop together."""

import errno
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from django.conf import settings
from django.core.management import CommandError

from lvlt import environment

GRACE_SECONDS = 8
POLL_SECONDS = 0.1


class Process:
    """A Python module in a process group of its own, of which nothing outlives this process.

    The group's leader only waits for its input to close, which happens even after `kill -9`.
    """

    def __init__(self, name: str, arguments: Sequence[str], sockets: Sequence[int] = ()) -> None:
        self.name = name
        self.leader = subprocess.Popen(
            ["/bin/sh", "-c", "read line; kill -KILL 0"], stdin=subprocess.PIPE, process_group=0
        )
        variables = os.environ | {"LVLT_URL": settings.LVLT_URL}
        if not environment.INSTALLED:
            paths = [str(environment.ASSET_DIR), os.environ.get("PYTHONPATH", "")]
            variables["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        self.main = subprocess.Popen(
            [sys.executable, "-P", "-m", *arguments],
            stdin=subprocess.DEVNULL,
            env=variables,
            pass_fds=sockets,
            process_group=self.leader.pid,
        )

    def end_by(self, deadline: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self.main.wait(max(deadline - time.monotonic(), 0))
        self.leader.communicate()
        self.main.kill()
        self.main.wait()


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            option = "--port N" if environment.INSTALLED else "--port N, or PORT=N with make"
            raise CommandError(
                f"Port {port} is in use. Stop what listens there, or choose another with {option}."
            ) from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error}") from error


def start_web_server(listener: socket.socket) -> Process:
    options = [
        f"--bind=fd://{listener.fileno()}",
        f"--workers={settings.LVLT_WEB_PROCESSES}",
        "--threads=4",
        "--preload",
        "--timeout=120",
        f"--graceful-timeout={GRACE_SECONDS - 2}",
        "--log-level=warning",
        "--no-control-socket",
    ]
    return Process("web server", ["gunicorn", *options, "lvlt.wsgi"], [listener.fileno()])


def start_worker() -> Process:
    return Process("worker", ["lvlt", "qcluster"])


def supervise(processes: Sequence[Process], announce: Callable[[], None]) -> None:
    """Returns after a signal to stop. Raises if a process ended by itself."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda received, frame: signals.append(received))
    try:
        announce()
        while not signals:
            ended = [process for process in processes if process.main.poll() is not None]
            time.sleep(POLL_SECONDS)
            if ended and not signals:
                raise CommandError(
                    f"The {ended[0].name} stopped with status {ended[0].main.returncode}, "
                    "so lvlt has stopped."
                )
    finally:
        deadline = time.monotonic() + GRACE_SECONDS
        for process in processes:
            process.main.terminate()
        for process in processes:
            process.end_by(deadline)
