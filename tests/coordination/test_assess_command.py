import csv
import json
import os
import subprocess
import sys

import pytest

from lvlt.formats.antennas import AntennaFile, write_msi
from lvlt.formats.cells.export import cells_csv
from lvlt.radio.antenna import built_in_pattern
from tests.fixtures.cells import cell_record
from tests.shared import DATA, ROOT


@pytest.fixture
def assess(tmp_path):
    def run(*arguments, **variables):
        environment = {"PATH": os.environ["PATH"], "LVLT_DATA_DIR": str(tmp_path / "data")}
        environment |= variables
        command = [sys.executable, ROOT / "manage.py", "assess", *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)

    return run


def test_the_reference_cells_with_no_database(assess, tmp_path):
    result = assess(DATA / "cells.csv")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    expected = list(csv.DictReader((DATA / "expected.csv").read_text().splitlines()))
    for row, reference in zip(rows, expected, strict=True):
        for column in ("station", "cell", "verdict", "pci_rule", "pci_ok"):
            assert row[column] == reference[column]
        for column in ("border_dbuvm", "line_6km_dbuvm"):
            assert float(row[column]) == pytest.approx(float(reference[column]), abs=0.1)
    assert "taken at its word" in result.stderr
    assert not (tmp_path / "data").exists()


def test_t12_as_json_with_limits_margins_and_assumptions(assess):
    result = assess(DATA / "request.t12.txt", "--format", "json")
    north, south = json.loads(result.stdout)
    assert (north["verdict"], south["verdict"]) == ("coordinate", "free_2_1")
    assert north["border_limit_dbuvm"] == 36.02
    assert north["border_margin_db"] == pytest.approx(36.02 - 49.18, abs=0.1)
    assert "No vertical beamwidth is stated" in result.stderr


def test_a_fault_gives_no_rows_and_a_failure(assess, tmp_path):
    (path := tmp_path / "cells.csv").write_bytes(
        cells_csv([cell_record(), cell_record(cell="2", pci=504)])
    )
    result = assess(path)
    assert (result.returncode, result.stdout) == (1, "")
    assert "Row 3, column pci" in result.stderr


def test_a_missing_file_is_named(assess):
    assert "Cannot read nowhere.csv" in assess("nowhere.csv").stderr


def test_a_file_of_the_built_in_pattern_gives_the_built_in_result(assess, tmp_path):
    antenna = AntennaFile("Panel", None, None, built_in_pattern(65, 7, 2))
    (pattern := tmp_path / "panel.msi").write_bytes(write_msi(antenna))
    records = [cell_record(), cell_record(cell="2", antenna_pattern="Panel", downtilt_deg=0.0)]
    (path := tmp_path / "cells.csv").write_bytes(cells_csv(records))
    built_in, from_file = json.loads(assess(path, "--pattern", pattern, "--format", "json").stdout)
    assert from_file["border_dbuvm"] == pytest.approx(built_in["border_dbuvm"], abs=0.1)


def test_the_result_is_utf_8_in_any_locale(assess, tmp_path):
    (path := tmp_path / "cells.csv").write_bytes(cells_csv([cell_record(station="Ķekava")]))
    assert "\nĶekava,1," in assess(path, PYTHONIOENCODING="ascii").stdout
