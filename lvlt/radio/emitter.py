"""What a prediction needs to know of a cell."""

from dataclasses import dataclass

from lvlt.arrangement.parties import Party


@dataclass(frozen=True)
class Pattern:
    """A measured antenna: loss in dB below the peak, at each whole degree from 0 to 359.

    Horizontal 0 is the azimuth, clockwise. Vertical 0 is the horizon and 90 the ground.
    """

    horizontal_db: tuple[float, ...]
    vertical_db: tuple[float, ...]


@dataclass(frozen=True)
class Transmitter:
    antenna_height_m: float
    erp_dbw: float
    effective_height_m: float | None = None
    azimuth_deg: float | None = None  # None: omnidirectional
    beamwidth_deg: float | None = None
    downtilt_deg: float = 0.0  # with a pattern, the mechanical tilt only
    vertical_beamwidth_deg: float | None = None  # None: no vertical loss
    pattern: Pattern | None = None


@dataclass(frozen=True)
class Emitter:
    """One cell: transmitters at one site, on one carrier, whose fields add as powers (§2.3)."""

    party: Party
    latitude: float
    longitude: float
    frequency_mhz: float
    transmitters: tuple[Transmitter, ...]
