"""Our cells in records of the past, held against the register, whichever came in first.

A cell that only such records name is in the register `from_history`, until a cell list names it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from itertools import chain, product

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from coordination.models import Cell, Item, NearMiss, Transmitter
from coordination.register.judging import compare_again, rejudge
from lvlt.audit import trail
from lvlt.audit.tracking import save_all
from lvlt.formats.tables.positions import apart_m
from lvlt.office.models import Direction
from lvlt.office.refusals import Refused
from lvlt.office.text import fold

ROUNDING_M = 1  # five decimals of a degree
SAME_SITE_M = 100
NAMESAKE_M = 1000
GRID_DEG = 0.02  # more than NAMESAKE_M in both directions


@dataclass(frozen=True)
class _Known:
    pk: int
    name: str
    station: str
    latitude: float
    longitude: float
    frequency_mhz: float
    bandwidth_mhz: float
    from_history: bool


def past_items() -> QuerySet[Item]:
    items = Item.objects.filter(case__direction=Direction.OUTGOING, case__struck_out=False)
    return items.exclude(case__afterwards_at=None).exclude(assessment=None)


def undecided() -> QuerySet[NearMiss]:
    return NearMiss.objects.filter(is_the_same=None)


def review() -> None:
    """After cells or records of the past have come, gone or moved."""
    if not (past_items().exists() or Cell.objects.filter(from_history=True).exists()):
        return
    with trail.writing():
        columns = ("station__name", "station__latitude", "station__longitude", "frequency_mhz")
        rows = Cell.objects.ours().order_by("pk")
        cells = {
            row[0]: _Known(*row)
            for row in rows.values_list("pk", "name", *columns, "bandwidth_mhz", "from_history")
        }
        asked = set(past_items().values_list("cell", flat=True))
        by_name = list(_by_name(cells.values(), asked))
        found = {(cell, past): round(m) for cell, past, m, _alike in by_name}
        found |= {(pk, pk): round(m) for pk, m in _by_site(cells)}
        _keep(found)
        # While it may be another spelling of a cell that is there, it is not there a second time.
        waiting = set(undecided().values_list("cell", "historic"))
        in_doubt = {past for cell, past, _m, alike in by_name if alike and (cell, past) in waiting}
        _put_in_use(Cell.objects.filter(from_history=True), asked - in_doubt)


def decide(near_miss: NearMiss, is_the_same: bool) -> None:
    """Call `review` after the last."""
    with trail.writing():
        if not undecided().filter(pk=near_miss.pk).exists():
            raise Refused(_("This has been decided already."))
        items, station = list(past_items().filter(cell=near_miss.historic)), near_miss.cell.station
        near_miss.is_the_same = is_the_same
        near_miss.save()
        if is_the_same:
            site = [station.latitude, station.longitude]
            moved = {item: site if _apart(item, site) <= SAME_SITE_M else None for item in items}
            save_all((item, {"cell_id": near_miss.cell_id, "site": moved[item]}) for item in items)
            compare_again(Cell.objects.filter(pk=near_miss.cell_id))


def _apart(item: Item, site: Sequence[float]) -> float:
    record = item.shown.record
    return apart_m((record.latitude, record.longitude), (site[0], site[1]))


def _by_site(cells: dict[int, _Known]) -> Iterator[tuple[int, float]]:
    """Also takes a position that is only rounded otherwise for the same."""
    sent = ("assessment__inputs__latitude", "assessment__inputs__longitude")
    rounded = {}
    for pk, cell, site, *position in past_items().values_list("pk", "cell", "site", *sent):
        now = [cells[cell].latitude, cells[cell].longitude]
        if (site or position) != now:
            metres = apart_m((position[0], position[1]), (now[0], now[1]))
            if metres <= ROUNDING_M:
                rounded[pk] = now
            elif metres <= SAME_SITE_M:
                yield cell, metres
    if items := Item.objects.select_related("assessment", "case").in_bulk(rounded):
        save_all((item, {"site": rounded[pk]}) for pk, item in items.items())
        compare_again(Cell.objects.filter(pk__in={item.cell_id for item in items.values()}))


def _by_name(cells: Iterable[_Known], asked: set[int]) -> Iterator[tuple[int, int, float, bool]]:
    """A cell, the cell of the past that it may be, their distance, and if the names are alike."""
    # A cell with a past of its own matches only by name, so it is filed by its station's numbers.
    grid: defaultdict[tuple[int, int], dict[tuple[str, ...], list[_Known]]] = defaultdict(dict)
    for cell in (cells := list(cells)):
        square = grid[int(cell.latitude / GRID_DEG), int(cell.longitude / GRID_DEG)]
        square.setdefault(_numbers(cell.station) if cell.pk in asked else (), []).append(cell)
    azimuths = dict(Transmitter.objects.reverse().values_list("cell", "azimuth_deg"))
    for past in (cell for cell in cells if cell.from_history and cell.pk in asked):
        row, column = int(past.latitude / GRID_DEG), int(past.longitude / GRID_DEG)
        around = product(range(row - 1, row + 2), range(column - 1, column + 2))
        squares, numbers = [grid[place] for place in around], _numbers(past.station)
        groups = (s.get(key, ()) for s in squares for key in (((), numbers) if numbers else s))
        for cell in chain.from_iterable(groups):
            if cell.from_history and (cell.pk >= past.pk or cell.pk not in asked):
                continue
            half_mhz = (cell.bandwidth_mhz + past.bandwidth_mhz) / 2
            overlaps = abs(cell.frequency_mhz - past.frequency_mhz) < half_mhz
            is_its_sector = overlaps and azimuths[cell.pk] == azimuths[past.pk]
            has_its_name = _plain(cell.name) == _plain(past.name)
            if not (has_its_name or (is_its_sector and cell.pk not in asked)):
                continue
            alike = _are_alike(cell.station, past.station)
            if alike or (is_its_sector and cell.pk not in asked):
                metres = apart_m((cell.latitude, cell.longitude), (past.latitude, past.longitude))
                if (alike and metres <= NAMESAKE_M and overlaps) or metres <= SAME_SITE_M:
                    yield cell.pk, past.pk, metres, alike and has_its_name and overlaps


@cache
def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]|(?<![0-9])0+(?=[0-9])", "", fold(name))


@cache
def _numbers(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", _plain(name)))


def _are_alike(first: str, second: str) -> bool:
    """Sites that are numbered differently are different sites."""
    if _numbers(first) and _numbers(second) and _numbers(first) != _numbers(second):
        return False
    first, second = _plain(first), _plain(second)
    if first == second:
        return True
    is_a_part = min(len(first), len(second)) > 3 and (first in second or second in first)
    return is_a_part or SequenceMatcher(None, first, second).ratio() >= 0.8


def _keep(found: dict[tuple[int, int], int]) -> None:
    """What was decided stays decided, until one of the two moves."""
    for stored in NearMiss.objects.all():
        if found.get(pair := (stored.cell_id, stored.historic_id)) == stored.distance_m:
            if not stored.is_the_same:
                del found[pair]
        elif stored.is_the_same is None:
            stored.delete()
    for (cell, historic), distance_m in found.items():
        NearMiss.objects.create(cell_id=cell, historic_id=historic, distance_m=distance_m)


def _put_in_use(cells: QuerySet[Cell], wanted: set[int]) -> None:
    wrong = [pk for pk, retired in cells.values_list("pk", "retired") if retired == (pk in wanted)]
    changing = Cell.objects.filter(pk__in=wrong).select_related("station")
    save_all((cell, {"retired": cell.pk not in wanted}) for cell in changing)
    if wrong:
        rejudge(Cell.objects.filter(pk__in=wrong))
