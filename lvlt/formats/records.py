"""Cells as files describe them. The names are the columns of the clean cell list."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Literal

from lvlt.arrangement.parties import Party
from lvlt.formats.faults import Fault
from lvlt.radio.emitter import Emitter, Pattern, Transmitter


class Technology(StrEnum):
    LTE = "LTE"
    NR = "NR"
    OTHER = "other"


class Action(StrEnum):
    """What a T12 notice asks for. Every row of a cell list is an ADD."""

    ADD = "ADD"
    MODIFY = "MODIFY"
    SUPPRESS = "SUPPRESS"


@dataclass(frozen=True)
class TransmitterRecord:
    antenna_height_m: float
    erp_dbw: float
    effective_height_m: float | None = None
    azimuth_deg: float | None = None
    beamwidth_deg: float | None = None
    downtilt_deg: float | None = None
    vertical_beamwidth_deg: float | None = None
    antenna_pattern: str = ""
    polarisation: str = ""
    gain_dbi: float | None = None

    @property
    def all_round(self) -> bool:
        """Planning tools write an omnidirectional antenna as azimuth 0 and beamwidth 360."""
        return self.beamwidth_deg == 360 and not self.antenna_pattern


@dataclass(frozen=True)
class CellRecord:
    station: str
    cell: str
    operator: str
    country: Party
    latitude: float
    longitude: float
    frequency_mhz: float
    bandwidth_mhz: float
    technology: Technology
    pci: int | None
    synchronised: bool
    transmitters: tuple[TransmitterRecord, ...]
    coverage_km: float | None = None
    in_service: date | None = None
    out_of_use: bool = field(default=False, compare=False)  # for the register; it moves no field
    # Where the record came from, which is no part of the cell itself.
    action: Action = field(default=Action.ADD, compare=False)
    reference: str = field(default="", compare=False)  # t_adm_ref_id
    target_reference: str = field(default="", compare=False)  # t_trg_adm_ref_id
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    row: int = field(default=0, compare=False)
    stated_border_dbuvm: float | None = field(default=None, compare=False)  # the sender's own

    def emitter(self, patterns: Mapping[str, Pattern]) -> Emitter:
        transmitters = tuple(
            Transmitter(
                antenna_height_m=given.antenna_height_m,
                erp_dbw=given.erp_dbw,
                effective_height_m=given.effective_height_m,
                azimuth_deg=None if given.all_round else given.azimuth_deg,
                beamwidth_deg=given.beamwidth_deg,
                downtilt_deg=given.downtilt_deg or 0.0,
                vertical_beamwidth_deg=given.vertical_beamwidth_deg,
                pattern=patterns[given.antenna_pattern] if given.antenna_pattern else None,
            )
            for given in self.transmitters
        )
        return Emitter(
            self.country, self.latitude, self.longitude, self.frequency_mhz, transmitters
        )


@dataclass(frozen=True)
class Target:
    """An earlier assignment that a T12 notice names by frequency and position."""

    frequency_mhz: float
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Withdrawal:
    """A T12 SUPPRESS or WITHDRAW notice, which names an earlier one and has no technical data."""

    target_reference: str
    station: str
    row: int


@dataclass(frozen=True)
class Column:
    """How one column of a file was understood."""

    header: str
    meaning: str | None  # None: ignored
    note: str = ""
    asked: bool = field(default=False, compare=False)  # nothing is read until the officer chooses


@dataclass
class CellList:
    cells: list[CellRecord] = field(default_factory=list)  # the faultless ones, in file order
    faults: list[Fault] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    kind: Literal["csv", "xlsx", "t12"] = "csv"  # xlsx stands for any workbook, csv for JSON
    withdrawals: list[Withdrawal] = field(default_factory=list)
    targets: dict[str, Target] = field(default_factory=dict)  # by the text in `target_reference`
    operators: set[str] = field(default_factory=set)  # named in any row, faulty or not
