"""Typed-in changes to the register. Saving a cell, or what it is made of, assesses it."""

from collections.abc import Iterable

from coordination.models import Cell, Operator, Station
from coordination.register import near_misses
from coordination.register.consequences import judge_pcis_again
from coordination.register.judging import reassess, relabel
from coordination.register.transfers import remember_name
from lvlt.audit import trail
from lvlt.audit.tracking import save_all

DECIDING_ALIGNMENT = {"frequency_mhz", "technology", "retired"}  # of the other Party's cells


def save_operator(operator: Operator) -> None:
    """After a renaming, the old name stays as a former one."""
    with trail.writing():
        was = Operator.objects.filter(pk=operator.pk).values_list("name", flat=True).first()
        if was in (None, operator.name):
            operator.save()
            return
        former = operator.predecessors.filter(name=operator.name).first()
        if former:  # it takes a name back, and the two change places
            former.name = f"{was[:100]} ⇄ {operator.name[:90]}"
            former.save()
        operator.save()
        former = former or Operator(successor=operator)
        former.name = was
        former.save()
        stations = list(operator.stations.all())
        for station in stations:
            station.index_for_search()
        Station.objects.bulk_update(stations, ["search_text"], 500)
        relabel(Cell.objects.filter(station__operator=operator))


def save_station(station: Station) -> None:
    with trail.writing():
        was = Station.objects.filter(pk=station.pk).first()
        if was and (was.name, was.operator_id) != (station.name, station.operator_id):
            remember_name(was)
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
