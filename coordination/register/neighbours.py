"""The cells near a given one that share its frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coordination.models import AntennaPattern, Cell
from coordination.models.register import CellQuerySet
from coordination.register.rules import Rules, block_of
from lvlt.arrangement.bands import to_khz
from lvlt.audit.prepared import prepared
from lvlt.formats.records import CellRecord
from lvlt.office.geography import predictor_for_pages
from lvlt.radio.geodesy import distance_and_bearing

NEARBY_KM = 60
MOST_NEIGHBOURS = 5
KM_PER_DEGREE = 111  # a little short, so that a box errs on the wide side

_assessed = prepared(lambda pks: Cell.objects.assessed().filter(pk__in=pks))


@dataclass(frozen=True)
class Neighbour:
    cell: Cell
    distance_km: float
    field_dbuvm: float  # at its antenna, where a TDD base station also listens
    shares_pci: bool


def _table(cells: CellQuerySet, around: Sequence[CellRecord], *columns: str) -> np.ndarray:
    """Positions and `columns` of the cells in a box that holds all nearby ones."""
    latitudes, longitudes = [r.latitude for r in around], [r.longitude for r in around]
    north_deg = NEARBY_KM / KM_PER_DEGREE
    east_deg = north_deg / np.cos(np.radians(max(latitudes) + north_deg))
    rows = cells.filter(
        station__latitude__range=(min(latitudes) - north_deg, max(latitudes) + north_deg),
        station__longitude__range=(min(longitudes) - east_deg, max(longitudes) + east_deg),
    ).values_list("station__latitude", "station__longitude", *columns)
    return np.array(rows, float).reshape(-1, 2 + len(columns)).T


def pcis_near(record: CellRecord) -> set[int]:
    """The PCIs that cells of either Party use nearby on the same centre frequency."""
    centre = (record.frequency_mhz - 0.0005, record.frequency_mhz + 0.0005)
    cells = Cell.objects.in_use().filter(frequency_mhz__range=centre).exclude(pci=None)
    latitudes, longitudes, pcis = _table(cells, [record], "pci")
    km = distance_and_bearing(record.latitude, record.longitude, latitudes, longitudes)[0]
    return set(pcis[km <= NEARBY_KM].astype(int).tolist())


def our_neighbours_of(records: Sequence[CellRecord], rules: Rules) -> list[list[Neighbour]]:
    """For each record, the nearest of our cells that overlap it in frequency, strongest first."""
    if not records:
        return []
    cells = Cell.objects.ours().in_use()
    latitudes, longitudes, pks, centres, widths = _table(
        cells, records, "pk", "frequency_mhz", "bandwidth_mhz"
    )
    nearest = []
    for record in records:
        block = block_of(record)
        half_mhz = (widths + block.width_mhz) / 2 - 0.0005
        overlapping = np.flatnonzero(abs(centres - block.centre_mhz) < half_mhz)
        places = latitudes[overlapping], longitudes[overlapping]
        km = distance_and_bearing(record.latitude, record.longitude, *places)[0]
        near = np.flatnonzero(km <= NEARBY_KM)
        chosen = near[km[near].argsort()][:MOST_NEIGHBOURS]
        nearest.append({int(pks[overlapping[i]]): float(km[i]) for i in chosen})

    loaded = {cell.pk: cell for cell in _assessed(pks=list(set().union(*nearest)))}
    predictor, patterns = predictor_for_pages(rules.terms), AntennaPattern.used_by(records)

    def neighbour(record: CellRecord, cell: Cell, distance_km: float) -> Neighbour:
        own = cell.assessed.record
        height_m = max(transmitter.antenna_height_m for transmitter in own.transmitters)
        field = predictor.field_at(record.emitter(patterns), own.latitude, own.longitude, height_m)
        aligned = to_khz(own.frequency_mhz) == to_khz(record.frequency_mhz)
        shares_pci = aligned and own.pci is not None and own.pci == record.pci
        return Neighbour(cell, distance_km, float(field[0]), shares_pci)

    return [
        sorted(
            (neighbour(record, loaded[pk], km) for pk, km in near_one.items()),
            key=lambda found: -found.field_dbuvm,
        )
        for record, near_one in zip(records, nearest, strict=True)
    ]
