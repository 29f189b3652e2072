"""`import_history` against `assess`, as commands. Run with `python -m tests.bench.history`."""

import tempfile
from datetime import date, timedelta
from pathlib import Path

from lvlt.formats.cells.export import cells_csv
from tests.bench.importing import measured
from tests.fixtures.installation import Installation
from tests.radio.network import network

ROWS, CASES = 10_000, 2000
OUTCOMES = ["agreed", "agreed", "conditions", "objected", "deemed", "withdrawn", "agreed", ""]


def history(records):
    records = sorted(records, key=lambda record: record.country)
    said = []
    for index, record in enumerate(records):
        number = index * CASES // ROWS
        day, outcome = date(2015, 1, 1) + timedelta(number), OUTCOMES[number % len(OUTCOMES)]
        said.append(
            {
                "reference": f"{record.country} 4.1-7/{number}",
                "received_on": day,
                "outcome": outcome,
                "answered_on": day + timedelta(30) if outcome else None,
                "max_erp_dbw": 20 if outcome == "conditions" else None,
            }
        )
    return cells_csv(records, said)


def main():
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as installation:
        cells, file = Path(folder) / "cells.csv", Path(folder) / "history.csv"
        cells.write_bytes(cells_csv(records := network(ROWS)))
        file.write_bytes(history(records))
        installation.run("migrate")
        assess_s, assess_mb = measured(installation, "assess", cells)
        print(f"{ROWS:,} rows, {CASES:,} cases. assess: {assess_s:.1f} s, {assess_mb:.0f} MB")
        for label in ("import_history", "the same file again"):
            seconds, mb = measured(installation, "import_history", file)
            print(f"{label:<24}{seconds:>6.1f} s{mb:>6.0f} MB{seconds / assess_s:>7.2f}")


if __name__ == "__main__":
    main()
