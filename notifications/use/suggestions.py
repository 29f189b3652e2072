"""How other apps propose a notice."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

from django.urls import reverse

from lvlt.arrangement.notices import Kind, Span
from lvlt.office.desk.registry import Sources
from lvlt.office.text import Text
from notifications.models import Change
from notifications.use.spans import as_typed


@dataclass(frozen=True)
class Suggestion:
    text: Text
    url: str


suggestions: Sources[[], Suggestion] = Sources()


def draft_url(kind: Kind, begins: bool, spans: Sequence[Span], operator: str = "") -> str:
    """The form for a new notice of ours, filled in."""
    event = Change.BEGINNING if begins else Change.CANCELLATION
    said = {"kind": kind.value, "event": event.value, "bands": as_typed(spans)}
    query = urlencode(said | {"operator": operator})
    return f"{reverse('admin:notifications_notice_add')}?{query}"
