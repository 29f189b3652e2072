"""Each remedy frees the cell, and no smaller one does."""

from dataclasses import replace

import pytest

from lvlt.arrangement.levels import Limits, Verdict, verdict
from lvlt.arrangement.terms import TERMS_2014
from lvlt.radio.advice import advise
from lvlt.radio.border import Border
from lvlt.radio.prediction import Predictor
from tests.radio.cells import cell, reference_cells

PREDICTOR = Predictor(Border.bundled())
LIMITS = Limits.for_block(TERMS_2014, 20)


def changed(emitter, name, change):
    transmitters = [replace(t, **{name: getattr(t, name) + change}) for t in emitter.transmitters]
    return replace(emitter, transmitters=tuple(transmitters))


def is_free(emitter, synchronised):
    prediction = PREDICTOR.predict(emitter)
    fields = prediction.border.field_dbuvm, prediction.line.field_dbuvm
    return verdict(LIMITS, *fields, synchronised) is not Verdict.COORDINATE


def first_free(emitter, name, changes, synchronised):
    return next((c for c in changes if is_free(changed(emitter, name, c), synchronised)), None)


@pytest.mark.parametrize(
    ("station", "synchronised"),
    [("S003", False), ("S024", False), ("S030", True), ("S044", False)],
)
def test_remedies_are_those_found_by_trying_every_step(station, synchronised):
    emitter, _ = reference_cells()[station]
    advice = advise(PREDICTOR, emitter, LIMITS, synchronised)
    tenths = [step / 10 for step in range(400)]
    turns = [turn * way for turn in range(181) for way in (1, -1)]

    assert advice.power.change > 0
    assert advice.power.change == -first_free(
        emitter, "erp_dbw", [-t for t in tenths], synchronised
    )
    turn_deg = advice.azimuth and advice.azimuth.change
    assert turn_deg == first_free(emitter, "azimuth_deg", turns, synchronised)
    tilt_deg = advice.downtilt and advice.downtilt.change
    assert tilt_deg == first_free(emitter, "downtilt_deg", tenths, synchronised)
    weaker = changed(emitter, "erp_dbw", -advice.power.change)
    assert advice.power.prediction == PREDICTOR.predict(weaker)


def test_only_less_power_helps_an_antenna_without_a_beam():
    advice = advise(PREDICTOR, cell(), LIMITS, False)
    assert (advice.downtilt, advice.azimuth) == (None, None)
    assert 0 <= LIMITS.border_dbuvm - advice.power.prediction.border.field_dbuvm < 0.1
    assert advice.verdict_if_synchronised is Verdict.FREE_2_2


def test_no_turn_or_tilt_frees_a_strong_cell_on_the_line():
    advice = advise(PREDICTOR, reference_cells()["S015"][0], LIMITS, False)
    assert (advice.downtilt, advice.azimuth) == (None, None)
    assert advice.verdict_if_synchronised is Verdict.COORDINATE


def test_a_free_cell_needs_no_change():
    advice = advise(PREDICTOR, cell(erp_dbw=0), LIMITS, False)
    assert advice.power.change == advice.downtilt.change == advice.azimuth.change == 0


@pytest.mark.parametrize(("station", "synchronised"), [("S024", False), ("S030", True)])
def test_remedies_with_a_margin_are_those_of_a_cell_that_much_stronger(station, synchronised):
    emitter, _ = reference_cells()[station]
    kept = advise(PREDICTOR, emitter, LIMITS, synchronised, keep_db=6).with_margin
    stronger = advise(PREDICTOR, changed(emitter, "erp_dbw", 6), LIMITS, synchronised)
    for kind in ("power", "downtilt", "azimuth"):
        ours, theirs = getattr(kept, kind), getattr(stronger, kind)
        assert (ours and ours.change) == (theirs and theirs.change)
