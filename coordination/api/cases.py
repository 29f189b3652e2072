from datetime import date
from typing import Any, Literal

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from coordination import models
from coordination.api.cells import Parameters
from coordination.models.states import REPLIES, Outcome, State
from lvlt.arrangement.acts import Kind
from lvlt.office.api.records import Correspondence, CorrespondenceFilter, Papers
from lvlt.office.api.schemas import Id, Page, answers, url_name_of

# Not the enums themselves: the description knows a class by its name, which other apps use too.
CaseState: Any = Literal[tuple(State.values)]
ActKind: Any = Literal[tuple(kind.value for kind in Kind)]

router = Router(tags=["Cases"])


class Case(Correspondence):
    state: CaseState
    title: str
    round: int
    received_on: date | None = Field(description="Of the request, in the present round.")
    last_day: date | None = Field(description="For a reply, before it is deemed coordinated.")
    decided_on: date | None


class RequestedCell(Schema):
    round: int
    cell_id: int | None = Field(description="Null for theirs, until it joins the register.")
    station: str
    cell: str
    operator: str
    outcome: Outcome
    remark: str = Field(description="The conditions or the reasons of the answer.")
    max_erp_dbw: float | None
    decided_on: date | None
    border_dbuvm: float
    parameters: Parameters = Field(description="As requested; in a draft, as they are now.")


class Act(Schema):
    round: int
    kind: ActKind
    effective_on: date | None = Field(description="Null while our letter has not gone.")
    struck: bool


class WholeCase(Papers, Case):
    cells: list[RequestedCell]
    acts: list[Act] = Field(description="What each Party did, as last corrected.")

    @staticmethod
    def resolve_cells(case: models.Case) -> list[dict[str, Any]]:
        return list(map(_requested, case.items.select_related("assessment", "cell__assessment")))

    @staticmethod
    def resolve_acts(case: models.Case) -> list[models.Act]:
        return case.present_acts()


class CasePage(Page):
    items: list[Case]


class CaseFilter(CorrespondenceFilter):
    state: list[CaseState] = []
    cell: Id | None = Field(None, description="The id of a cell that it is about.")


def _requested(item: models.Item) -> dict[str, Any]:
    record = item.shown.record
    # Until our answer has gone, these two columns hold its draft, which binds nobody.
    is_answered = item.outcome in REPLIES
    return {
        **{name: getattr(item, name) for name in ("round", "cell_id", "outcome", "decided_on")},
        **{name: getattr(record, name) for name in ("station", "cell", "operator")},
        "remark": item.remark if is_answered else "",
        "max_erp_dbw": item.max_erp_dbw if is_answered else None,
        "border_dbuvm": round(item.shown.border_dbuvm, 2),
        "parameters": record,
    }


@router.get("cases", response=answers(CasePage))
def list_cases(request: HttpRequest, asked: Query[CaseFilter]) -> dict[str, Any]:
    """Requests for coordination (§3.1–3.3), ours and theirs."""
    cases = asked.among(models.Case.objects.all(), asked.state)
    if asked.cell is not None:
        cases = cases.filter(pk__in=models.Item.objects.filter(cell=asked.cell).values("case"))
    return asked.page(request, cases)


@router.get("cases/{int:id}", response=answers(WholeCase), url_name=url_name_of(models.Case))
def get_case(request: HttpRequest, id: int) -> models.Case:
    """With the cells of every round, its acts, documents and letters."""
    return get_object_or_404(models.Case, pk=id)
