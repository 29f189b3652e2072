"""`standing` against `assess`, as commands. Run with `python -m tests.bench.standing`."""

import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from lvlt.arrangement.clock import local_day
from lvlt.formats.cells.export import cells_csv
from tests.bench.importing import measured
from tests.fixtures.installation import Installation
from tests.radio.network import network

CELLS, CASES = 10_000, 5000


def main():
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as installation:
        file = Path(folder) / "network.csv"
        file.write_bytes(cells_csv(network(CELLS)))
        installation.run("migrate")
        installation.python(
            f"""
            import time_machine
            from datetime import timedelta
            from django.utils import timezone
            from tests.fixtures import crowd

            with time_machine.travel(timezone.now() - timedelta(30)):
                crowd.add_cells({CELLS})
            crowd.add_cases({CASES})
            result = None
            """
        )
        last_week = local_day(datetime.now(UTC)) - timedelta(7)
        assess_s, _ = measured(installation, "assess", file)
        print(f"{CELLS:,} cells, {CASES:,} cases. assess: {assess_s:.1f} s")
        for flags in ([], ["--on", last_week], ["--on", last_week, "--as-known"]):
            seconds, mb = measured(installation, "standing", *flags)
            command = " ".join(map(str, ["standing", *flags]))
            print(f"{command:<40}{seconds:>6.1f} s{mb:>6.0f} MB{seconds / assess_s:>7.2f}")


if __name__ == "__main__":
    main()
