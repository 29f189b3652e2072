"""Measured antenna patterns."""

from dataclasses import replace

import numpy as np
import pytest

from lvlt.radio.antenna import Antenna, built_in_pattern
from lvlt.radio.border import Border
from lvlt.radio.emitter import Pattern, Transmitter
from lvlt.radio.prediction import Predictor
from tests.radio.cells import reference_cells
from tests.shared import reference_file

FLAT = (0.0,) * 360


def loss_db(pattern, bearing_deg, depression_deg, azimuth_deg=0.0, downtilt_deg=0.0):
    antenna = Antenna.of(Transmitter(30, 30, None, azimuth_deg, None, downtilt_deg, None, pattern))
    return antenna.loss_db(*np.broadcast_arrays(1.0 * bearing_deg, 1.0 * depression_deg))


def as_file(each, electrical):
    tilt_deg = each.downtilt_deg if electrical else 0
    pattern = built_in_pattern(each.beamwidth_deg, each.vertical_beamwidth_deg, tilt_deg)
    rounded = Pattern(*(tuple(round(db, 2) for db in cut) for cut in vars(pattern).values()))
    return replace(
        each,
        pattern=rounded,
        downtilt_deg=each.downtilt_deg - tilt_deg,
        beamwidth_deg=None,
        vertical_beamwidth_deg=None,
    )


@pytest.mark.parametrize("electrical", [True, False])
def test_a_file_of_the_built_in_pattern_gives_the_built_in_result(electrical):
    predictor = Predictor(Border.bundled())
    for emitter, _ in reference_cells().values():
        filed = tuple(as_file(each, electrical) for each in emitter.transmitters)
        built_in, measured = predictor.predict_many([emitter, replace(emitter, transmitters=filed)])
        assert measured.border.field_dbuvm == pytest.approx(built_in.border.field_dbuvm, abs=0.05)
        assert measured.line.field_dbuvm == pytest.approx(built_in.line.field_dbuvm, abs=0.05)


@pytest.mark.parametrize("vertical_deg", [2, 3, 4.5, 7, 10, 30])
@pytest.mark.parametrize("tilt_deg", [-2, 0, 2.5, 6.3])
def test_it_does_so_between_the_samples_of_a_narrow_beam(vertical_deg, tilt_deg):
    built_in = Transmitter(30, 30, None, 100, 2 * vertical_deg, tilt_deg, vertical_deg)
    rng = np.random.default_rng(0)
    directions = rng.normal(100, 2 * vertical_deg, 20_000), rng.uniform(-10, 50, 20_000)
    measured = Antenna.of(as_file(built_in, electrical=True)).loss_db(*directions)
    assert np.abs(measured - Antenna.of(built_in).loss_db(*directions)).max() < 0.1


def test_horizontal_angles_run_clockwise_from_the_azimuth():
    eastward = Pattern(tuple(np.roll(built_in_pattern(65, None).horizontal_db, 90)), FLAT)
    assert loss_db(eastward, np.array([30, -150]), 0, azimuth_deg=300) == pytest.approx([0, 25])


def test_without_an_azimuth_the_beam_may_point_anywhere():
    assert not loss_db(built_in_pattern(65, 10), np.arange(360), 0, azimuth_deg=None).any()


def test_mechanical_tilt_adds_to_the_tilt_in_the_file():
    assert loss_db(built_in_pattern(65, 10, 4), 0, np.array([7, 2]), downtilt_deg=3) == (
        pytest.approx([0, 3])
    )


@pytest.mark.parametrize("cut", [FLAT[1:], (np.nan, *FLAT[1:])])
def test_an_incomplete_cut_is_refused(cut):
    with pytest.raises(ValueError, match="360 finite losses"):
        loss_db(Pattern(cut, FLAT), 0, 0)


def test_a_deep_null_is_not_relied_on():
    assert loss_db(Pattern((0.0,) + (60.0,) * 359, FLAT), 180, 0) == 25


def test_the_rear_of_the_vertical_cut_counts_only_where_it_is_stronger():
    front, rear = np.abs(np.arange(360) - 180) > 90, np.arange(360) == 175
    vertical = np.where(front, 6.0, np.where(rear, 0.0, 40.0))
    assert loss_db(Pattern(FLAT, tuple(vertical)), 180, np.array([5, 20])) == pytest.approx([0, 6])


def test_a_horizontal_cut_taken_above_a_tilted_beam_does_not_count_the_tilt_twice():
    tilted = built_in_pattern(65, 10, 5)
    at_horizon = replace(tilted, horizontal_db=tuple(db + 3 for db in tilted.horizontal_db))
    assert loss_db(at_horizon, 0, np.array([5, 0])) == pytest.approx([0, 3])


@pytest.mark.parametrize(
    "name",
    ["AMB4520R8v06_05T.msi", "B800A065-18-4E.pln", "LTE-L_1960MHz_P1.txt", "anonymous.msi"],
)
def test_a_vendors_pattern_is_never_credited_with_more_loss_than_it_states(name):
    lines = [line.split() for line in reference_file(f"antennas/{name}").read_text().splitlines()]
    losses = [float(words[1]) for words in lines if len(words) == 2 and words[0][0].isdigit()]
    horizontal, vertical = np.reshape(losses, (2, 360))
    bearing_deg, down_deg = np.arange(0, 359, 0.25)[:, None], np.arange(0, 60, 0.25)
    stated_db = np.interp(bearing_deg, range(360), horizontal) + np.interp(
        down_deg, range(360), vertical
    )

    used_db = loss_db(Pattern(tuple(horizontal), tuple(vertical)), bearing_deg, down_deg)
    assert (used_db <= stated_db + 1e-9).all()
    assert used_db.min() < 0.7
    assert np.ptp((stated_db - used_db)[stated_db < 6]) < 0.3
