"""A cell's power is that of all its transmitters together (§2.3)."""

import math
from dataclasses import replace

from lvlt.formats.records import CellRecord


def total_erp_dbw(record: CellRecord) -> float:
    return 10 * math.log10(sum(10 ** (t.erp_dbw / 10) for t in record.transmitters))


def highest_free_erp_dbw(record: CellRecord, margin_db: float) -> float:
    """Rounded down to 0.1 dB, so that the figure in a letter does meet the limit."""
    return math.floor((total_erp_dbw(record) + margin_db) * 10) / 10


def held_to(record: CellRecord, max_erp_dbw: float | None) -> CellRecord:
    excess_db = 0 if max_erp_dbw is None else total_erp_dbw(record) - max_erp_dbw
    if excess_db <= 0:
        return record
    lowered = tuple(replace(t, erp_dbw=t.erp_dbw - excess_db) for t in record.transmitters)
    return replace(record, transmitters=lowered)
