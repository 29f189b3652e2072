"""A request may state the field that its sender predicts."""

from dataclasses import replace
from datetime import date

import pytest

from lvlt.formats.cell_lists import read_cells
from lvlt.formats.cells.export import cells_csv
from lvlt.formats.t12.writing import write_t12
from tests.fixtures.cells import cell_record

CELL = cell_record()


@pytest.mark.parametrize(
    ("header", "text", "stated"),
    [
        ("border_dbuvm", "41,5", 41.5),
        ("Predicted border field (dBµV/m)", -3.0, -3),
        ("border_dbuvm", "see annex", None),
        ("Border", "12", None),
    ],
)
def test_a_column_gives_it_and_never_refuses_the_cell(header, text, stated):
    [cell] = read_cells(cells_csv([CELL], [{header: text}])).cells
    assert (cell, cell.stated_border_dbuvm) == (CELL, stated)


def test_it_travels_in_a_remark_of_a_notice():
    notice = write_t12([replace(CELL, stated_border_dbuvm=41.52)], CELL.country, date(2026, 1, 5))
    assert read_cells(notice).cells[0].stated_border_dbuvm == 41.52
