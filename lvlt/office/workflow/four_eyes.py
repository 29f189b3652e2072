"""With this office setting, whoever prepared a letter may not release it.

The trail says who did. Words that are typed on the release page are prepared too: one person
leaves them there, and another releases them unchanged.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import EVENTS, Event
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.audit.prepared import prepared
from lvlt.audit.trail import Actor
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Office, Record

LEFT = Event("letter.left", _("%(actor)s left a letter for a colleague to release."), passive=True)


def is_on() -> bool:
    return Office.current().four_eyes


def objection(
    record: Record,
    purpose: str,
    prepared_by: Collection[str],
    actor: Actor,
    data: Mapping[str, Any],
) -> str:
    """Why the actor may not release this letter. `purpose` is the kind of its step."""
    if actor is None or not is_on():
        return ""
    if _preparing(record, purpose, prepared_by).filter(actor=actor.get_username()).exists():
        return gettext("Four eyes: you prepared this letter, so a colleague must release it.")
    if words := _words(data):
        left = waiting(record, purpose)
        if not left or left.actor == actor.get_username() or _words(left.details["data"]) != words:
            return gettext("Four eyes: these are your words, so a colleague must release them.")
    return ""


def leave(record: Record, purpose: str, actor: Actor, data: Mapping[str, Any]) -> None:
    with trail.acting_as(actor):
        trail.log(LEFT, record, purpose=purpose, data=dict(data))


def waiting(record: Record, purpose: str) -> Entry | None:
    entries = _not_overtaken().filter(about=key_of(record)).reverse()
    return next((entry for entry in entries if entry.details["purpose"] == purpose), None)


def all_waiting() -> Iterator[Entry]:
    """The last words that were left for each step of each record."""
    entries = _not_overtaken() if _any_waiting() else ()
    latest = {(entry.about, entry.details["purpose"]): entry for entry in entries}
    yield from latest.values()


_any_waiting = prepared(lambda: _not_overtaken().values_list("pk")[:1])


def _not_overtaken() -> QuerySet[Entry]:
    """Words lapse with the record's next letter, whichever that is."""
    later = Entry.objects.filter(
        kind=outbox.QUEUED.kind, about=OuterRef("about"), number__gt=OuterRef("number")
    )
    return Entry.objects.filter(~Exists(later), kind=LEFT.kind)


def _preparing(record: Record, purpose: str, prepared_by: Collection[str]) -> QuerySet[Entry]:
    """All work on the record goes into its first letter. A later one names the work behind it."""
    about = key_of(record)
    entries, letters = (
        Entry.objects.filter(about=about),
        OutgoingMessage.objects.filter(about=about),
    )
    if not letters.exists():
        return entries.exclude(kind__in=[kind for kind, event in EVENTS.items() if event.passive])
    if last := letters.filter(purpose=purpose).first():
        entries = entries.filter(number__gt=outbox.history_of(last)[0].number)
    return entries.filter(kind__in=prepared_by)


def _words(data: Mapping[str, Any]) -> dict[str, list[str]]:
    """Browsers differ in how they end a line."""
    return {name: str(value).splitlines() for name, value in data.items() if value}
