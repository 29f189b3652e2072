import numpy as np
import pytest

from lvlt.arrangement.evidence import LeftOut, Survey, weigh


def weighed(along_m, *, on_mhz=2320, block_mhz=5, **columns):
    """Points on a straight border, unless `x_m` and `y_m` say otherwise."""
    values = {
        "along_m": along_m,
        "off_m": 10,
        "x_m": along_m,
        "y_m": 0,
        "height_m": 3,
        "frequency_mhz": 2320,
        "bandwidth_mhz": np.nan,
        "field_dbuvm": 47,
        "left_out_by_hand": False,
    } | columns
    arrays = {name: np.broadcast_to(value, len(along_m)) for name, value in values.items()}
    return weigh(Survey(**arrays), on_mhz, block_mhz, max_distance_km=1)


def last_words(evidence):
    return evidence.conditions()[-1].words


@pytest.mark.parametrize(
    ("apart_m", "stands"), [(99, False), (99.9, False), (100, True), (101, True)]
)
def test_two_points_must_be_100_m_apart(apart_m, stands):
    evidence = weighed([0, apart_m])
    assert evidence.stands is stands
    assert all(condition.met for condition in evidence.conditions()) is stands


def test_a_shortfall_says_how_far_it_is_and_never_rounds_up_to_100():
    assert last_words(weighed([0, 62])) == (
        "The two points are 62 m apart along the border; 100 m is needed."
    )
    assert "are 99 m apart" in last_words(weighed([0, 99.6]))


def test_far_apart_along_a_loop_is_not_enough():
    evidence = weighed([0, 400], x_m=[0, 30])
    assert not evidence.stands
    assert "400 m apart along it, but only 30 m in a straight line" in last_words(evidence)


def test_on_a_loop_the_pair_need_not_be_the_first_and_the_last():
    evidence = weighed([0, 200, 400], x_m=[0, 0, 30], y_m=[0, 150, 0])
    assert evidence.stands
    assert (evidence.pair.first, evidence.pair.second) == (1, 2)


def test_one_pair_must_meet_both_distances():
    # The first two are far apart only along the border, the first and last only across it.
    evidence = weighed([0, 120, 60], x_m=[0, 10, 0], y_m=[0, 0, 300])
    assert not evidence.stands


def test_many_readings_at_one_point_are_one_point():
    evidence = weighed([5, 5, 5])
    assert (evidence.stands, evidence.points) == (False, 1)
    assert "one point" in last_words(evidence)


@pytest.mark.parametrize(("fields", "median"), [([41, 47, 52], 47), ([41, 47, 52, 60], 49.5)])
def test_the_median_is_taken_in_db(fields, median):
    assert weighed(np.arange(len(fields)) * 100, field_dbuvm=fields).median_dbuvm == median


def test_each_reading_left_out_has_its_reason_and_no_weight():
    evidence = weighed(
        np.arange(8) * 100,
        height_m=[2.9, 3.1, 3, 2.89, 3.11, 3, 3, 3],
        off_m=[0, 0, 1000, 0, 0, 1000.1, 0, 0],
        frequency_mhz=[2320] * 6 + [2350, 2320],
        left_out_by_hand=[False] * 7 + [True],
        field_dbuvm=[41, 47, 52] + [90] * 5,
    )
    assert evidence.left_out.tolist() == [
        *[LeftOut.NO] * 3,
        *[LeftOut.HEIGHT] * 2,
        LeftOut.DISTANCE,
        LeftOut.FREQUENCY,
        LeftOut.BY_HAND,
    ]
    assert (evidence.median_dbuvm, evidence.span_m) == (47, 200)


@pytest.mark.parametrize(
    ("columns", "advice"),
    [
        ({"height_m": 10}, "measure at that height"),
        ({"off_m": 1500}, "measure closer"),
        ({"frequency_mhz": 2350}, "measure on that frequency"),
        ({"left_out_by_hand": True}, "left out"),
    ],
)
def test_with_nothing_left_the_words_say_what_to_do(columns, advice):
    evidence = weighed([0, 200], **columns)
    assert (evidence.stands, evidence.median_dbuvm) == (False, None)
    assert advice in last_words(evidence)


def test_without_a_frequency_the_commonest_is_taken():
    evidence = weighed([0, 100, 200], on_mhz=None, frequency_mhz=[2320, 2350, 2350])
    assert (evidence.frequency_mhz, evidence.counting.tolist()) == (2350, [1, 2])


@pytest.mark.parametrize(("measuring_mhz", "gain_db"), [(1, 13.01), (20, 0), (40, 0), (np.nan, 0)])
def test_only_a_narrower_measurement_is_scaled_to_the_block(measuring_mhz, gain_db):
    evidence = weighed([0, 100], block_mhz=20, bandwidth_mhz=measuring_mhz)
    assert evidence.median_dbuvm == 47
    assert evidence.block_median_dbuvm == pytest.approx(47 + gain_db, abs=0.005)
