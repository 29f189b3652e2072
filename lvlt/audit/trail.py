"""Writing to the trail. Every write of the product happens inside `writing`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from lvlt.audit.events import EVENTS, Event
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry, Head, canonical_json
from lvlt.audit.prepared import first, prepared
from lvlt.audit.rereading import remembering_reads
from lvlt.language import Phrase, as_code, in_english

Actor = User | None  # None is the product itself: the sweep, or a command

_actor: ContextVar[Actor] = ContextVar("actor", default=None)
_has_turn: ContextVar[bool] = ContextVar("has_turn", default=False)
_heads = prepared(lambda: Head.objects.filter(pk=1))
_lock_head = prepared(lambda: Head.objects.select_for_update().filter(pk=1).values_list("pk"))


def current_actor() -> Actor:
    return _actor.get()


@contextmanager
def acting_as(actor: Actor) -> Iterator[None]:
    token = _actor.set(actor)
    try:
        yield
    finally:
        _actor.reset(token)


@contextmanager
def writing(*, savepoint: bool = True) -> Iterator[None]:
    """A transaction that has the trail to itself.

    A chain admits one writer at a time. Taking that lock before any other rules out deadlocks,
    and makes "read, decide, write" safe on every database. Do slow work before entering.
    Without `savepoint`, a failure inside fails the enclosing transaction, as that of a save does.
    """
    with transaction.atomic(savepoint=savepoint):
        if has_turn():
            yield
            return
        if not _lock_head():
            Head.objects.select_for_update().get_or_create(pk=1)
        token = _has_turn.set(True)
        try:
            with remembering_reads():
                yield
        finally:
            _has_turn.reset(token)


def has_turn() -> bool:
    """Whether this is inside `writing`."""
    return _has_turn.get()


def head() -> Head:
    return first(_heads()) or Head(pk=1)


def draft_entry(
    event: Event,
    record: Model | None = None,
    *,
    details: Mapping[str, Any] | None = None,
    changes: Mapping[str, Sequence[Any]] | None = None,
    documents: Sequence[Mapping[str, Any]] = (),
    effective_on: date | None = None,
) -> Entry:
    actor = current_actor()
    said, label = details or {}, "" if record is None else str(record)
    # What lvlt itself says is kept in English for programs, and as a code for every reader.
    texts = [*said.items(), ("about_label", label)]
    codes = {name: as_code(text) for name, text in texts if isinstance(text, Phrase)}
    details = {name: in_english(value) for name, value in said.items()} if codes else details
    data = {"details": details, "codes": codes, "changes": changes, "documents": documents}
    return Entry(
        effective_on=effective_on or timezone.localdate(),
        actor=actor.get_username() if actor else "",
        kind=event.kind,
        about=key_of(record),
        about_label=in_english(label)[:200],
        data=canonical_json({name: part for name, part in data.items() if part}),
    )


def append(drafts: Iterable[Entry]) -> list[Entry]:
    with writing(savepoint=False):
        if not (entries := list(drafts)):
            return []
        end, now = head(), timezone.now()
        for entry in entries:
            entry.number, entry.at, entry.previous_hash = end.number + 1, now, end.hash
            entry.hash = entry.computed_hash()
            end.number, end.hash = entry.number, entry.hash
        Entry.objects.bulk_create(entries, batch_size=1000)
        end.save()
    return entries


def log(event: Event, record: Model | None = None, /, **details: Any) -> Entry:
    return append([draft_entry(event, record, details=details)])[0]


def revision_of(record: Model) -> int:
    """The entry that last changed the record. A form carries it, to notice a rival's edit."""
    return first(_latest_change(about=key_of(record))) or 0


@prepared
def _latest_change(about: str) -> QuerySet[Entry, int]:
    passive = [event.kind for event in EVENTS.values() if event.passive]
    entries = Entry.objects.filter(about=about).exclude(kind__in=passive)
    return entries.reverse().values_list("number", flat=True)[:1]
