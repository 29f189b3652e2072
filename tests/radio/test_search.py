"""The quick search finds what a dense one finds, wherever the cell is."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvlt.arrangement.parties import Party
from lvlt.radio.border import Border
from lvlt.radio.ceiling import Ceilings
from lvlt.radio.curves import Curves
from lvlt.radio.geodesy import distance_and_bearing
from lvlt.radio.p1546 import field_dbuvm
from lvlt.radio.prediction import Predictor
from lvlt.radio.site import Site
from tests.radio.cells import PLACES, cell, random_cell, reference_cells
from tests.radio.dense import DenseSearch

PREDICTOR = Predictor(Border.bundled())
SEEDS = st.integers(0, 2**32)


def peaks(emitter):
    prediction = PREDICTOR.predict(emitter)
    return prediction.border.field_dbuvm, prediction.line.field_dbuvm


@pytest.mark.parametrize("place", PLACES)
@settings(max_examples=3, deadline=None, derandomize=True)
@given(seed=SEEDS)
def test_peaks_are_those_of_a_dense_search(place, seed):
    emitter = random_cell(seed, place)
    assert peaks(emitter) == pytest.approx(DenseSearch(emitter).peaks(), abs=0.1)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(seed=SEEDS, place=st.sampled_from(PLACES))
def test_a_peak_is_the_field_at_the_place_that_it_names(seed, place):
    emitter = random_cell(seed, place)
    prediction = PREDICTOR.predict(emitter)
    for peak, offset_km in ((prediction.border, 0), (prediction.line, 6)):
        where = peak.latitude, peak.longitude
        km, bearing_deg = distance_and_bearing(emitter.latitude, emitter.longitude, *where)
        assert PREDICTOR.field_at(emitter, *where) == pytest.approx(peak.field_dbuvm, abs=0.03)
        assert PREDICTOR.border.distance_km(*where) == pytest.approx(offset_km, abs=0.01)
        assert km == pytest.approx(peak.distance_km, abs=0.002)
        assert bearing_deg == pytest.approx(peak.bearing_deg, abs=0.01)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(seed=SEEDS, place=st.sampled_from(PLACES))
def test_no_point_within_the_radius_exceeds_the_ceiling(seed, place):
    ceilings = Ceilings(Site(random_cell(seed, place), Border.bundled(), None))
    rng = np.random.default_rng(seed)
    km, bearing = 10 ** rng.uniform(-2, 2, 2000), rng.uniform(-np.pi, np.pi, 2000)
    radius_km = km * 10 ** rng.uniform(-3, 0.3, 2000)
    shift = radius_km * rng.random(2000) ** 0.2 * np.exp(2j * np.pi * rng.random(2000))
    moved = km * np.exp(1j * bearing) + shift

    _, ceiling = ceilings.over_land(km, np.degrees(bearing), radius_km)
    field, _ = ceilings.over_land(np.abs(moved), np.angle(moved, deg=True), 0 * km)
    assert (field <= ceiling + 1e-9).all()


@pytest.mark.parametrize("height_m", [1, 3, 8, 40, 300])
@pytest.mark.parametrize("effective_m", [None, -300, -20, 9, 100, 600])
def test_the_table_that_the_search_reads_follows_the_formulas(height_m, effective_m):
    site = Site(
        cell(antenna_height_m=height_m, effective_height_m=effective_m), PREDICTOR.border, None
    )
    km = np.geomspace(0.002, 500, 10_000)
    exact = field_dbuvm(Curves.for_band(), site.land_paths(site.masts[0], km))
    tabulated, _ = Ceilings(site).over_land(km, 0 * km, 0 * km)
    assert np.abs(tabulated - exact).max() < 0.02


def test_a_site_on_the_line_gets_the_free_space_field_at_the_foot_of_its_mast():
    longitude, latitude = Border.bundled().geography.line.coords[2000]
    assert peaks(cell(latitude, longitude, antenna_height_m=103))[0] == pytest.approx(
        126.9, abs=0.04
    )
    assert peaks(cell(latitude, longitude, antenna_height_m=3))[0] == pytest.approx(166.9, abs=0.04)


def test_equal_transmitters_add_three_decibels():
    one = cell()
    two = replace(one, transmitters=one.transmitters * 2)
    assert np.subtract(peaks(two), peaks(one)) == pytest.approx(3.0103, abs=1e-4)


@pytest.mark.parametrize("party", Party)
@pytest.mark.parametrize("line_km", [6, 15])
def test_the_line_is_in_the_other_country(party, line_km):
    border = Border.bundled()
    peak = Predictor(border, line_km=line_km).predict(cell(party=party)).line
    assert border.country_at(peak.latitude, peak.longitude) is party.other
    assert border.distance_km(peak.latitude, peak.longitude) == pytest.approx(line_km, abs=0.02)


def test_results_are_the_same_one_by_one_in_bulk_and_from_threads():
    cells = [emitter for emitter, _ in reference_cells().values()]
    one_by_one = [PREDICTOR.predict(emitter) for emitter in cells]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(PREDICTOR.predict, cells)) == one_by_one
    assert list(PREDICTOR.predict_many(iter(cells))) == one_by_one
    assert {type(value) for value in vars(one_by_one[0].border).values()} == {float}


def test_a_cell_that_cannot_have_a_field_is_refused():
    with pytest.raises(ValueError, match="erp_dbw must be a finite number"):
        PREDICTOR.predict(cell(erp_dbw=float("nan")))
    with pytest.raises(ValueError, match="at least one transmitter"):
        PREDICTOR.predict(replace(cell(), transmitters=()))
