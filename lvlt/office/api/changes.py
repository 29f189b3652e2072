"""The audit trail as a feed.

Entries are numbered and committed under one lock, so none can appear later with a lower number.
Only a restore turns the trail back, and a follower's hash shows that.
"""

from datetime import date, datetime
from typing import Any

from django.db.models import Q
from django.http import HttpRequest
from ninja import Field, Query, Router, Schema

from lvlt.audit import trail
from lvlt.audit.events import sentence
from lvlt.audit.keys import model_for
from lvlt.audit.models import GENESIS_HASH, Entry
from lvlt.formats.faults import Fault, shown
from lvlt.office.api.errors import invalid
from lvlt.office.api.schemas import MOST_ITEMS, Id, Limit, address_of, answers, same_address

router = Router(tags=["Changes"])


class Change(Schema):
    number: int
    at: datetime
    effective_on: date
    actor: str = Field(description="A user's name. Empty for lvlt itself.")
    kind: str = Field(description="Such as `created`, `cell.rejudged` or `case.release`.")
    about: str = Field(description="The record's key, such as `coordination.cell:12`.")
    about_label: str
    url: str | None = Field(description="Where the API has that record, if it has its kind.")
    sentence: str
    details: dict[str, Any]
    changes: dict[str, list[Any]] = Field(description="By field, its value before and after.")
    hash: str

    @staticmethod
    def resolve_url(entry: Entry) -> str | None:
        return address_of(entry.about)

    @staticmethod
    def resolve_sentence(entry: Entry) -> str:
        return sentence(entry)

    @staticmethod
    def resolve_details(entry: Entry) -> dict[str, Any]:
        return entry.details if entry.is_intact else {}

    @staticmethod
    def resolve_changes(entry: Entry) -> dict[str, list[Any]]:
        return entry.changes if entry.is_intact else {}


class Changes(Schema):
    items: list[Change]
    next: str = Field(description="The address to ask next, now or later. Keep it.")
    more: bool = Field(description="Whether `next` has entries already.")
    latest: str = Field(description="The address that follows from now on, skipping the past.")


class Position(Schema):
    since: Id = Field(0, description="The number of the last entry that you have.")
    hash: str | None = Field(None, description="Its hash, by which a restore is noticed.")
    about: list[str] = Field([], description="Kinds of records, such as `coordination.cell`.")
    limit: Limit = MOST_ITEMS


@router.get("changes", response=answers(Changes, 409))
def list_changes(request: HttpRequest, asked: Query[Position]) -> dict[str, Any]:
    """The entries of the audit trail after `since`, the earliest first."""
    head = trail.head()  # read first: what is written from here on is left for the next call
    _refuse_another_trail(asked)
    entries = Entry.objects.filter(
        _about(asked.about), number__range=(asked.since + 1, head.number)
    )
    found = list(entries[: asked.limit + 1])
    items, more = found[: asked.limit], len(found) > asked.limit
    end = items[-1] if more else head
    return {
        "items": items,
        "next": same_address(request, since=end.number, hash=end.hash),
        "more": more,
        "latest": same_address(request, since=head.number, hash=head.hash),
    }


def _about(labels: list[str]) -> Q:
    wanted = Q()
    for label in set(labels):
        if not (model := model_for(label)) or model._meta.label_lower != label:
            cause = f"“{shown(label)}” is no kind of record, as coordination.cell is."
            raise invalid(Fault(cause, column="about"))
        wanted |= Q(about__startswith=f"{label}:")
    return wanted


def _refuse_another_trail(asked: Position) -> None:
    hashes = Entry.objects.filter(number=asked.since).values_list("hash", flat=True)
    stored = hashes.first() if asked.since else GENESIS_HASH
    if stored is None or asked.hash not in (None, stored):
        cause = (
            "The trail has no such entry. The records may have been restored from a backup: "
            "read them all again, and follow from there."
        )
        raise invalid(Fault(cause, column="hash" if stored else "since"), status=409)
