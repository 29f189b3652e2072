"""Typed-in changes to the register. Saving a cell, or what it is made of, assesses it."""

from collections.abc import Iterable

from coordination.models import Cell, Operator, Station
from coordination.register import near_misses
from coordination.register.consequences import judge_pcis_again
from coordination.register.judging import reassess
from lvlt.audit import trail
from lvlt.audit.tracking import save_all

DECIDING_ALIGNMENT = {"frequency_mhz", "technology", "retired"}  # of the other Party's cells


def save_operator(operator: Operator) -> None:
    with trail.writing():
        operator.save()
        stations = list(operator.stations.all())
        for station in stations:
            station.index_for_search()
        Station.objects.bulk_update(stations, ["search_text"], 500)
        reassess(Cell.objects.filter(station__operator=operator))


def save_station(station: Station) -> None:
    with trail.writing():
        station.save()
        reassess(Cell.objects.filter(station=station))
        near_misses.review()


def assess_edited(cell: Cell, changed_fields: Iterable[str]) -> None:
    """Once the cell and its transmitters are saved."""
    with trail.writing():
        save_all([(cell, {"from_history": False})])  # an officer has vouched for it
        reassess(Cell.objects.filter(pk=cell.pk))
        if not {"name", "frequency_mhz"}.isdisjoint(changed_fields):
            near_misses.review()
        if not DECIDING_ALIGNMENT.isdisjoint(changed_fields):
            judge_pcis_again(cell)
