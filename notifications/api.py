"""Notices in the API. It only presents, as `admin` does."""

from datetime import date
from typing import Any, Literal

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from lvlt.arrangement.parties import Party
from lvlt.office.api.records import Correspondence, CorrespondenceFilter, Papers
from lvlt.office.api.schemas import Page, answers, url_name_of
from notifications import models

# Not the enums themselves: the description knows a class by its name, which other apps use too.
NoticeState: Any = Literal[tuple(models.State.values)]
Change: Any = Literal[tuple(models.Change.values)]

router = Router(tags=["Notices"])


class Span(Schema):
    low_mhz: float
    high_mhz: float
    is_channel: bool = Field(description="One channel, and not a band that may hold several.")


class Frame(Schema):
    uplink_downlink: int | None
    special_subframe: int | None
    time_reference: str
    offset_us: float | None
    nr_pattern: str


class Notice(Correspondence):
    state: NoticeState
    party: Party = Field(description="The one that gives it.")
    kind: models.Use
    event: Change
    spans: list[Span]
    effective_on: date
    operator: str
    area: str
    note: str
    frame: Frame
    corrects_id: int | None
    told_on: date | None = Field(description="The day that ours left, or that theirs came.")
    acknowledged_on: date | None

    @staticmethod
    def resolve_spans(notice: models.Notice) -> list[dict[str, Any]]:
        return [
            {"low_mhz": s.band.low_mhz, "high_mhz": s.band.high_mhz, "is_channel": s.is_channel}
            for s in notice.declaration.spans
        ]


class WholeNotice(Papers, Notice):
    pass


class NoticePage(Page):
    items: list[Notice]


class NoticeFilter(CorrespondenceFilter):
    state: list[NoticeState] = []


@router.get("notices", response=answers(NoticePage))
def list_notices(request: HttpRequest, asked: Query[NoticeFilter]) -> dict[str, Any]:
    """Of synchronised use (§2.6) and of LTE (§2.7), ours and theirs."""
    return asked.page(request, asked.among(models.Notice.objects.all(), asked.state))


@router.get("notices/{int:id}", response=answers(WholeNotice), url_name=url_name_of(models.Notice))
def get_notice(request: HttpRequest, id: int) -> models.Notice:
    """With its documents and letters."""
    return get_object_or_404(models.Notice, pk=id)
