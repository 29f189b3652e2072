"""Reading a drive test in each format, under a memory cap.

Run with `python -m tests.bench.reading`. The last size is past the limit, and must be refused.
"""

import resource
import time

from lvlt.formats.readings import read_readings
from tests.formats.samples import as_csv
from tests.formats.tables.test_other_workbooks import xlsb
from tests.formats.tables.test_workbooks import zipped

CAP_BYTES = 2 * 2**30
HEADER = ["Timestamp", "Latitude", "Longitude", "RSRP"]
TYPED = {"height_m": 3, "frequency_mhz": 2320, "bandwidth_mhz": 20, "gain_dbi": 0}


def ods(lines):
    cells = "<table:table-cell><text:p>{}</text:p></table:table-cell>" * len(HEADER)
    rows = "".join(f"<table:table-row>{cells.format(*line)}</table:table-row>" for line in lines)
    return zipped({"content.xml": f"<table:table>{rows}</table:table>"})


def main():
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    print("Format     Rows   CPU s  Result")
    for name, write in {"csv": as_csv, "ods": ods, "xlsb": xlsb}.items():
        for count in (10_000, 100_000, 110_000):
            rows = [[f"{1780000000 + n}", 56.3 + n / 1e6, 23.61, -97 + n % 9] for n in range(count)]
            data = write([HEADER, *rows])
            start = time.process_time()
            found = read_readings(data, defaults=TYPED)
            result = found.faults[0] if found.faults else len(found.readings)
            print(f"{name:<6}{count:>9,}{time.process_time() - start:>8.1f}  {result}")


if __name__ == "__main__":
    main()
