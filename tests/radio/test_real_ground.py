"""Real SRTM ground laid over the border, against the ITU-R reference implementation."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from lvlt.arrangement.levels import Limits, verdict
from lvlt.arrangement.terms import TERMS_2014
from lvlt.radio import ground
from lvlt.radio.border import Border
from lvlt.radio.course import Course
from lvlt.radio.geodesy import ranges
from lvlt.radio.prediction import Predictor
from lvlt.radio.site import Site
from lvlt.radio.terrain import Terrain
from lvlt.radio.terrain_ceiling import ceilings_dbuvm, runs_of
from tests.radio.cells import PLACES, random_cell, reference_cells, rows
from tests.shared import reference_file

BORDER = Border.bundled()


@pytest.fixture(scope="module")
def tiles(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lowland")
    subprocess.run([sys.executable, reference_file("terrain/lay_tiles.py"), folder], check=True)
    return folder


@pytest.fixture(scope="module")
def predictor(tiles):
    return Predictor(BORDER, Terrain(tiles))


@pytest.mark.parametrize("expected", rows("terrain_expected.csv"), ids=lambda row: row["station"])
def test_fields_and_verdict(predictor, expected):
    emitter, row = reference_cells("terrain_cells.csv")[expected["station"]]
    prediction = predictor.predict(emitter)
    border, line = prediction.border.field_dbuvm, prediction.line.field_dbuvm

    assert prediction.terrain_used
    assert border == pytest.approx(float(expected["border_dbuvm"]), abs=0.15)
    assert line == pytest.approx(float(expected["line_6km_dbuvm"]), abs=0.15)
    limits = Limits.for_block(TERMS_2014, float(row["bandwidth_mhz"]))
    assert verdict(limits, border, line, row["synchronised"] == "yes") == expected["verdict"]


@pytest.mark.parametrize("seed", range(12))
def test_no_point_exceeds_its_ceiling_or_the_peak(predictor, seed):
    emitter = random_cell(seed, PLACES[seed % len(PLACES)])
    site = Site(emitter, BORDER, predictor.terrain)
    if site.ground is None:
        pytest.skip("This site is beyond the tiles.")
    runs = runs_of(BORDER.derived(Course, emitter.party, 6.0), predictor.terrain)
    ceiling = ceilings_dbuvm(site, site.ground, runs)
    chosen = np.union1d(ceiling.argsort()[-60:], np.arange(seed, ceiling.size, 40))
    points_km = runs.points_km[:, ranges(runs.firsts[chosen], runs.sizes[chosen])]
    field = site.reception(*site.viewpoint.polar(points_km)).field_dbuvm()
    prediction = predictor.predict(emitter)
    peak = np.where(runs.on_line, prediction.line.field_dbuvm, prediction.border.field_dbuvm)

    assert (field <= ceiling[chosen].repeat(runs.sizes[chosen]) + 1e-6).all()
    assert (field <= peak[chosen].repeat(runs.sizes[chosen]) + 0.04).all()


def test_a_sector_is_the_same_whichever_were_predicted_before_it(predictor):
    emitter, _row = reference_cells("terrain_cells.csv")["T023"]
    [transmitter] = emitter.transmitters
    sectors = [
        replace(emitter, transmitters=(replace(transmitter, azimuth_deg=deg, antenna_height_m=m),))
        for deg, m in ((60, 40), (180, 40), (300, 25))
    ]
    alone = []
    for sector in sectors:
        ground._shared_radials.cache_clear()
        alone.append(predictor.predict(sector))
    assert list(predictor.predict_many(sectors)) == alone
