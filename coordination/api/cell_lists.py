from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema, Status

from coordination.api.bodies import BODY_ERRORS, CELL_LIST_BODY, Columns, file_in, refuse_faults
from coordination.models import Upload
from coordination.register import importing, lists
from coordination.register.foresight import foresee_list
from coordination.register.submitting import Submission, submit
from lvlt.audit.keys import key_of
from lvlt.formats.values.parsing import parse_name
from lvlt.office.api.access import Token, token_of
from lvlt.office.api.limits import turn_for_a_list
from lvlt.office.api.records import Document, Record
from lvlt.office.api.schemas import Page, Paging, address_of, answers, url_name_of
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE

router = Router(tags=["Cell lists"])


class Counts(Schema):
    new: int
    changed: int
    unchanged: int


class CellList(Record):
    name: str
    state: str = Field(json_schema_extra={"enum": list(Upload.State.values)})
    uploaded_at: datetime
    operator_name: str
    done: int = Field(description="Cells predicted so far, of `total`.")
    total: int
    counts: Counts | None = Field(description="Once it is imported.")
    error: str = Field(description="Why it failed. Then nothing of it was stored.")

    @staticmethod
    def resolve_counts(upload: Upload) -> dict[str, int] | None:
        return upload.counts or None


class CellListWithFile(CellList):
    document: Document


class Submitted(Schema):
    cell_list: CellList
    remarks: list[str] = Field(description="What was assumed or ignored.")


class CellListPage(Page):
    items: list[CellList]


class NamedCell(Schema):
    id: int | None = Field(description="Null for a new cell.")
    station: str
    cell: str


class PlannedCell(NamedCell):
    row: int
    operator: str
    changes: dict[str, list[Any]] = Field(description="By column, its value before and after.")


class Move(Schema):
    station: str
    distance_m: int


class ChangedStanding(Schema):
    cell: str
    before: list[str] = Field(description="In words, as the pages show it.")
    after: list[str]


class ReadColumn(Schema):
    header: str
    meaning: str | None = Field(description="Null if it is ignored.")


class DryRun(Schema):
    counts: Counts
    items: list[PlannedCell] = Field(description="The new and the changed cells.")
    moves: list[Move] = Field(description="Known stations that would move.")
    standings: list[ChangedStanding] = Field(description="Known cells whose standing would change.")
    unforeseen: int = Field(description="Changed cells that were too many to predict for this.")
    suppressed: list[str] = Field(description="The references that T12 notices take out of use.")
    missing: list[NamedCell] = Field(description="Its operators' cells in use that it lacks.")
    retire: str | None = Field(description="Import with this to take `missing` out of use.")
    columns: list[ReadColumn]
    remarks: list[str]


class Reading(Columns):
    operator: str = Field("", max_length=200, description="For rows that name none.")


class Importing(Reading):
    retire: str = Field("", description="From a dry run, if the list is the whole network.")


def _read(request: HttpRequest, asked: Reading) -> Submission:
    refuse_after_the_end()
    submission = Submission.read(file_in(request), parse_name(asked.operator)[:200], asked.mapping)
    refuse_faults(submission.cell_list)
    return submission


@router.post(
    "cell-lists/dry-run",
    auth=Token(PREPARE),
    response=answers(DryRun, 403, *BODY_ERRORS),
    openapi_extra=CELL_LIST_BODY,
)
def try_cell_list(request: HttpRequest, asked: Query[Reading]) -> dict[str, Any]:
    """What an import of this list would change. It stores nothing, and needs an Officer."""
    with turn_for_a_list():
        submission = _read(request, asked)
        cell_list, planned, missing = submission.cell_list, submission.planned, submission.missing
        foresight = foresee_list(planned, cell_list.withdrawals)
    return {
        "counts": importing.count(planned),
        "items": [_planned(one) for one in planned if not one.is_unchanged],
        "moves": [
            {"station": s.name, "distance_m": round(m)} for s, _to, m in lists.moves(planned)
        ],
        "standings": [
            {
                "cell": one.label,
                "before": [str(badge.label) for badge in one.before],
                "after": [str(badge.label) for badge in one.after],
            }
            for one in foresight.moved
        ],
        "unforeseen": len(foresight.unforeseen),
        "suppressed": [withdrawal.target_reference for withdrawal in cell_list.withdrawals],
        "missing": [{"id": c.pk, "station": c.station.name, "cell": c.name} for c in missing],
        "retire": lists.fingerprint(missing) if missing else None,
        "columns": cell_list.columns,
        "remarks": submission.remarks,
    }


def _planned(one: importing.Planned) -> dict[str, Any]:
    named = {name: getattr(one.record, name) for name in ("row", "operator", "station", "cell")}
    return named | {"id": one.cell and one.cell.pk, "changes": one.changes}


@router.post(
    "cell-lists",
    auth=Token(PREPARE, writes=True),
    response=answers({201: Submitted, 202: Submitted}, 403, *BODY_ERRORS),
    openapi_extra=CELL_LIST_BODY,
)
def import_cell_list(request: HttpRequest, response: HttpResponse, asked: Query[Importing]) -> Any:
    """Imports our own cells, all or nothing. It needs an Officer, and a token that may write.

    201: it is imported. 202: the worker has it, so poll `Location` while `state` is `importing`.
    """
    with turn_for_a_list():
        submission = _read(request, asked)
        remarks = submission.remarks  # of the register as it was
        upload = submit(submission, token_of(request), asked.retire)
    if upload.state == Upload.State.FAILED:
        raise Refused(upload.error)
    response["Location"] = address_of(key_of(upload)) or ""
    body = {"cell_list": upload, "remarks": remarks}
    return Status(201 if upload.state == Upload.State.IMPORTED else 202, body)


@router.get("cell-lists", response=answers(CellListPage))
def list_cell_lists(request: HttpRequest, asked: Query[Paging]) -> dict[str, Any]:
    """Those that came through the API, the pages or a command."""
    return asked.page(request, Upload.objects.all())


@router.get("cell-lists/{int:id}", response=answers(CellListWithFile), url_name=url_name_of(Upload))
def get_cell_list(request: HttpRequest, id: int) -> Upload:
    """How far its import has come."""
    return get_object_or_404(Upload, pk=id)
