from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.utils import timezone
from ninja import Field, Query, Router, Schema
from pydantic import field_validator

from coordination.models import Cell, PciStanding, Standing
from coordination.register.days import CellOnDay, standings_on
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import ENTRY_INTO_FORCE
from lvlt.audit.keys import key_of
from lvlt.formats.records import Technology
from lvlt.formats.values.parsing import parse_name
from lvlt.office.api.schemas import Day, Id, Page, Paging, address_of, answers, url_name_of

JUDGED_AT_ONCE = 2000

router = Router(tags=["Cells"])


class Transmitter(Schema):
    antenna_height_m: float
    erp_dbw: float
    effective_height_m: float | None
    azimuth_deg: float | None
    beamwidth_deg: float | None
    downtilt_deg: float | None
    vertical_beamwidth_deg: float | None
    antenna_pattern: str
    polarisation: str
    gain_dbi: float | None


class Parameters(Schema):
    latitude: float
    longitude: float
    frequency_mhz: float
    bandwidth_mhz: float
    technology: Technology
    pci: int | None
    synchronised: bool = Field(description="As declared.")
    coverage_km: float | None
    in_service: date | None
    transmitters: list[Transmitter]


class CellStanding(Schema):
    """A row of the command `standing`, with the parameters and the field of that day."""

    id: int
    url: str
    station: str
    cell: str
    operator: str
    country: Party
    on_air: bool = Field(description="Whether the Arrangement lets it be on air.")
    standing: Standing
    reference: str = Field(description="Of the case on which the standing rests, if any.")
    max_erp_dbw: float | None = Field(
        description="The other Party's cap on the e.r.p., if it set one."
    )
    decided_on: date | None
    erp_dbw: float
    verdict: Verdict
    pci_standing: PciStanding
    border_dbuvm: float
    parameters: Parameters


class CellPage(Page):
    on: date
    items: list[CellStanding]


class OnDay(Schema):
    on: Day | None = Field(None, description="The day asked about. Today if left out.")
    as_known: bool = Field(False, description="Only by what was on file on that day.")

    @field_validator("on")
    @classmethod
    def _under_the_arrangement(cls, day: date | None) -> date | None:
        if day and day < ENTRY_INTO_FORCE:
            raise ValueError(f"The Arrangement came into force on {ENTRY_INTO_FORCE}.")
        return day

    @property
    def day(self) -> date:
        return self.on or timezone.localdate()


class CellFilter(OnDay, Paging):
    operator: str | None = None
    station: str | None = None
    cell: str | None = None
    country: Party | None = None
    cell_list: Id | None = Field(None, description="The id of an imported list that named it.")
    standing: list[Standing] = []
    pci_standing: list[PciStanding] = []
    on_air: bool | None = None

    def candidates(self) -> QuerySet[Cell]:
        """By what is the same on every day."""
        names = {
            "station__operator__name": self.operator,
            "station__name": self.station,
            "name": self.cell,
            "station__country": self.country,
        }
        wanted = {field: parse_name(name) for field, name in names.items() if name is not None}
        cells = Cell.objects.exclude(from_history=True, retired=True).filter(**wanted)
        return cells if self.cell_list is None else cells.filter(uploads=self.cell_list)

    def admits(self, one: CellOnDay) -> bool:
        ruling = one.ruling
        return (
            (not self.standing or ruling.standing in self.standing)
            and (not self.pci_standing or ruling.pci_standing in self.pci_standing)
            and self.on_air in (None, ruling.on_air)
        )


@router.get("cells", response=answers(CellPage, 409))
def list_cells(request: HttpRequest, asked: Query[CellFilter]) -> dict[str, Any]:
    """Whether each cell of the register may be on air, today or on another day."""
    day = asked.day
    found = ((one.cell.pk, _shown(one)) for one in _judged(asked, day) if asked.admits(one))
    return asked.page_of(request, found) | {"on": day}


@router.get("cells/{int:id}", response=answers(CellStanding, 409), url_name=url_name_of(Cell))
def get_cell(request: HttpRequest, id: int, asked: Query[OnDay]) -> dict[str, Any]:
    """One cell. It is not found on a day before its parameters were known."""
    itself = Cell.objects.filter(pk=id)
    if not (found := itself.exists() and standings_on(itself, asked.day, asked.as_known)):
        raise Http404
    return _shown(found[0])


def _judged(asked: CellFilter, day: date) -> Iterator[CellOnDay]:
    """In batches, so that a page does not cost as much as the whole register."""
    pks = asked.remaining(asked.candidates()).values_list("pk", flat=True)
    batch = list(pks[: asked.limit + 1])
    while batch:
        cells = Cell.objects.filter(pk__in=batch).order_by("pk")
        yield from standings_on(cells, day, asked.as_known)
        batch = list(pks.filter(pk__gt=batch[-1])[:JUDGED_AT_ONCE])


def _shown(one: CellOnDay) -> dict[str, Any]:
    return one.as_row() | {
        "id": one.cell.pk,
        "url": address_of(key_of(one.cell)),
        "on_air": one.ruling.on_air,  # not the command's "no", which most languages take for true
        "border_dbuvm": round(one.assessment.border_dbuvm, 2),
        "parameters": one.assessment.record,
    }
