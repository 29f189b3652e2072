"""What the commands that read a cell list share. All but the result goes to standard error."""

import json
import shlex
import time
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping, Sequence
from pathlib import Path

from django.core.management import BaseCommand, CommandError

from coordination.register import near_misses
from lvlt.formats.faults import Fault, shown
from lvlt.formats.records import CellList
from lvlt.formats.tables.headers import MAX_HEADER_CHARACTERS
from lvlt.formats.tables.spreadsheet import write_csv
from lvlt.formats.tables.table import MAX_BYTES

MOST_FAULTS = 200
BAR_WIDTH = 30


def add_file_arguments(
    parser: ArgumentParser, what: str = "a cell list as CSV or a workbook, or ITU T12 notices"
) -> None:
    parser.add_argument("file", type=Path, help=what)
    parser.add_argument(
        "--column",
        type=_header_and_meaning,
        action="append",
        default=[],
        metavar="HEADER=MEANING",
        help="what a column holds, such as Jauda=erp_dbw, or HEADER= to ignore it; may be repeated",
    )


def _header_and_meaning(text: str) -> tuple[str, str]:
    header, equals, meaning = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError("write it as HEADER=MEANING")
    return header, meaning


def content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from error
    if len(content) > MAX_BYTES:
        raise CommandError(f"{path} is larger than 25 MB.")
    return content


def remark(command: BaseCommand, text: str) -> None:
    command.stderr.write(text, style_func=str)


def report_remarks(command: BaseCommand, cell_list: CellList) -> None:
    for text in cell_list.remarks:
        remark(command, text)
    for withdrawal in cell_list.withdrawals:
        remark(command, f"Line {withdrawal.row} suppresses {withdrawal.target_reference}.")


def report_near_misses(command: BaseCommand) -> None:
    for miss in near_misses.undecided()[:MOST_FAULTS]:
        text = f"{miss.historic} of an earlier case may be the register's {miss.cell}, "
        remark(command, f"{text}{miss.distance_m} m off. Decide it under Reconciliation.")


def refuse_faults(command: BaseCommand, cell_list: CellList) -> None:
    for fault in cell_list.faults[:MOST_FAULTS]:
        command.stderr.write(f"{fault}{_how_to_settle(fault, cell_list)}")
    if cell_list.faults:
        raise CommandError(f"The file was refused. Faults: {len(cell_list.faults)}.")


def _how_to_settle(fault: Fault, cell_list: CellList) -> str:
    is_in_the_file = any(column.header == fault.column for column in cell_list.columns)
    header = shown(fault.column, MAX_HEADER_CHARACTERS) if is_in_the_file else "HEADER"
    flags = [f"--column {shlex.quote(f'{header}={answer}')}" for answer in fault.answers]
    ignoring = " The last ignores the column." if fault.answers[-1:] == ("",) else ""
    return f" Settle it with {' or '.join(flags)}.{ignoring}" if flags else ""


class ProgressBar:
    """Appears only if the work lasts. In a log, it writes a line now and then."""

    def __init__(self, command: BaseCommand, unit: str = "cells") -> None:
        self._stream, self._unit = command.stderr, unit
        self._pause = 0.2 if self._stream.isatty() else 2.0
        self._drawn_at, self._visible = time.monotonic(), False

    def __call__(self, done: int, total: int) -> None:
        finished = done == total
        if time.monotonic() - self._drawn_at > self._pause or (finished and self._visible):
            self._drawn_at, self._visible = time.monotonic(), True
            bar = ("#" * (BAR_WIDTH * done // total)).ljust(BAR_WIDTH, "-")
            ending = "\r" if self._stream.isatty() and not finished else "\n"
            line = f"[{bar}] {done}/{total} {self._unit}"
            self._stream.write(line, style_func=str, ending=ending)


def print_rows(
    command: BaseCommand, rows: Sequence[Mapping[str, object]], form: str, columns: Sequence[str]
) -> None:
    if hasattr(command.stdout, "reconfigure"):  # the locale's encoding may lack Baltic letters
        command.stdout.reconfigure(encoding="utf-8")
    if form == "json":
        command.stdout.write(json.dumps(rows, ensure_ascii=False, indent=1))
    elif columns:
        table = ([_spelled(row[name]) for name in columns] for row in rows)
        text = write_csv(list(columns), table).decode("utf-8-sig")
        command.stdout.write(text.replace("\r\n", "\n"))


def _spelled(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value
