"""The field at given places, and along the lines."""

import math

import numpy as np
import pytest

from lvlt.radio.border import Border
from lvlt.radio.curves import Curves
from lvlt.radio.geodesy import destination, distance_and_bearing
from lvlt.radio.p1546 import Paths, field_dbuvm
from lvlt.radio.prediction import Predictor
from tests.radio.cells import cell, random_cell, reference_cells
from tests.radio.dense import DenseSearch

PREDICTOR = Predictor(Border.bundled())


@pytest.mark.parametrize("seed", range(6))
def test_paths_over_sea_islands_and_lagoons_match_shapely(seed):
    emitter = random_cell(seed, "coast")
    rng = np.random.default_rng(seed)
    places = [
        destination(emitter.latitude, emitter.longitude, rng.uniform(0, 360), km)
        for km in np.geomspace(0.02, 80, 60)
    ]
    places = np.transpose([*places, (emitter.latitude - 0.5, emitter.longitude)])
    expected = DenseSearch(emitter).field_at(*places)
    assert PREDICTOR.field_at(emitter, *places) == pytest.approx(expected, abs=0.02)


def test_a_higher_receiver_gains_by_the_logarithm_of_its_height():
    low, high = (PREDICTOR.field_at(cell(), [56.2], [23.6], height_m) for height_m in (3, 30))
    assert high - low == pytest.approx(3.2 + 6.2 * math.log10(2350), abs=0.001)


def test_no_places_give_no_fields_and_bad_ones_are_refused():
    assert PREDICTOR.field_at(cell(), [], []).size == 0
    with pytest.raises(ValueError, match="above the ground"):
        PREDICTOR.field_at(cell(), [56.2], [23.6], 0)
    with pytest.raises(ValueError, match="not a finite number"):
        PREDICTOR.field_at(cell(), [math.nan], [23.6])


def test_a_low_antenna_over_sea_has_no_jump_in_distance_or_at_ten_metres():
    km = np.geomspace(1, 100, 3000)

    def over_sea(height_m):
        paths = Paths(2350, 10, km, height_m, height_m, 10, np.ones_like(km))
        return field_dbuvm(Curves.for_band(), paths)

    assert np.abs(np.diff(over_sea(5))).max() < 0.1
    assert over_sea(9.999)[km > 20] == pytest.approx(over_sea(10)[km > 20], abs=0.01)
    assert (over_sea(5)[km > 20] < over_sea(10)[km > 20]).all()


@pytest.mark.parametrize("station", ["S003", "S014", "S023"])
def test_a_trace_runs_the_whole_line_and_holds_its_peak(station):
    emitter, _ = reference_cells()[station]
    prediction = PREDICTOR.predict(emitter)
    traces = PREDICTOR.trace(emitter)

    assert traces[0].along_km[-1] == pytest.approx(602.6, abs=0.1)
    for trace, peak in zip(traces, (prediction.border, prediction.line), strict=True):
        places = trace.latitudes, trace.longitudes
        top = trace.field_dbuvm.argmax()
        km, _ = distance_and_bearing(emitter.latitude, emitter.longitude, *places)
        steps_km = np.diff(trace.along_km)
        assert 500 < trace.along_km.size <= 700
        assert trace.along_km[0] == 0
        assert 0 < steps_km.min() < steps_km.max() < 2
        assert steps_km[km[1:].argmin()] < np.median(steps_km)
        assert trace.longitudes[0] < 20.8 < 26.6 < trace.longitudes[-1]
        assert trace.field_dbuvm[top] == peak.field_dbuvm
        assert trace.field_dbuvm == pytest.approx(PREDICTOR.field_at(emitter, *places), abs=0.05)
