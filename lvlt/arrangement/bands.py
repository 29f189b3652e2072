"""Stretches of spectrum, held in whole kilohertz so that edges meet exactly."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass


def to_khz(mhz: float) -> int:
    return round(mhz * 1000)


def format_mhz(mhz: float) -> str:
    return f"{mhz:.3f}".rstrip("0").rstrip(".")


@dataclass(frozen=True, order=True)
class Band:
    low_khz: int
    high_khz: int

    @classmethod
    def between(cls, low_mhz: float, high_mhz: float) -> "Band":
        return cls(to_khz(low_mhz), to_khz(high_mhz))

    @classmethod
    def channel(cls, centre_mhz: float, width_mhz: float) -> "Band":
        return cls.between(centre_mhz - width_mhz / 2, centre_mhz + width_mhz / 2)

    @property
    def low_mhz(self) -> float:
        return self.low_khz / 1000

    @property
    def high_mhz(self) -> float:
        return self.high_khz / 1000

    @property
    def centre_mhz(self) -> float:
        return (self.low_khz + self.high_khz) / 2000

    @property
    def width_mhz(self) -> float:
        return (self.high_khz - self.low_khz) / 1000

    def contains(self, other: "Band") -> bool:
        return self.low_khz <= other.low_khz and other.high_khz <= self.high_khz

    def overlaps(self, other: "Band") -> bool:
        """Bands that only touch do not overlap."""
        return self.low_khz < other.high_khz and other.low_khz < self.high_khz

    def __str__(self) -> str:
        return f"{format_mhz(self.low_mhz)}–{format_mhz(self.high_mhz)} MHz"


@dataclass(frozen=True)
class BandSet:
    """Separate bands in rising order. Build one with `of`, which joins neighbours."""

    bands: tuple[Band, ...] = ()

    @classmethod
    def of(cls, bands: Iterable[Band]) -> "BandSet":
        joined: list[Band] = []
        for band in sorted(bands):
            if band.low_khz >= band.high_khz:
                continue
            if joined and band.low_khz <= joined[-1].high_khz:
                joined[-1] = Band(joined[-1].low_khz, max(joined[-1].high_khz, band.high_khz))
            else:
                joined.append(band)
        return cls(tuple(joined))

    def covers(self, band: Band) -> bool:
        return any(own.contains(band) for own in self.bands)

    def __or__(self, other: "BandSet") -> "BandSet":
        return BandSet.of(self.bands + other.bands)

    def __and__(self, other: "BandSet") -> "BandSet":
        return BandSet.of(
            Band(max(a.low_khz, b.low_khz), min(a.high_khz, b.high_khz))
            for a in self.bands
            for b in other.bands
        )

    def __sub__(self, other: "BandSet") -> "BandSet":
        left = self
        for cut in other.bands:
            left = BandSet.of(
                piece
                for band in left.bands
                for piece in (
                    Band(band.low_khz, min(band.high_khz, cut.low_khz)),
                    Band(max(band.low_khz, cut.high_khz), band.high_khz),
                )
            )
        return left

    def __iter__(self) -> Iterator[Band]:
        return iter(self.bands)

    def __bool__(self) -> bool:
        return bool(self.bands)

    def __str__(self) -> str:
        return ", ".join(map(str, self.bands))
