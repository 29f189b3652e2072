"""Complaints in the API. It only presents, as `admin` does."""

from datetime import date
from typing import Any, Literal

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from interference import models
from interference.models.complaints import State
from lvlt.office.api.records import Correspondence, CorrespondenceFilter, Document, Papers
from lvlt.office.api.schemas import Page, answers, url_name_of

# Not the enum itself: the description knows a class by its name, which other apps use too.
ComplaintState: Any = Literal[tuple(State.values)]

router = Router(tags=["Complaints"])


class Complaint(Correspondence):
    state: ComplaintState
    is_unsent: bool = Field(description="The state is `reported`, but the report has not gone.")
    place: str
    frequency_mhz: float | None
    bandwidth_mhz: float | None
    nature: str
    safety: bool = Field(description="Whether a safety service suffers.")
    source_id: int | None = Field(description="The cell that is suspected.")
    victim_id: int | None = Field(description="The cell that is interfered with.")
    latitude: float | None = Field(description="Of the middle of the readings.")
    longitude: float | None
    received_on: date | None
    referred_on: date | None
    closed_on: date | None


class Report(Schema):
    revision: int = Field(description="0 for the first.")
    issued_on: date
    median_dbuvm: float | None
    evidence_stands: bool = Field(description="Whether its readings meet §3.4.")
    document: Document


class Measure(Schema):
    taken_on: date
    cell_id: int | None
    cell_name: str
    action: str
    effect: str
    told: bool = Field(description="Whether both Parties know of it.")


class WholeComplaint(Papers, Complaint):
    reports: list[Report] = Field(description="Ours, in the form of Appendix 10.")
    measures: list[Measure]


class ComplaintPage(Page):
    items: list[Complaint]


class ComplaintFilter(CorrespondenceFilter):
    state: list[ComplaintState] = []


@router.get("complaints", response=answers(ComplaintPage))
def list_complaints(request: HttpRequest, asked: Query[ComplaintFilter]) -> dict[str, Any]:
    """Of harmful interference (§3.4, §3.5), ours and theirs."""
    return asked.page(request, asked.among(models.Complaint.objects.all(), asked.state))


@router.get(
    "complaints/{int:id}", response=answers(WholeComplaint), url_name=url_name_of(models.Complaint)
)
def get_complaint(request: HttpRequest, id: int) -> models.Complaint:
    """With its reports, measures, documents and letters."""
    return get_object_or_404(models.Complaint, pk=id)
