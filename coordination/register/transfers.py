"""Mergers and sales. What is coordinated is a cell's parameters, whoever owns it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell, FormerName, Operator, Standing, Station
from coordination.register import near_misses
from coordination.register.judging import BATCH, rejudge, relabel
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.tracking import save_all
from lvlt.formats.tables.positions import apart_m
from lvlt.office.models import our_party
from lvlt.office.refusals import Refused

MERGED = Event("operator.merged", _("%(actor)s merged %(old)s into %(new)s."))
MOVED = Event(
    "operator.stations_moved", _("%(actor)s moved stations of %(old)s to %(new)s: %(count)s.")
)

Renamed = list[tuple[str, str]]  # each station's name before and after


def merge(old: Operator, new: Operator) -> Renamed:
    """The old operator stays as a former name, and with the other Party's stations, if any."""
    with trail.writing():
        old, new = _in_business(old), _in_business(new)
        if old == new:
            raise Refused(gettext("An operator cannot be merged into itself."))
        renamed = _hand_over(list(old.stations.filter(country=our_party()).order_by("pk")), new)
        save_all((gone, {"successor_id": new.pk}) for gone in (old, *old.predecessors.all()))
        for operator in (old, new):
            trail.log(MERGED, operator, old=old.name, new=new.name)
    return renamed


def move_stations(stations: Iterable[Station], buyer: Operator) -> Renamed:
    with trail.writing():
        buyer = _in_business(buyer)
        chosen = Station.objects.filter(pk__in=[station.pk for station in stations])
        if chosen.exclude(country=our_party()).exists():
            raise Refused(gettext("The other Party's stations stay as its requests gave them."))
        moving = list(chosen.exclude(operator=buyer).select_related("operator").order_by("pk"))
        if not moving:
            raise Refused(gettext("These stations are that operator's already."))
        sellers = [station.operator for station in moving]
        for station in moving:
            remember_name(station)
        renamed = _hand_over(moving, buyer)
        for seller in dict.fromkeys(sellers):
            for operator in (seller, buyer):
                words = {"old": seller.name, "new": buyer.name, "count": sellers.count(seller)}
                trail.log(MOVED, operator, **words)
    return renamed


def remember_name(station: Station) -> None:
    """Before it gets another name or operator."""
    FormerName.objects.get_or_create(station=station, operator=station.operator, name=station.name)


def _in_business(operator: Operator) -> Operator:
    operator = Operator.objects.get(pk=operator.pk)
    if operator.successor:
        text = gettext("%(old)s is now %(new)s.")
        raise Refused(text % {"old": operator, "new": operator.successor})
    return operator


def _hand_over(stations: Sequence[Station], buyer: Operator) -> Renamed:
    """Of two stations with one name, one gets its last operator's name added."""
    held = {s.name: s for s in buyer.stations.filter(country=our_party())}
    touched, renamed = list(stations), []
    for station in stations:
        if namesake := held.get(station.name):
            doubles = list(_doubles(station, namesake))
            save_all((cell, {"retired": True}) for cell in doubles)
            rejudge(Cell.objects.filter(pk__in=[cell.pk for cell in doubles]))
            is_spent = doubles and not namesake.cells.filter(retired=False).exists()
            yielding, name = namesake if is_spent else station, station.name
            remember_name(yielding)
            yielding.name = _free_name(yielding, {*held, *(s.name for s in stations)})
            if yielding is namesake:
                namesake.save()
                held[namesake.name] = namesake
                touched.append(namesake)
            renamed.append((name, yielding.name))
        station.operator = buyer
        station.save()
        held[station.name] = station
    for start in range(0, len(touched), BATCH):
        relabel(Cell.objects.filter(station__in=touched[start : start + BATCH]))
    near_misses.review()
    return renamed


def _doubles(station: Station, namesake: Station) -> Iterator[Cell]:
    """Where one cell came in under both operators' names: the one with less to lose."""
    sites = [(one.latitude, one.longitude) for one in (station, namesake)]
    if apart_m(*sites) <= near_misses.SAME_SITE_M:
        held = {(c.name, c.frequency_mhz): c for c in namesake.cells.filter(retired=False)}
        for cell in station.cells.filter(retired=False):
            if twin := held.get((cell.name, cell.frequency_mhz)):
                yield min(cell, twin, key=_worth)


def _worth(cell: Cell) -> tuple[bool, ...]:
    is_coordinated = cell.standing in (Standing.COORDINATED, Standing.CONDITIONAL)
    return is_coordinated, cell.items.exists(), cell.notified.exists(), cell.stated.exists()


def _free_name(station: Station, taken: set[str]) -> str:
    name = f"{station.name[:130]} ({station.operator.name[:60]})"
    candidates = (name if number == 1 else f"{name} {number}" for number in count(1))
    return next(candidate for candidate in candidates if candidate not in taken)
