"""The field of one cell at any receivers: P.1546, the sea, the ground and the antennas together."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from lvlt.radio import p1546
from lvlt.radio.antenna import Antenna
from lvlt.radio.border import Border
from lvlt.radio.curves import Curves
from lvlt.radio.emitter import Emitter
from lvlt.radio.geodesy import DEGREES, Floats, Viewpoint
from lvlt.radio.ground import EVERY_SAMPLE, Ground
from lvlt.radio.sea import Coast, SeaView
from lvlt.radio.terrain import Terrain

TIME_PERCENT = 10  # §1.3
RECEIVER_HEIGHT_M = 3.0  # §1.3
_NEPERS_PER_DB = math.log(10) / 10


@dataclass(frozen=True)
class Mast:
    """The transmitters of a cell at one height, which share their paths."""

    antenna_height_m: float
    effective_height_m: float
    erp_dbkw: dict[Antenna, float]


@dataclass(frozen=True)
class Arrival:
    """What reaches the receivers from one mast, for 1 kW and before the antenna's pattern."""

    mast: Mast
    field_dbuvm: Floats
    depression_deg: Floats


@dataclass(frozen=True)
class Reception:
    bearing_deg: Floats
    sea_share: Floats
    arrivals: list[Arrival]

    def field_dbuvm(self, turn_deg: Floats | float = 0.0, tilt_deg: Floats | float = 0.0) -> Floats:
        """The cell's field, or what it would be with every antenna turned or tilted further."""
        return power_sum_db(
            arrival.field_dbuvm
            + erp_dbkw
            - antenna.loss_db(self.bearing_deg - turn_deg, arrival.depression_deg - tilt_deg)
            for arrival in self.arrivals
            for antenna, erp_dbkw in arrival.mast.erp_dbkw.items()
        )


def power_sum_db(levels_db: Iterable[Floats]) -> Floats:
    """§2.3: the fields of a cell's transmitters add as powers."""
    return reduce(
        lambda a, b: np.logaddexp(a * _NEPERS_PER_DB, b * _NEPERS_PER_DB) / _NEPERS_PER_DB,
        levels_db,
    )


class Site:
    """Holds what one prediction works out about its cell. Not shared between threads."""

    def __init__(self, emitter: Emitter, border: Border, terrain: Terrain | None) -> None:
        _check(emitter)
        self.emitter = emitter
        self.border = border
        self.viewpoint = Viewpoint(emitter.latitude, emitter.longitude)
        self.masts = _masts(emitter)
        self.ground: Ground | None = None
        self._gaps: set[str] = set()
        if terrain:
            site_m = terrain.heights_m(emitter.latitude, emitter.longitude, self._gaps).item()
            if not math.isnan(site_m):
                self.ground = Ground(terrain, self.viewpoint, site_m)

    @property
    def terrain_gaps(self) -> tuple[str, ...]:
        return tuple(sorted(self.ground.gaps if self.ground else self._gaps))

    @cached_property
    def inland_km(self) -> float:
        """A floor under the distance to the sea."""
        if self.border.at_sea(self.emitter.latitude, self.emitter.longitude):
            return 0.0
        return self.border.derived(Coast).at_least_km(self.viewpoint.origin_km).item()

    @cached_property
    def _sea(self) -> SeaView:
        return SeaView(self.border.derived(Coast), self.viewpoint)

    def land_paths(
        self, mast: Mast, distance_km: Floats, height_m: float = RECEIVER_HEIGHT_M
    ) -> p1546.Paths:
        return p1546.Paths(
            self.emitter.frequency_mhz,
            TIME_PERCENT,
            distance_km,
            mast.antenna_height_m,
            mast.effective_height_m,
            height_m,
        )

    def reception(
        self,
        distance_km: Floats,
        bearing_deg: Floats,
        height_m: float = RECEIVER_HEIGHT_M,
        ground_samples: Floats = EVERY_SAMPLE,
    ) -> Reception:
        curves = Curves.for_band()
        sea_share, at_sea = self._sea.along(distance_km, bearing_deg)
        if self.ground:
            receivers = self.ground.at_receivers(distance_km, bearing_deg, height_m, ground_samples)
        arrivals = []
        for mast in self.masts:
            paths = flat = self.land_paths(mast, distance_km, height_m)
            if sea_share.any():
                paths = flat = replace(flat, sea_share=sea_share, receiver_at_sea=at_sea)
            if self.ground:
                effective_m, relief, has_gaps = self.ground.relief(
                    mast.antenna_height_m, distance_km, bearing_deg, receivers, sea_share >= 1
                )
                paths = replace(flat, effective_height_m=effective_m, relief=relief)
            field = p1546.field_dbuvm(curves, paths)
            if self.ground and has_gaps.any():
                # What is known of the ground may raise such a field, but not lower it.
                field = np.where(
                    has_gaps, np.maximum(field, p1546.field_dbuvm(curves, flat)), field
                )
            depression_deg = np.arctan2(paths.drop_m / 1000, distance_km) * DEGREES
            arrivals.append(Arrival(mast, field, depression_deg))
        return Reception(bearing_deg, sea_share, arrivals)


def _masts(emitter: Emitter) -> list[Mast]:
    masts: dict[tuple[float, float], Mast] = {}
    for transmitter in emitter.transmitters:
        height_m, effective_m = transmitter.antenna_height_m, transmitter.effective_height_m
        heights_m = height_m, height_m if effective_m is None else effective_m
        powers = masts.setdefault(heights_m, Mast(*heights_m, {})).erp_dbkw
        antenna, erp_dbkw = Antenna.of(transmitter), transmitter.erp_dbw - 30
        if antenna in powers:
            erp_dbkw = 10 * math.log10(10 ** (powers[antenna] / 10) + 10 ** (erp_dbkw / 10))
        powers[antenna] = erp_dbkw
    return list(masts.values())


def _check(emitter: Emitter) -> None:
    """A NaN compares as below every limit, so it must never get as far as a verdict."""
    if not emitter.transmitters:
        raise ValueError("A cell needs at least one transmitter.")
    for part in (emitter, *emitter.transmitters):
        for name, value in vars(part).items():
            if isinstance(value, float) and not math.isfinite(value):
                raise ValueError(f"{name} must be a finite number, not {value}.")
