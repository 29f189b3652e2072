"""The one map of the border. Other apps register their own layers."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from coordination.models import Cell, PciStanding, Standing
from lvlt.office import features
from lvlt.office.links import address_pattern
from lvlt.office.models import our_party
from lvlt.office.presenting import Tone
from lvlt.office.registry import Sources

layers: Sources[[], features.Feature] = Sources()

WORST_FIRST = [Tone.BAD, Tone.WARN, Tone.BUSY, Tone.GOOD, Tone.QUIET]


def cell_features(cells: QuerySet[Cell]) -> Iterator[features.Feature]:
    """A sign for each station, in the tone of its worst cell. The other Party's are hollow."""
    words = {standing.value: str(standing.label) for standing in Standing}
    tones = {standing.value: standing.badge.tone for standing in Standing}
    breach = str(PciStanding.BREACH.label)
    address, ours = address_pattern(Cell), our_party()
    stations: dict[tuple[Any, ...], list[tuple[Tone, dict[str, str]]]] = defaultdict(list)
    rows = cells.order_by().values_list(
        "pk", "name", "standing", "pci_standing", "station__name", "station__country",
        "station__latitude", "station__longitude",
    )  # fmt: skip
    for pk, name, standing, pci_standing, station, *site in rows:
        tone, text = tones[standing], words[standing]
        if pci_standing == PciStanding.BREACH:
            tone, text = Tone.BAD, f"{text} · {breach}"
        item = {"title": f"{station} / {name}", "url": address.format(pk), "text": text}
        stations[tuple(site)].append((tone, item))
    signs = [
        features.point(
            latitude,
            longitude,
            tone=min((tone for tone, _item in found), key=WORST_FIRST.index),
            hollow=country != ours,
            items=[item for _tone, item in found],
        )
        for (country, latitude, longitude), found in stations.items()
    ]
    # The worst are drawn last, and so lie on top.
    return iter(sorted(signs, key=lambda sign: -WORST_FIRST.index(sign["properties"]["tone"])))
