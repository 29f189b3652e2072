from typing import Any

from django.http import HttpRequest
from ninja import Field, Query, Router, Schema

from coordination.api.bodies import BODY_ERRORS, CELL_LIST_BODY, Columns, file_in, refuse_faults
from coordination.models import AntennaPattern
from coordination.register.quick_check import quick_check
from coordination.register.uploads import read_list
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.parties import Party
from lvlt.arrangement.pci import PciRule
from lvlt.office.api.limits import turn_for_a_list
from lvlt.office.api.schemas import answers
from lvlt.office.geography import predictor_for
from lvlt.office.models import Office, Version
from lvlt.office.models.records import reason_after_the_end

router = Router(tags=["Cells"])


class AssessedCell(Schema):
    """A row of the command `assess`. A margin is the limit less the field."""

    station: str
    cell: str
    border_dbuvm: float
    line_6km_dbuvm: float
    verdict: Verdict
    pci_rule: PciRule | None = Field(description="Null if the cell is not LTE.")
    pci_ok: bool | None
    border_limit_dbuvm: float
    border_margin_db: float
    line_6km_limit_dbuvm: float | None
    line_6km_margin_db: float | None
    pci_limit_dbuvm: float | None
    pci_margin_db: float | None
    margin_db: float
    country: Party
    operator: str
    synchronised: bool = Field(description="As the list says, whatever notices are in force.")
    worst_point_km: float
    worst_point_latitude: float
    worst_point_longitude: float
    worst_path_sea_share: float
    terrain_used: bool
    close_call: bool


class Basis(Schema):
    version: int = Field(description="Of the Arrangement: the one in force today.")
    border: str
    border_sha256: str
    terrain: str | None
    terrain_sha256: str | None
    terrain_credit: str | None


class Assessed(Schema):
    items: list[AssessedCell]
    remarks: list[str] = Field(description="What was assumed or ignored. Show them to the user.")
    basis: Basis


@router.post("assess", response=answers(Assessed, *BODY_ERRORS), openapi_extra=CELL_LIST_BODY)
def assess(request: HttpRequest, columns: Query[Columns]) -> dict[str, Any]:
    """Predicts and judges cells of either country, and stores nothing."""
    with turn_for_a_list():
        cell_list = read_list(file_in(request).content, None, columns.mapping)
        refuse_faults(cell_list)
        cells, version, margins = cell_list.cells, Version.on(), Office.current().margins
        predictor, patterns = predictor_for(version.terms), AntennaPattern.used_by(cells)
        rows, remarks = quick_check(cells, predictor, patterns, version.terms, margins)
    border, terrain = predictor.border, predictor.terrain
    return {
        "items": rows,
        "remarks": list(filter(None, [reason_after_the_end(), *cell_list.remarks, *remarks])),
        "basis": {
            "version": version.number,
            "border": border.name,
            "border_sha256": border.digest,
            "terrain": terrain and terrain.source,
            "terrain_sha256": terrain and terrain.digest,
            "terrain_credit": terrain and terrain.credit,
        },
    }
