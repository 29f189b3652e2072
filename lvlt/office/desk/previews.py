"""The advance list: which cells would be judged otherwise if a notice or a revision held."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from lvlt.office.desk import registry

FIRST_ROWS = 15


@dataclass(frozen=True)
class Preview:
    day: date
    rows: list[registry.Consequence]
    total: int


def previews_of(
    outlooks: Iterable[registry.Outlook], most: int | None = FIRST_ROWS
) -> list[Preview]:
    """One for each day on which some cell would change. Each outlook judges the whole register."""
    found = ((outlook.day, list(registry.consequences.collect(outlook))) for outlook in outlooks)
    return [Preview(day, rows[:most], len(rows)) for day, rows in found if rows]
