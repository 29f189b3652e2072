"""The closed list of things that can happen, each with the sentence that tells it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from django.utils.formats import localize
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit.models import Entry

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise as Text

EVENTS: dict[str, "Event"] = {}


@dataclass(frozen=True)
class Event:
    """`kind` is stored, and never changes. `sentence` may use `actor`, `record` and any detail.

    A passive event, such as a comment, leaves the record as it was.
    """

    kind: str
    sentence: "Text"
    passive: bool = False

    def __post_init__(self) -> None:
        if EVENTS.setdefault(self.kind, self) is not self:
            raise ValueError(f"Two events are called {self.kind}")

    @property
    def label(self) -> str:
        return str(self.sentence) % defaultdict(lambda: "…")


def sentence(entry: Entry) -> str:
    """The entry in the reader's language. Details named `…_on` are shown as dates."""
    event = EVENTS.get(entry.kind)
    if event is None:
        return entry.kind
    words: dict[str, Any] = defaultdict(lambda: "–")
    for name, value in entry.details.items():
        if value not in (None, ""):
            words[name] = localize(date.fromisoformat(value) if name.endswith("_on") else value)
    words |= {"actor": entry.actor or gettext("The system"), "record": entry.about_label}
    return str(event.sentence) % words


CREATED = Event("created", _("%(actor)s created %(label)s."))
CHANGED = Event("changed", _("%(actor)s changed %(label)s."))
DELETED = Event("deleted", _("%(actor)s deleted %(label)s."))
EXPORTED = Event("exported", _("%(actor)s exported %(name)s."), passive=True)
