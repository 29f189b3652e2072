"""Whether a cell's parameters are within those that were sent for coordination."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from coordination.models import AntennaPattern
from lvlt.arrangement.bands import Band
from lvlt.arrangement.levels import Limits
from lvlt.arrangement.terms import Terms
from lvlt.formats.records import CellRecord
from lvlt.office.geography import current_border, current_terrain, predictor_for, terrain_trouble

ROUNDING_DB = 0.01


def block_of(record: CellRecord) -> Band:
    return Band.channel(record.frequency_mhz, record.bandwidth_mhz)


def stays_within(record: CellRecord, as_sent: CellRecord, terms: Terms) -> bool:
    """The whole line is compared, not only its highest value: a turned sector may have a lower
    peak and yet raise the field at a place to which the other Party never agreed.
    """
    if _identity(record) != _identity(as_sent) or as_sent.synchronised > record.synchronised:
        return False
    if is_only_turned_down(record, as_sent):
        return True
    if terrain_trouble():  # it cannot be shown
        return False
    return _field_stays_within(record, as_sent, terms, (current_border().digest, current_terrain()))


def _identity(record: CellRecord) -> tuple[object, ...]:
    return record.latitude, record.longitude, block_of(record), record.technology


def is_only_turned_down(record: CellRecord, as_sent: CellRecord) -> bool:
    return len(record.transmitters) == len(as_sent.transmitters) and all(
        now.erp_dbw <= then.erp_dbw + ROUNDING_DB
        and then
        == replace(
            now, erp_dbw=then.erp_dbw, polarisation=then.polarisation, gain_dbi=then.gain_dbi
        )
        for now, then in zip(record.transmitters, as_sent.transmitters, strict=True)
    )


@lru_cache(maxsize=4096)
def _field_stays_within(
    record: CellRecord, as_sent: CellRecord, terms: Terms, geography: object
) -> bool:
    """`geography` is here only so that a new line or terrain is not answered from the cache."""
    patterns, predictor = AntennaPattern.used_by([record, as_sent]), predictor_for(terms)
    free_dbuvm = Limits.for_block(terms, record.bandwidth_mhz).border_dbuvm
    now, then = record.emitter(patterns), as_sent.emitter(patterns)
    for trace in predictor.trace(now):
        points = trace.latitudes, trace.longitudes
        allowed_dbuvm = np.maximum(predictor.field_at(then, *points), free_dbuvm)
        if np.any(predictor.field_at(now, *points) > allowed_dbuvm + ROUNDING_DB):
            return False
    return True
