from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django import template
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from lvlt.audit import events
from lvlt.audit.models import Entry
from lvlt.office.operations import condition
from lvlt.office.pages import history, presenting
from lvlt.office.pages import presenting as links
from lvlt.office.versions import clauses
from lvlt.office.workflow import holds

register = template.Library()
register.filter("sentence", events.sentence)
register.filter("changes_in_words", history.changes_in_words)
register.filter("url_for", links.url_for)
register.simple_tag(condition.faults)
register.simple_tag(holds.restore_hold)


@register.simple_tag
def clause_numbers() -> str:
    return clauses.NUMBERS


@register.simple_tag
def changes_in_brief(entry: Entry, record: object) -> list[tuple[str, str, str]]:
    """The whole trail, which is of no one record, would need queries for each of its rows."""
    return history.changes_in_words(entry, with_names=bool(record))


@register.filter
def quotes_a_clause(entry: Entry) -> bool:
    """Whether a § in its sentence may be of somebody's typing."""
    return "\\u00a7" in entry.data or "§" in entry.about_label


@register.filter
def decimal(value: float | None, places: int = 1) -> str:
    return "–" if value is None else presenting.decimal(value, places)


@register.filter
def number(value: float | None) -> str:
    return "–" if value is None else presenting.plain_number(value)


@register.inclusion_tag("office/pages/map.html")
def border_map(
    features: Sequence[Mapping[str, Any]] = (),
    *,
    label: str = "",
    source: str = "",
    pick: str = "",
    size: str = "",
) -> dict[str, Any]:
    """A Leaflet map of the border. static/lvlt/map.js says what features and options mean."""
    return {
        "label": label or _("Map of the border"),
        "size": size,
        "config": {
            "features": list(features),
            "source": source,
            "pick": pick.split(),
            "tiles": settings.LVLT_TILES_URL,
            "tilesCredit": settings.LVLT_TILES_CREDIT,
            "words": {
                "zoomIn": _("Zoom in"),
                "zoomOut": _("Zoom out"),
                "failed": _("The map data could not be loaded."),
            },
        },
    }


@register.filter
def days_from_now(day: date) -> presenting.Badge:
    days = (day - timezone.localdate()).days
    if days == 0:
        return presenting.Badge(_("today"), presenting.Tone.BAD)
    text = ngettext("in %(days)s day", "in %(days)s days", days) % {"days": days}
    return presenting.Badge(text, presenting.Tone.WARN if days <= 7 else presenting.Tone.QUIET)
