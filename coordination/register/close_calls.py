"""Which cells are close calls today. Nothing of it is stored, so a new margin counts at once."""

from collections.abc import Iterable, Iterator

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell, Item, Outcome, Standing
from coordination.models.states import COORDINATING
from coordination.register.rules import is_about
from lvlt.arrangement.close_calls import close_call
from lvlt.arrangement.judgement import judge
from lvlt.office.models import Office, Version
from lvlt.office.pages.presenting import Badge, Tone

BADGE = Badge(_("Close call"), Tone.WARN)
UNJUDGED = {Standing.RETIRED, Standing.OUTSIDE_BAND, Standing.UNASSESSED}


def close_calls_among(cells: Iterable[Cell]) -> Iterator[Cell]:
    """The cells come with their assessments."""
    office, terms = Office.current(), Version.on().terms
    for cell in () if office.has_ended_by(timezone.localdate()) else cells:
        if (made := cell.assessment) and cell.standing not in UNJUDGED:
            judgement = judge(
                terms, made.record, made.border_dbuvm, made.line_dbuvm, made.synchronised
            )
            if close_call(judgement, office.margins.wanted_db(made.terrain_used)):
                yield cell


def mark_close_calls(cells: Iterable[Cell]) -> None:
    for cell in close_calls_among(cells):
        cell.is_close_call = True


def close_calls_in(cells: QuerySet[Cell]) -> QuerySet[Cell]:
    found = close_calls_among(cells.select_related("assessment").iterator(2000))
    return cells.filter(pk__in=[cell.pk for cell in found])


def covering_request(cell: Cell, items: Iterable[Item]) -> Item | None:
    """The latest request for the cell as it is now, if that is agreed or awaits its reply."""
    about = (i for i in items if i.outcome != Outcome.WITHDRAWN and is_about(i, cell.assessed))
    latest = next(about, None)
    return latest if latest and latest.outcome in {Outcome.PENDING, *COORDINATING} else None
