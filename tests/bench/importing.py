"""`assess` against `import_cells`, as commands. Run with `python -m tests.bench.importing`."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from lvlt.formats.cells.export import cells_csv
from tests.fixtures.installation import Installation
from tests.radio.network import network


def measured(installation, *arguments):
    """Seconds by the clock, and the peak of memory in MB."""
    start = time.perf_counter()
    with installation.start(*arguments, stdout=subprocess.DEVNULL) as process:
        errors = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, errors
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main():
    print("   Cells  assess s     MB  import s     MB   ratio")
    for count in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder, Installation(folder) as installation:
            file = Path(folder) / "network.csv"
            file.write_bytes(cells_csv(network(count)))
            installation.run("migrate")
            assess_s, assess_mb = measured(installation, "assess", file)
            import_s, import_mb = measured(installation, "import_cells", file)
        print(
            f"{count:>8,}{assess_s:>10.1f}{assess_mb:>7.0f}{import_s:>10.1f}{import_mb:>7.0f}"
            f"{import_s / assess_s:>8.2f}"
        )


if __name__ == "__main__":
    main()
