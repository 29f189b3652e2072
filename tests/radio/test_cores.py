"""A list predicted by several processes is the list predicted by one, to the last bit."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from lvlt.radio import cores
from lvlt.radio.border import Border
from lvlt.radio.prediction import Predictor
from lvlt.radio.terrain import Terrain, TerrainError
from tests.radio.cells import PLACES, cell, random_cell
from tests.radio.tiles import hills_m, write_tile

FLAT = Predictor(Border.bundled())
CELLS = [random_cell(seed, PLACES[seed % len(PLACES)]) for seed in range(120)]


@pytest.fixture(scope="module")
def on_one_core():
    return list(FLAT.predict_many(CELLS, cores=1))


@pytest.fixture
def helpers(monkeypatch):
    started, start = [], subprocess.Popen

    def watched(*args, **kwargs):
        started.append(start(*args, **kwargs))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", watched)
    return started


def only_by_helpers(predictor, cells):
    predictor = Predictor(predictor.border, predictor.terrain)
    predictor.predict = None
    return list(predictor.predict_many(cells, cores=2))


def test_from_a_thread_of_a_daemonic_worker(on_one_core, helpers, monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(only_by_helpers, FLAT, CELLS).result() == on_one_core
    assert [helper.returncode is not None for helper in helpers] == [True, True]


def test_on_terrain_with_gaps(tmp_path):
    write_tile(tmp_path, 56, 23, hills_m)
    predictor = Predictor(Border.bundled(), Terrain(tmp_path))
    cells = [cell(longitude=east) for east in np.linspace(23.5, 24.05, 14).tolist()]
    found = only_by_helpers(predictor, cells)
    assert found == list(predictor.predict_many(cells, cores=1))
    assert {(one.terrain_used, bool(one.terrain_gaps)) for one in found} >= {(1, 1), (0, 1)}


def test_terrain_that_cannot_be_read_is_the_same_error(tmp_path, helpers):
    write_tile(tmp_path, 56, 23, hills_m)
    predictor = Predictor(Border.bundled(), Terrain(tmp_path))
    next(tmp_path.iterdir()).unlink()
    with pytest.raises(TerrainError, match="N56E023"):
        list(predictor.predict_many([cell()], cores=2))
    assert all(helper.returncode is not None for helper in helpers)


def test_a_bad_cell_raises_in_its_turn():
    found = []
    with pytest.raises(ValueError, match="latitude must be a finite number"):
        found.extend(FLAT.predict_many([*CELLS[:60], replace(cell(), latitude=np.nan)], cores=2))
    assert len(found) == 60


def test_the_work_of_helpers_that_die_is_redone(on_one_core, helpers):
    predictions = FLAT.predict_many(CELLS, cores=2)
    first = next(predictions)
    for helper in helpers:
        helper.kill()
    assert [first, *predictions] == on_one_core


def test_without_helpers_one_core_does_it_all(on_one_core, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    assert list(FLAT.predict_many(CELLS, cores=2)) == on_one_core


@pytest.mark.parametrize(("count", "expected"), [(999, 0), (1000, 2), (5000, 3)])
def test_only_a_long_list_gets_helpers(helpers, monkeypatch, count, expected):
    monkeypatch.setattr(cores, "available", lambda: 3)
    predictions = FLAT.predict_many([cell()] * count)
    next(predictions)
    predictions.close()
    assert len(helpers) == expected
