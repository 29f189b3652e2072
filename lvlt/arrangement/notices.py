"""§2.6 and §2.7: what the Parties' notices leave in force on a day."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from itertools import groupby

from lvlt.arrangement.bands import Band, BandSet, to_khz
from lvlt.arrangement.parties import Party


class Kind(StrEnum):
    SYNCHRONISED = "synchronised"  # §2.6
    LTE = "lte"  # §2.7


@dataclass(frozen=True, order=True)
class Span:
    """A band, in which any centre frequency may be used, or one channel."""

    band: Band
    is_channel: bool = False

    def includes(self, other: "Span") -> bool:
        """Whether this allows every centre frequency that `other` does, where they overlap."""
        same_centre = other.is_channel and other.band.centre_mhz == self.band.centre_mhz
        return same_centre or not self.is_channel


@dataclass(frozen=True)
class Frame:
    """A TDD frame configuration. Any part may be left unsaid."""

    uplink_downlink: int | None = None
    special_subframe: int | None = None
    time_reference: str = ""
    offset_us: float | None = None
    nr_pattern: str = ""

    def conflicts_with(self, other: "Frame") -> bool:
        """Whether some part that both give differs, case and spacing aside."""
        pairs = zip(self._comparable(), other._comparable(), strict=True)
        return any(a != b for a, b in pairs if a not in (None, "") and b not in (None, ""))

    def _comparable(self) -> list[object]:
        parts = vars(self).values()
        return ["".join(p.split()).casefold() if isinstance(p, str) else p for p in parts]


@dataclass(frozen=True)
class Declaration:
    """What one issued or received notice says. `source` identifies it."""

    source: int
    party: Party
    kind: Kind
    begins: bool  # otherwise it cancels
    effective_on: date
    spans: tuple[Span, ...]
    frame: Frame = field(default_factory=Frame)

    @property
    def bands(self) -> BandSet:
        return BandSet.of(span.band for span in self.spans)


@dataclass(frozen=True)
class Holding:
    """What is left in force of one span of a notice."""

    declaration: Declaration
    span: Span
    left: BandSet


@dataclass(frozen=True)
class InForce:
    holdings: tuple[Holding, ...] = ()

    def of(self, party: Party, kind: Kind) -> list[Holding]:
        return [
            h for h in self.holdings if (h.declaration.party, h.declaration.kind) == (party, kind)
        ]

    def bands(self, party: Party, kind: Kind) -> BandSet:
        return BandSet.of(band for holding in self.of(party, kind) for band in holding.left)

    def shared_with(self, other: "InForce") -> "InForce":
        """These holdings, cut down to what `other` holds as well."""

        def confirmed(holding: Holding) -> BandSet:
            said = holding.declaration
            return BandSet.of(
                band
                for rival in other.of(said.party, said.kind)
                if rival.declaration.frame == said.frame
                and (said.kind is Kind.SYNCHRONISED or rival.span.includes(holding.span))
                for band in rival.left
            )

        cut = (replace(h, left=h.left & confirmed(h)) for h in self.holdings)
        return InForce(tuple(holding for holding in cut if holding.left))

    def frame_conflicts(self) -> BandSet:
        return BandSet.of(
            band
            for latvian in self.of(Party.LVA, Kind.SYNCHRONISED)
            for lithuanian in self.of(Party.LTU, Kind.SYNCHRONISED)
            if latvian.declaration.frame.conflicts_with(lithuanian.declaration.frame)
            for band in latvian.left & lithuanian.left
        )

    def synchronised(self) -> BandSet:
        """Synchronisation belongs to a pair: both must have notified it, with frames that match."""
        both = self.bands(Party.LVA, Kind.SYNCHRONISED) & self.bands(Party.LTU, Kind.SYNCHRONISED)
        return both - self.frame_conflicts()

    def uses_lte_on(self, party: Party, centre_mhz: float) -> bool:
        """Footnote 3: by a channel with this centre, whatever its width, or a band around it."""
        centre_khz = to_khz(centre_mhz)
        around_centre = Band(centre_khz - 1, centre_khz + 1)
        return BandSet.of(
            band
            for holding in self.of(party, Kind.LTE)
            if not holding.span.is_channel or to_khz(holding.span.band.centre_mhz) == centre_khz
            for band in holding.left
        ).covers(around_centre)


def in_force_on(day: date, declarations: Iterable[Declaration]) -> InForce:
    """The order in which the notices were entered makes no difference."""

    def order(declaration: Declaration) -> tuple[Party, Kind, date]:
        return declaration.party, declaration.kind, declaration.effective_on

    lanes: dict[tuple[Party, Kind], list[Holding]] = {}
    effective = sorted((d for d in declarations if d.effective_on <= day), key=order)
    for (party, kind, _), of_one_day in groupby(effective, key=order):
        lanes[party, kind] = _after(lanes.get((party, kind), []), list(of_one_day))
    return InForce(tuple(holding for lane in lanes.values() for holding in lane))


def _after(holdings: list[Holding], of_one_day: list[Declaration]) -> list[Holding]:
    """A cancellation ends what was in force before that day, so that a band can be cancelled and
    begun anew on one day. Where nothing was in force, it cuts that day's beginnings instead.
    """
    cancelled = BandSet.of(band for d in of_one_day if not d.begins for band in d.bands)
    before = BandSet.of(band for holding in holdings for band in holding.left)
    begun = [
        Holding(declaration, span, BandSet.of([span.band]) - (cancelled - before))
        for declaration in sorted(of_one_day, key=lambda d: d.source)
        if declaration.begins
        for span in declaration.spans
    ]
    # A later frame configuration replaces an earlier one. LTE channels may overlap, and all stay.
    superseded = BandSet.of(
        band for h in begun if h.declaration.kind is Kind.SYNCHRONISED for band in h.left
    )
    kept = [replace(holding, left=holding.left - cancelled - superseded) for holding in holdings]
    return [holding for holding in kept + begun if holding.left]
