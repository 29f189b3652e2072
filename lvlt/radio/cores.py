"""Predicts a long list on every core, with the very results that one core gives.

Each helper is a new interpreter. Forking is not safe in a server that has threads, and
`multiprocessing` refuses children to a daemonic worker. A helper opens no terrain of its own: it
asks for each block, so the ground is the same wherever it is kept.
"""

import logging
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection, Pipe, wait
from typing import TYPE_CHECKING, Any

from lvlt.radio.border import Border
from lvlt.radio.emitter import Emitter
from lvlt.radio.terrain import Terrain

if TYPE_CHECKING:
    from lvlt.radio.prediction import Prediction, Predictor

logger = logging.getLogger(__name__)

# A helper takes as long to start as about this many cells take to predict.
_CELLS_TO_START = {"flat": 500, "terrain": 60}
_CELLS_PER_BATCH = {"flat": 50, "terrain": 12}
_MOST_HELPERS = 32
_CACHED_BLOCKS = 96
# Run with -P, so that a file in the working directory cannot stand in for a module.
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import help_out; help_out()"


def available() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def predictions(
    predictor: "Predictor", emitters: Sequence[Emitter], cores: int | None
) -> Iterator["Prediction"]:
    """In order. Whatever a helper fails at is done here, and so raises here if it must."""
    kind = "terrain" if predictor.terrain else "flat"
    if cores is None:
        cores = min(available(), len(emitters) // _CELLS_TO_START[kind], _MOST_HELPERS)
    if cores < 2 or os.name != "posix":
        yield from map(predictor.predict, emitters)
        return
    size = _CELLS_PER_BATCH[kind]
    batches = [emitters[first : first + size] for first in range(0, len(emitters), size)]
    team = _Team(predictor, batches)
    try:
        team.start(cores)
        for number, batch in enumerate(batches):
            yield from team.results_of(number) or map(predictor.predict, batch)
    finally:
        team.stop()


class _Team:
    def __init__(self, predictor: "Predictor", batches: Sequence[Sequence[Emitter]]) -> None:
        self._predictor, self._waiting = predictor, enumerate(batches)
        self._processes: dict[Connection, subprocess.Popen[bytes]] = {}
        self._busy: dict[Connection, int | None] = {}  # with which batch; None while it starts
        self._done: dict[int | None, list[Prediction] | None] = {}

    def start(self, count: int) -> None:
        for _ in range(count):
            ours, theirs = Pipe()
            try:
                self._processes[ours] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, str(theirs.fileno()), *sys.path],
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                )
                self._busy[ours] = None
            except OSError as error:
                logger.warning("A helper for the prediction could not start: %s", error)
                ours.close()
            finally:
                theirs.close()

    def stop(self) -> None:
        for line, process in self._processes.items():
            process.kill()
            process.wait()
            line.close()

    def results_of(self, number: int) -> "list[Prediction] | None":
        while number not in self._done and self._busy:
            ready: list[Any] = wait(list(self._busy))
            for line in ready:
                try:
                    self._answer(line)
                except (EOFError, ConnectionError):
                    logger.warning("A helper for the prediction has stopped; its work is redone")
                    self._done[self._busy.pop(line)] = None
        return self._done.pop(number, None)

    def _answer(self, line: Connection) -> None:
        predictor = self._predictor
        match line.recv():
            case ["predictor"]:
                line.send((predictor.border, predictor.terrain is not None, predictor.line_km))
            case ["terrain", method, arguments]:
                line.send(getattr(predictor.terrain, method)(*arguments))
            case ["results", results]:
                self._done[self._busy.pop(line)] = results
                if following := next(self._waiting, None):
                    self._busy[line] = following[0]
                    line.send(following[1])


class _BorrowedTerrain(Terrain):
    def __init__(self, line: Connection) -> None:
        self._line = line
        self._block = lru_cache(_CACHED_BLOCKS)(lambda *place: self._ask("_block", place))
        self._gap_names = lru_cache(None)(lambda *corner: self._ask("_gap_name", corner))

    def _gap_name(self, south: int, west: int) -> str:
        return str(self._gap_names(south, west))

    def _ask(self, method: str, arguments: tuple[int, ...]) -> Any:
        self._line.send(["terrain", method, arguments])
        return self._line.recv()


def help_out() -> None:
    """A helper's whole life. It ends when the other end of its line closes."""
    from lvlt.radio.prediction import Predictor

    with (
        suppress(EOFError, ConnectionError, KeyboardInterrupt),
        Connection(int(sys.argv[1])) as line,
    ):
        line.send(["predictor"])
        border: Border
        border, has_terrain, line_km = line.recv()
        predictor = Predictor(border, _BorrowedTerrain(line) if has_terrain else None, line_km)
        results = None
        while True:
            line.send(["results", results])
            batch = line.recv()
            try:
                results = [predictor.predict(emitter) for emitter in batch]
            except ValueError:
                results = None
