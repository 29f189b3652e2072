import json

import pytest

from lvlt.formats.cell_lists import read_cells

SITE = {"station": "A", "latitude": 56.39, "longitude": 23.69, "antenna_height_m": 40}
ROW = SITE | {"frequency_mhz": 2320, "bandwidth_mhz": 20, "erp_w": 100}


def read(*rows):
    return read_cells(json.dumps({"cells": rows}).encode())


def test_a_point_is_a_decimal_point_and_no_row_is_taken_for_a_title_or_a_total():
    [cell] = read(ROW | {"erp_w": 1.259, "synchronised": True, "pci": None, "cell": 7}).cells
    assert cell.transmitters[0].erp_dbw == pytest.approx(1, abs=0.001)
    assert (cell.row, cell.cell, cell.synchronised, cell.pci) == (1, "7", True, None)
    found = read({"station": "W"}, ROW, {"station": "Total"}, {})
    assert {fault.row for fault in found.faults} == {1, 3, 4}


def test_rows_may_differ_in_their_keys_and_add_as_transmitters():
    found = read(ROW | {"cell": "1"}, {"azimuth_deg": 90, "beamwidth_deg": 65, "cell": "1"} | ROW)
    assert [given.azimuth_deg for given in found.cells[0].transmitters] == [None, 90]


def test_text_that_no_database_takes_is_made_harmless():
    found = read(ROW | {"station": "A\0\ud800B", "\0\ud800": "\n<HEAD>\n"})
    assert found.cells[0].station.split() == ["A", "B"]
    assert "".join(found.remarks).isprintable()


@pytest.mark.parametrize(
    ("content", "row", "column", "words"),
    [
        (b'{"cells": []}', None, "", "empty"),
        (b'{"cells": {}}', None, "", "a list of objects"),
        (b'{"cells": [{}, 1]}', 2, "", "a list of objects"),
        (b'{"cells": [{"pci": 1, "pci": 2}]}', 1, "pci", "twice"),
        (b'{"cells": [{"transmitters": []}]}', 1, "transmitters", "second row"),
        (b'{"cells": [{"station": "\xe2"}]}', None, "", "UTF-8"),
        (b'{"cells": ' + b"[" * 100_000, None, "", "a list of objects"),
        (json.dumps({"cells": [ROW | {"erp_w": float("nan")}]}).encode(), 1, "erp_w", "number"),
        (json.dumps({"cells": [ROW | {"erp_w": 10**400}]}).encode(), 1, "erp_w", "too large"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults(content, row, column, words):
    [fault] = read_cells(content).faults
    assert (fault.row, fault.column) == (row, column)
    assert words in fault.cause
