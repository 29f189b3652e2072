"""`assess` through the API against the command. Run with `python -m tests.bench.api`."""

import json
import os
import resource
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from lvlt.formats.cells.export import HEADER, cells_csv
from tests.fixtures.installation import Installation, living_processes
from tests.radio.network import network

CELLS = 1000
RUNS = 5
MOST_RATIO = 1.5


def processor_seconds(group):
    """Of our own ended children, and of the web server with the helpers that it has ended."""
    usage, ticks = resource.getrusage(resource.RUSAGE_CHILDREN), 0
    for pid in [row[0] for row in living_processes() if row[2] == group]:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        ticks += sum(map(int, fields[11:15]))
    return usage.ru_utime + usage.ru_stime + ticks / os.sysconf("SC_CLK_TCK")


def measured(work, group):
    """What the work returns, and its seconds by the clock and of the processor."""
    processor, clock = processor_seconds(group), time.perf_counter()
    result = work()
    return result, time.perf_counter() - clock, processor_seconds(group) - processor


def main():
    cells = network(CELLS)
    rows = [
        {name: (vars(cell) | vars(given))[name] for name in HEADER}
        for cell in cells
        for given in cell.transmitters
    ]
    with tempfile.TemporaryDirectory() as f, Installation(f, LVLT_WEB_PROCESSES="1") as office:
        Path(f, "cells.csv").write_bytes(cells_csv(cells))
        Path(f, "cells.json").write_text(json.dumps({"cells": rows}))
        office.run("migrate")
        office.python("User.objects.create_superuser('admin')")
        token = office.run("api_token", "admin").strip()
        server = office.serve("--only=web")
        server.visitor().get("/admin/login/")  # the server has started
        curl = ["curl", "-fsS", "--noproxy", "*", "-H", f"Authorization: Bearer {token}"]

        def call(*body):
            printed = subprocess.check_output([*curl, *body, f"{server.url}/api/v1/assess"], cwd=f)
            return json.loads(printed)["items"]

        ways = {
            "command": lambda: json.loads(office.run("assess", "cells.csv", "--format=json")),
            "API, file": lambda: call("-F", "file=@cells.csv"),
            "API, JSON": lambda: call("--json", "@cells.json"),
        }
        group = server.group_of("gunicorn")
        runs = {"API, first call": [measured(ways["API, file"], group)]}
        for _ in range(RUNS):  # in turns, as the machine's speed drifts
            for name, work in ways.items():
                runs.setdefault(name, []).append(measured(work, group))

    expected = runs["command"][0][0]
    assert len(expected) == CELLS
    assert all(run[0] == expected for its in runs.values() for run in its)
    medians = {
        n: [statistics.median(run[i] for run in its) for i in (1, 2)] for n, its in runs.items()
    }
    command_clock, command_processor = medians["command"]
    print(f"{CELLS:,} cells       clock s   ratio  processor s   ratio  (at most {MOST_RATIO})")
    for name, (clock, processor) in medians.items():
        print(
            f"{name:<16}{clock:>9.2f}{clock / command_clock:>8.2f}"
            f"{processor:>13.2f}{processor / command_processor:>8.2f}"
        )


if __name__ == "__main__":
    main()
