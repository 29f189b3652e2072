"""The one reader of cell lists, for uploads, mail and commands alike."""

from collections.abc import Collection, Mapping

from lvlt.arrangement.bands import Band
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import TERMS_2014
from lvlt.formats.cells.checks import check_carrier, check_cell, check_site, check_transmitter
from lvlt.formats.cells.rows import Setting
from lvlt.formats.cells.table import read_cell_table
from lvlt.formats.faults import FormatError
from lvlt.formats.records import CellList, Withdrawal
from lvlt.formats.t12.reading import read_t12
from lvlt.formats.t12.sections import is_t12
from lvlt.formats.tables.json_list import is_json_list
from lvlt.formats.tables.vocabulary import CELLS
from lvlt.formats.tables.workbook import is_workbook
from lvlt.radio.border import Border

__all__ = [
    "CELL_COLUMNS",
    "CellList",
    "Withdrawal",
    "check_carrier",
    "check_cell",
    "check_site",
    "check_transmitter",
    "read_cells",
]

CELL_COLUMNS = tuple(CELLS.meanings)


def read_cells(
    data: bytes,
    *,
    band: Band = TERMS_2014.band,
    border: Border | None = None,
    country: Party | None = None,
    patterns: Collection[str] = (),
    mapping: Mapping[str, str] | None = None,
) -> CellList:
    """Read CSV, xlsx, JSON or T12. Bad input gives faults, never an exception.

    `country`: the one that every cell must be in, or None for either.
    `patterns`: the names that `antenna_pattern` may use.
    `mapping`: the officer's choices, from a header to one of CELL_COLUMNS, or to "" to ignore it.
    """
    setting = Setting(band, border or Border.bundled(), country, patterns)
    t12 = not is_workbook(data) and not is_json_list(data) and is_t12(data)
    try:
        result = read_t12(data, setting) if t12 else read_cell_table(data, setting, mapping)
    except FormatError as error:
        result = CellList(faults=error.faults)
    result.kind = "t12" if t12 else "xlsx" if is_workbook(data) else "csv"
    return result
