"""Cells as files describe them. The names are the columns of the clean cell list."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from lvlt.arrangement.parties import Party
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
    # Where the record came from, which is no part of the cell itself.
    action: Action = field(default=Action.ADD, compare=False)
    reference: str = field(default="", compare=False)  # t_adm_ref_id
    target_reference: str = field(default="", compare=False)  # t_trg_adm_ref_id
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    row: int = field(default=0, compare=False)

    def emitter(self, patterns: Mapping[str, Pattern]) -> Emitter:
        transmitters = tuple(
            Transmitter(
                antenna_height_m=given.antenna_height_m,
                erp_dbw=given.erp_dbw,
                effective_height_m=given.effective_height_m,
                azimuth_deg=given.azimuth_deg,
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
