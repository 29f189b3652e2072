"""§2.6 and §2.7: what the Parties' notices leave in force on a day."""

from collections.abc import Iterable, Iterator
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

    def meets(self, other: "Span") -> bool:
        """Channels on different centres are different uses of LTE, even where they overlap."""
        return self.includes(other) or other.includes(self)


@dataclass(frozen=True)
class Frame:
    """A TDD frame configuration. Any part may be left unsaid."""

    uplink_downlink: int | None = None
    special_subframe: int | None = None
    time_reference: str = ""
    offset_us: float | None = None
    nr_pattern: str = ""

    def __bool__(self) -> bool:
        return any(part not in (None, "") for part in self._comparable())

    def adds_to(self, earlier: "Frame") -> bool:
        return bool(self) and self._comparable() != earlier._comparable()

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
    def uses(self) -> tuple[Span, ...]:
        """Centre frequencies matter only for LTE: a synchronised channel is just a band."""
        return self.spans if self.kind is Kind.LTE else tuple(Span(s.band) for s in self.spans)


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
        return _held(self.of(party, kind))

    def shared_with(self, other: "InForce") -> "InForce":
        """What both hold. The frames of both are kept, so that either can raise a conflict."""
        known = {holding.declaration for holding in self.holdings}
        frames = [h for h in other._within(self) if h.declaration.frame]
        return InForce((*self._within(other), *(h for h in frames if h.declaration not in known)))

    def _within(self, other: "InForce") -> Iterator[Holding]:
        for holding in self.holdings:
            rivals = other.of(holding.declaration.party, holding.declaration.kind)
            if left := holding.left & _held(h for h in rivals if h.span.includes(holding.span)):
                yield replace(holding, left=left)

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
        return _held(
            holding
            for holding in self.of(party, Kind.LTE)
            if not holding.span.is_channel or to_khz(holding.span.band.centre_mhz) == centre_khz
        ).covers(around_centre)

    def aligned_lte_bands(self) -> BandSet:
        """Where both Parties may use LTE on any centre."""
        latvian, lithuanian = (
            _held(h for h in self.of(party, Kind.LTE) if not h.span.is_channel) for party in Party
        )
        return latvian & lithuanian

    def aligned_lte_centres_mhz(self) -> list[float]:
        """The centres of notified channels on which both Parties use LTE."""
        centres = {h.span.band.centre_mhz for h in self.holdings if h.span.is_channel}
        return sorted(mhz for mhz in centres if all(self.uses_lte_on(p, mhz) for p in Party))


def in_force_on(day: date, declarations: Iterable[Declaration]) -> InForce:
    """The order in which the notices were entered makes no difference."""
    lanes: dict[tuple[Party, Kind], list[Holding]] = {}
    effective = sorted((d for d in declarations if d.effective_on <= day), key=lambda d: d.source)
    for lane, of_one_day in _day_by_day(effective):
        lanes[lane] = _after(lanes.get(lane, []), of_one_day)
    return InForce(tuple(holding for lane in lanes.values() for holding in lane))


def idle_parts(declarations: Iterable[Declaration]) -> dict[int, BandSet]:
    """By source, where a notice begins what is in force already, or cancels what is not.

    Of two that say the same for one day, the one given later in `declarations` is the idle one.
    """
    lanes: dict[tuple[Party, Kind], list[Holding]] = {}
    idle = {}
    for lane, of_one_day in _day_by_day(declarations):
        before = lanes.get(lane, [])
        kept = _after(before, [d for d in of_one_day if not d.begins])
        for index, declaration in enumerate(of_one_day):
            twins = _whole(d for d in of_one_day[:index] if d.begins == declaration.begins)
            if declaration.begins:
                idle[declaration.source] = _repeated(declaration, kept + twins)
            else:
                held = before + _whole(d for d in of_one_day if d.begins)
                idle[declaration.source] = _absent(declaration, held) | _repeated(
                    declaration, twins
                )
        lanes[lane] = _after(before, of_one_day)
    return {source: bands for source, bands in idle.items() if bands}


def _day_by_day(
    declarations: Iterable[Declaration],
) -> Iterator[tuple[tuple[Party, Kind], list[Declaration]]]:
    def order(declaration: Declaration) -> tuple[Party, Kind, date]:
        return declaration.party, declaration.kind, declaration.effective_on

    for (party, kind, _), of_one_day in groupby(sorted(declarations, key=order), key=order):
        yield (party, kind), list(of_one_day)


def _after(holdings: list[Holding], of_one_day: list[Declaration]) -> list[Holding]:
    """A cancellation ends what was in force before that day, so that a band can be cancelled and
    begun anew on one day. Where nothing was in force, it cuts that day's beginnings instead.
    """
    kept, begun = holdings, _whole(d for d in of_one_day if d.begins)
    for span in (span for d in of_one_day if not d.begins for span in d.uses):
        cancelled = BandSet.of([span.band])
        kept = _cut(kept, span, cancelled)
        begun = _cut(begun, span, cancelled - _held(h for h in holdings if h.span.meets(span)))
    # A later frame configuration replaces an earlier one. Silence on the frame replaces nothing.
    if superseded := _held(h for h in begun if h.declaration.frame):
        kept = [replace(holding, left=holding.left - superseded) for holding in kept]
    return [holding for holding in kept + begun if holding.left]


def _cut(holdings: list[Holding], span: Span, bands: BandSet) -> list[Holding]:
    return [replace(h, left=h.left - bands) if h.span.meets(span) else h for h in holdings]


def _repeated(declaration: Declaration, holdings: list[Holding]) -> BandSet:
    alike = [h for h in holdings if not declaration.frame.adds_to(h.declaration.frame)]
    return BandSet.of(
        band
        for span in declaration.uses
        for band in BandSet.of([span.band]) & _held(h for h in alike if h.span.includes(span))
    )


def _absent(declaration: Declaration, holdings: list[Holding]) -> BandSet:
    return BandSet.of(
        band
        for span in declaration.uses
        for band in BandSet.of([span.band]) - _held(h for h in holdings if h.span.meets(span))
    )


def _whole(declarations: Iterable[Declaration]) -> list[Holding]:
    return [Holding(d, span, BandSet.of([span.band])) for d in declarations for span in d.uses]


def _held(holdings: Iterable[Holding]) -> BandSet:
    return BandSet.of(band for holding in holdings for band in holding.left)
