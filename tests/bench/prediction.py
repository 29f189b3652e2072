"""How quick the prediction is. Run with `python -m tests.bench.prediction`."""

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from lvlt.arrangement.levels import Limits
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import TERMS_2014
from lvlt.radio.advice import advise
from lvlt.radio.border import Border
from lvlt.radio.geodesy import WGS84
from lvlt.radio.prediction import Predictor
from lvlt.radio.terrain import Terrain
from tests.radio.cells import reference_cells
from tests.radio.network import network
from tests.radio.tiles import hills_m, write_tile
from tests.shared import ROOT

FIRST_PREDICTION = """
from lvlt.arrangement.parties import Party
from lvlt.radio.border import Border
from lvlt.radio.emitter import Emitter, Transmitter
from lvlt.radio.prediction import Predictor
Predictor(Border.bundled()).predict(Emitter(Party.LVA, 56.45, 23.6, 2350, (Transmitter(40, 30),)))
"""


def timed(work, *arguments):
    """Milliseconds of processor time and of the clock."""
    start = now()
    work(*arguments)
    return 1000 * (now() - start)


def now():
    helpers = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = time.process_time() + helpers.ru_utime + helpers.ru_stime
    return np.array([cpu, time.perf_counter()])


def baseline_ms():
    rng = np.random.default_rng(0)
    places = rng.uniform(21, 26.6, 12_000), rng.uniform(55.7, 56.4, 12_000)
    site = np.full(12_000, 24.0), np.full(12_000, 56.5)
    return np.median([timed(WGS84.inv, *site, *places) for _ in range(31)], axis=0)


def emitters(count):
    return [cell.emitter({}) for cell in network(count, countries=list(Party))]


def report(name, work, cells):
    cpu, clock = timed(lambda: sum(1 for _ in work(cells))) / len(cells)
    base_cpu, base_clock = baseline_ms()
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{name:<32}{cpu:>9.2f}{clock:>10.2f}{cpu / base_cpu:>12.3f}{clock / base_clock:>14.3f}"
        f"{peak_mb:>9.0f}"
    )


def advice_by(predictor):
    limits = Limits.for_block(TERMS_2014, 20)
    return lambda cells: (advise(predictor, cell, limits, False) for cell in cells)


def on_real_ground():
    if not (script := ROOT.parent / "shared" / "terrain" / "lay_tiles.py").exists():
        print("Real 3″ ground is left out: ../shared/terrain is absent.")
        return
    with tempfile.TemporaryDirectory() as directory:
        subprocess.check_call([sys.executable, script, directory])
        predictor = Predictor(Border.bundled(), Terrain(Path(directory)))
        cells = [emitter for emitter, _row in reference_cells("terrain_cells.csv").values()]
        report("26 on real 3″, tiles unread", predictor.predict_many, cells)
        report("The same 26, tiles read", partial(predictor.predict_many, cores=1), cells * 4)
        report("Three sectors on each site", predictor.predict_many, list(in_sectors(cells)))
        report("1,040 of them on all cores", predictor.predict_many, cells * 40)


def in_sectors(cells):
    for cell, turn_deg in product(cells, (0, 120, 240)):
        [antenna] = cell.transmitters
        azimuth_deg = ((antenna.azimuth_deg or 0) + turn_deg) % 360
        sector = replace(antenna, azimuth_deg=azimuth_deg, beamwidth_deg=65.0)
        yield replace(cell, transmitters=(sector,))


def main():
    command = [sys.executable, "-c", FIRST_PREDICTION]
    _, start_ms = timed(lambda: subprocess.check_call(command, cwd=ROOT))
    print(f"A new process, to its first prediction: {start_ms:.0f} ms")
    cpu, clock = baseline_ms()
    print(f"Baseline, one Geod.inv on 12,000 points: {cpu:.2f} ms CPU, {clock:.2f} ms clock")
    print(f"\n{'Per cell':<32}   CPU ms  clock ms  CPU ÷ base  clock ÷ base  peak MB")
    predictor = Predictor(Border.bundled())
    list(predictor.predict_many(emitters(44)))
    report("1,000 cells on one core", partial(predictor.predict_many, cores=1), emitters(1000))
    report("10,000 cells on all cores", predictor.predict_many, emitters(10_000))
    report("Advice", advice_by(predictor), emitters(44))
    on_real_ground()
    with tempfile.TemporaryDirectory() as directory:
        for south in (55, 56):
            for west in range(20, 27):
                write_tile(Path(directory), south, west, hills_m, samples=3600)
        predictor = Predictor(Border.bundled(), Terrain(Path(directory)))
        report("44 cells on 1″ terrain", predictor.predict_many, emitters(44))
        report("Advice on 1″ terrain", advice_by(predictor), emitters(44)[::4])


if __name__ == "__main__":
    main()
