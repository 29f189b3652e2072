"""A list may name an operator or a station as it was called before a merger, sale or renaming."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from django.db.models import QuerySet

from coordination.models import FormerName, Operator, Station
from coordination.register.near_misses import NAMESAKE_M
from lvlt.audit.prepared import prepared
from lvlt.formats.records import CellRecord
from lvlt.formats.tables.positions import apart_m
from lvlt.office.models import our_party


def under_present_names(records: Iterable[CellRecord]) -> list[CellRecord]:
    """The other Party's cells keep the names that their requests gave."""
    names = _Names()
    return [names.present(r) if r.country == our_party() else r for r in records]


_successors = prepared(
    lambda: Operator.objects.exclude(successor=None).values_list("name", "successor__name")
)


@prepared
def _former_names() -> QuerySet[FormerName]:
    formers = FormerName.objects.select_related("operator", "station__operator").order_by("pk")
    return formers.prefetch_related("station__cells")


@prepared
def _namesakes(country: str) -> QuerySet[Station]:
    namesakes = Station.objects.filter(country=country, name__in=FormerName.objects.values("name"))
    return namesakes.select_related("operator").prefetch_related("cells")


class _Names:
    def __init__(self) -> None:
        self._successors = dict(_successors())
        # By the operator as it is now and the name as it was: who had which station so called.
        self._claims: defaultdict[tuple[str, str], list[tuple[str, Station]]] = defaultdict(list)
        for former in _former_names():
            operator = former.operator.name
            self._claims[self._operator(operator), former.name].append((operator, former.station))
        self._namesakes = {(s.operator.name, s.name): s for s in _namesakes(our_party())}

    def _operator(self, name: str) -> str:
        return self._successors.get(name, name)

    def present(self, record: CellRecord) -> CellRecord:
        """A former name counts only at its site: a seller may build a namesake elsewhere."""
        operator = self._operator(record.operator)
        claims = self._claims.get((operator, record.station), [])
        if claims and (namesake := self._namesakes.get((operator, record.station))):
            claims = [(operator, namesake), *claims]
        near = [claim for claim in claims if _metres(claim[1], record) <= NAMESAKE_M]
        if not near:
            return record if operator == record.operator else replace(record, operator=operator)
        _had, station = max(
            near, key=lambda claim: (_has_in_use(claim[1], record), claim[0] == record.operator)
        )
        return replace(record, operator=station.operator.name, station=station.name)


def _metres(station: Station, record: CellRecord) -> float:
    return apart_m((station.latitude, station.longitude), (record.latitude, record.longitude))


def _has_in_use(station: Station, record: CellRecord) -> bool:
    return any(
        (cell.name, cell.frequency_mhz, cell.retired) == (record.cell, record.frequency_mhz, False)
        for cell in station.cells.all()
    )
