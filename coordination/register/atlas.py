"""The one map of the border. Other apps register their own layers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse

from coordination.models import Cell, PciStanding, Standing
from lvlt.office.desk.registry import Sources
from lvlt.office.models import our_party
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Tone

layers: Sources[[], features.Feature] = Sources()

WORST_FIRST = [Tone.BAD, Tone.WARN, Tone.BUSY, Tone.GOOD, Tone.QUIET]
SITE = ("station__country", "station__latitude", "station__longitude")


def _tone(standing: str, pci_standing: str) -> Tone:
    return Tone.BAD if pci_standing == PciStanding.BREACH else Standing(standing).badge.tone


class Signs:
    """A sign for each site, in the tone of its worst cell. The other Party's are hollow.

    A pop-up is fetched when it opens, with `query`: ten thousand of them would outweigh the map.
    """

    def __init__(self, rows: Iterable[tuple[Any, ...]], query: str) -> None:
        rank = cache(lambda *standings: WORST_FIRST.index(_tone(*standings)))
        worst: dict[tuple[str, float, float], tuple[int, int]] = {}
        for country, latitude, longitude, standing, pci_standing, pk in rows:
            site, found = (country, latitude, longitude), (rank(standing, pci_standing), pk)
            if worst.setdefault(site, found) > found:
                worst[site] = found
        # By their places in WORST_FIRST and whether they are ours: latitude, longitude and cell.
        self._kinds: defaultdict[tuple[int, bool], list[tuple[float, float, int]]]
        self._kinds, ours = defaultdict(list), our_party()
        for (country, latitude, longitude), (place, pk) in worst.items():
            self._kinds[place, country == ours].append((latitude, longitude, pk))
        self._address = reverse("admin:map_site", args=[0]).replace("/0/", "/{}/")
        self._suffix = f"?{query}" if query else ""

    @classmethod
    def of(cls, cells: QuerySet[Cell], query: str = "") -> "Signs":
        return cls(cells.order_by().values_list(*SITE, "standing", "pci_standing", "pk"), query)

    @classmethod
    def on_a_day(cls, cells: Iterable[Cell], query: str) -> "Signs":
        return cls(((*_site(c), c.standing, c.pci_standing, c.pk) for c in cells), query)

    def as_points(self) -> list[features.Feature]:
        return [
            features.point(
                latitude, longitude, **look, more=self._address.format(pk) + self._suffix
            )
            for look, sites in self._by_look()
            for latitude, longitude, pk in sites
        ]

    def as_crowds(self) -> list[features.Feature]:
        """One feature for all the signs that look alike."""
        more = self._address + self._suffix
        return [features.crowd(sites, **look, more=more) for look, sites in self._by_look()]

    def _by_look(self) -> Iterator[tuple[dict[str, Any], list[tuple[float, float, int]]]]:
        """The worst are drawn last, and so lie on top."""
        for (place, is_ours), sites in sorted(self._kinds.items(), reverse=True):
            yield {"tone": WORST_FIRST[place], "hollow": not is_ours}, sites


def cell_features(cells: QuerySet[Cell], query: str = "") -> list[features.Feature]:
    return Signs.of(cells, query).as_points()


def _site(cell: Cell) -> tuple[str, float, float]:
    """Where it stood: a cell of another day has the assessment of that day."""
    record = cell.assessed.record
    return record.country, record.latitude, record.longitude


def cells_on_the_site_of(cell: Cell, cells: QuerySet[Cell]) -> list[dict[str, str]]:
    """The items of its sign's pop-up."""
    site = Cell.objects.values(*SITE).get(pk=cell.pk)
    # The sign's own cell is there even if it has left the list since the map was drawn.
    found = Cell.objects.filter(Q(pk__in=cells.filter(**site).values("pk")) | Q(pk=cell.pk))
    return [
        {"title": str(one), "url": one.get_absolute_url(), "text": _in_words(one)}
        for one in found.select_related("station").order_by("station__name", "name")
    ]


def site_on_a_day(pk: int, cells: Sequence[Cell], query: str) -> list[dict[str, str]]:
    sites = {_site(cell) for cell in cells if cell.pk == pk}
    return [
        {"title": str(one), "url": f"{one.get_absolute_url()}?{query}", "text": _in_words(one)}
        for one in cells
        if _site(one) in sites
    ]


def _in_words(cell: Cell) -> str:
    words = cell.get_standing_display()
    is_in_breach = cell.pci_standing == PciStanding.BREACH
    return f"{words} · {PciStanding.BREACH.label}" if is_in_breach else words
