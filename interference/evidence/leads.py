"""Which known cells could be the source. These are leads for an officer, never findings."""

import math
from dataclasses import dataclass

import numpy as np
from django.db.models import F

from coordination.models import AntennaPattern, Cell, Standing
from coordination.models.register import CellQuerySet
from coordination.register.rules import Rules
from interference.evidence.columns import evenly
from interference.evidence.findings import Measurement
from interference.models import Complaint
from lvlt.arrangement.pci import set_of
from lvlt.arrangement.terms import PciSet
from lvlt.formats.records import Technology
from lvlt.office.geography import predictor_for_pages
from lvlt.office.pages.presenting import Badge
from lvlt.radio import geodesy

NEAREST_CELLS = 150  # are predicted, and as many again that have a PCI that was heard
POINTS = 25  # spread over the readings; the field is predicted at each
LISTED = 10
PCIS_LISTED = 12


@dataclass(frozen=True)
class Lead:
    cell: Cell
    predicted_dbuvm: float  # the median over the measuring points
    distance_km: float
    bearing_deg: float  # from the readings to the cell
    bearing_error_deg: float | None  # the median, of the bearings that were taken
    pci_heard: bool
    pci_set: PciSet | None
    reduction_db: float  # that would bring the cell to its limit; 0 if it is within it

    @property
    def standing(self) -> Badge:
        return Standing(self.cell.standing).badge


@dataclass(frozen=True)
class HeardPci:
    pci: int
    readings: int
    pci_set: PciSet | None


def heard_pcis(measurement: Measurement) -> list[HeardPci]:
    terms = measurement.complaint.version.terms
    heard = [(int(pci), count) for pci, count in measurement.distinct("pci")[:PCIS_LISTED]]
    return [HeardPci(pci, count, set_of(terms, pci)) for pci, count in heard]


def nearest(cells: CellQuerySet, measurement: Measurement | None) -> CellQuerySet:
    """Those in use that overlap the block, the nearest to the readings first."""
    block, middle = (measurement.block, measurement.middle) if measurement else (None, None)
    cells = cells.in_use().assessed()
    cells = cells.overlapping(block) if block else cells
    if middle is None:
        return cells.order_by("station__border_km", "pk")
    north = F("station__latitude") - middle[0]
    east = (F("station__longitude") - middle[1]) * math.cos(math.radians(middle[0]))
    return cells.order_by(north * north + east * east, "pk")


def suspects(measurement: Measurement) -> CellQuerySet:
    return nearest(cells_complained_of(measurement.complaint), measurement)


def cells_complained_of(complaint: Complaint) -> CellQuerySet:
    return Cell.objects.theirs() if complaint.is_outgoing else Cell.objects.ours()


def leads_for(measurement: Measurement) -> list[Lead]:
    """The strongest by predicted field, and any weaker one whose PCI was heard."""
    if measurement.block is None or not measurement.telling.size:
        return []
    heard = {found.pci for found in heard_pcis(measurement)}
    near = suspects(measurement)
    cells = {*near[:NEAREST_CELLS], *near.filter(pci__in=heard)[:NEAREST_CELLS]}
    assessed = [(cell, cell.assessment) for cell in cells if cell.assessment]
    patterns = AntennaPattern.used_by(assessment.record for _cell, assessment in assessed)
    rules = Rules.on()
    predictor = predictor_for_pages(rules.terms)

    readings, telling = measurement.readings, measurement.telling
    points = evenly(telling, POINTS)
    places = readings["latitude"][points], readings["longitude"][points]
    fields_dbuvm = {
        cell: float(np.median(predictor.field_at(assessment.record.emitter(patterns), *places)))
        for cell, assessment in assessed
    }
    ranked = sorted(assessed, key=lambda found: (-fields_dbuvm[found[0]], found[0].pk))
    chosen = (
        ranked[:LISTED] + [found for found in ranked[LISTED:] if found[0].pci in heard][:LISTED]
    )
    return [
        Lead(
            cell,
            fields_dbuvm[cell],
            *_seen_from(measurement, cell),
            pci_heard=cell.pci in heard,
            pci_set=_lte_set(rules, cell),
            reduction_db=max(0.0, math.ceil(-rules.judge(assessment).margin_db * 10) / 10),
        )
        for cell, assessment in chosen
    ]


def _lte_set(rules: Rules, cell: Cell) -> PciSet | None:
    is_lte = cell.technology == Technology.LTE
    return set_of(rules.terms, cell.pci) if is_lte and cell.pci is not None else None


def _seen_from(measurement: Measurement, cell: Cell) -> tuple[float, float, float | None]:
    readings, site = measurement.readings, (cell.station.latitude, cell.station.longitude)
    assert measurement.middle is not None
    distance_km, bearing_deg = geodesy.distance_and_bearing(*measurement.middle, *site)
    taken = measurement.with_bearing(POINTS).tolist()
    true_deg = [geodesy.distance_and_bearing(*readings.position(i), *site)[1][0] for i in taken]
    errors_deg = (readings["bearing_deg"][taken] - true_deg + 180) % 360 - 180
    error_deg = float(np.median(np.abs(errors_deg))) if taken else None
    return float(distance_km[0]), float(bearing_deg[0]), error_deg
