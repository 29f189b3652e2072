"""What all operations share: days, paging, addresses and the description of errors."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import islice
from typing import Annotated, Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from ninja import Field, Schema
from pydantic import BeforeValidator

LARGEST_ID = 2**53 - 1  # which every JSON reader keeps exact
MOST_ITEMS = 1000


def _written_as_a_day(value: object) -> object:
    """pydantic alone would take a number for seconds since 1970."""
    if isinstance(value, str) and not re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        raise ValueError("Write the day as YYYY-MM-DD.")
    return value


Day = Annotated[date, BeforeValidator(_written_as_a_day)]
Id = Annotated[int, Field(ge=0, le=LARGEST_ID)]
Limit = Annotated[int, Field(ge=1, le=MOST_ITEMS, description="The most items on a page.")]


class Fault(Schema):
    row: int | None = Field(description="Of the file, or the place in a JSON list. From 1.")
    field: str | None = Field(description="The column, key or parameter.")
    cause: str
    choices: list[str] = Field(description="Meanings that settle it, for the parameter `column`.")


class Error(Schema):
    detail: str
    errors: list[Fault] = Field(description="The first 200.")
    error_count: int


def answers(good: Any, *more_errors: int) -> dict[int, Any]:
    """`good` is the schema of status 200, or the schemas by status."""
    errors = dict.fromkeys(sorted([400, 401, 404, 422, 429, *more_errors]), Error)
    return (good if isinstance(good, dict) else {200: good}) | errors


class Paging(Schema):
    """By id and not by offset, so that no change between two pages makes a record slip through."""

    after: Id = Field(0, description="Only records with a higher id. `next` fills it in.")
    limit: Limit = MOST_ITEMS

    def remaining(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return records.filter(pk__gt=self.after).order_by("pk")

    def page(self, request: HttpRequest, records: QuerySet[Any]) -> dict[str, Any]:
        found = self.remaining(records)[: self.limit + 1]
        return self.page_of(request, ((record.pk, record) for record in found))

    def page_of(self, request: HttpRequest, by_id: Iterable[tuple[int, Any]]) -> dict[str, Any]:
        found = list(islice(by_id, self.limit + 1))
        shown, has_more = found[: self.limit], len(found) > self.limit
        following = same_address(request, after=shown[-1][0]) if has_more else None
        return {"items": [item for _id, item in shown], "next": following}


class Page(Schema):
    next: str | None = Field(description="The address of the next page, or null on the last.")


def same_address(request: HttpRequest, **changed: object) -> str:
    query = request.GET.copy()
    for name, value in changed.items():
        query[name] = str(value)
    return f"{settings.LVLT_URL}{request.path}?{query.urlencode()}"


def url_name_of(model: Any) -> str:
    """For the operation that gives one record, so that `address_of` finds it."""
    return str(model._meta.label_lower)


def address_of(key: str) -> str | None:
    """Of the record with a key such as `coordination.case:12`, if the API has its kind."""
    label, _, pk = key.partition(":")
    try:
        return settings.LVLT_URL + reverse(f"api:{label}", args=[pk])
    except NoReverseMatch:
        return None
