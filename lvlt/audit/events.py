"""The closed list of things that can happen, each with the sentence that tells it."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from django.utils.formats import localize
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit.keys import model_for
from lvlt.audit.models import Entry

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise as Text

EVENTS: dict[str, "Event"] = {}
_NOTHING_SAID = re.compile(r"(\. \w+)?: –$")  # "…: –" or "…. Source: –", where none was given


@dataclass(frozen=True, eq=False)  # a hash of its sentence would change with the language
class Event:
    """`kind` is stored, and never changes. `sentence` may use `actor`, `record` and any detail.

    A passive event, such as a comment, leaves the record as it was. The alert of an urgent one
    stands above the others.
    """

    kind: str
    sentence: "Text"
    passive: bool = False
    urgent: bool = False

    def __post_init__(self) -> None:
        if EVENTS.setdefault(self.kind, self) is not self:
            raise ValueError(f"Two events are called {self.kind}")

    @property
    def label(self) -> str:
        return str(self.sentence) % defaultdict(lambda: "…")


def sentence(entry: Entry) -> str:
    """The entry in the reader's language.

    A detail named `…_on` is shown as a date, and one named after a field with choices by its label.
    One named `entry` is shown as that entry's sentence.
    """
    if not entry.is_intact:
        return gettext("This entry was altered: it does not match its hash.")
    event = EVENTS.get(entry.kind)
    if event is None:
        return entry.kind
    words: dict[str, Any] = defaultdict(lambda: "–")
    for name, value in (entry.details | entry.remarks).items():
        if value not in (None, ""):
            words[name] = _in_words(value, name, entry)
    words |= {"actor": entry.actor or gettext("The system"), "record": entry.about_in_words}
    return _NOTHING_SAID.sub(".", str(event.sentence) % words)


def field_of(entry: Entry, name: str) -> Any:
    """The model's field of this name, if the entry's model still has one."""
    model = model_for(entry.details.get("model", entry.about))
    return next((f for f in model._meta.fields if f.name == name), None) if model else None


def _in_words(value: Any, name: str, entry: Entry) -> object:
    if name.endswith("_on"):
        return localize(date.fromisoformat(value))
    if name == "entry" and (meant := Entry.objects.filter(number=value).first()):
        return sentence(meant)
    choices = getattr(field_of(entry, name), "flatchoices", ())
    return next((label for choice, label in choices if choice == value), localize(value))


CREATED = Event("created", _("%(actor)s created %(label)s."))
CHANGED = Event("changed", _("%(actor)s changed %(label)s."))
DELETED = Event("deleted", _("%(actor)s deleted %(label)s."))
EXPORTED = Event("exported", _("%(actor)s exported %(name)s."), passive=True)
