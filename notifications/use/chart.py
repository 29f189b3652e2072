"""The band-use chart: a lane for each Party and use, and one for what they share."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from lvlt.arrangement.bands import Band, BandSet, format_mhz
from lvlt.arrangement.notices import InForce, Kind
from lvlt.arrangement.parties import Party
from lvlt.office.models.parties import Country
from lvlt.office.pages.presenting import Tone
from notifications.models import Notice, Use
from notifications.use.spans import in_words

WIDTH, LEFT, RIGHT = 1000, 160, 975
TOP, ROW_HEIGHT, LANE_GAP, HEADING_HEIGHT = 26, 30, 6, 30
LETTER_WIDTH = 7
MOST_TICKS = 12


@dataclass(frozen=True)
class Piece:
    band: Band
    label: str
    title: str
    tone: Tone
    url: str = ""
    centre_mhz: float | None = None


@dataclass(frozen=True)
class Bar:
    piece: Piece
    x: int
    y: int
    width: int
    centre_x: int | None

    @property
    def label(self) -> str:
        return self.piece.label if len(self.piece.label) * LETTER_WIDTH + 8 <= self.width else ""

    @property
    def middle_x(self) -> int:
        return self.x + self.width // 2


@dataclass(frozen=True)
class Lane:
    heading: str
    label: str
    y: int
    height: int
    bars: list[Bar]


class Chart:
    width, left, track_width = WIDTH, LEFT, RIGHT - LEFT

    def __init__(self, band: Band, in_force: InForce, notices: Mapping[int, Notice]) -> None:
        self.band, self.in_force, self.notices = band, in_force, notices
        self.lanes: list[Lane] = []
        self.height = TOP
        shared = {
            Kind.SYNCHRONISED: (_("Both synchronised"), self._synchronised()),
            Kind.LTE: (_("Centres align"), self._aligned()),
        }
        for kind, (label, pieces) in shared.items():
            heading = str(Use(kind).label)
            for party in Party:
                self._add_lane(str(Country(party).label), self._notified(party, kind), heading)
                heading = ""
            self._add_lane(label, pieces)

    def ticks(self) -> list[tuple[int, int]]:
        """Round frequencies in MHz, each with its x."""
        step = next(s for s in (1, 2, 5, 10, 20, 50, 100) if self.band.width_mhz / s <= MOST_TICKS)
        every_mhz = range(-(-self.band.low_khz // 1000), self.band.high_khz // 1000 + 1)
        return [(mhz, self._x(mhz)) for mhz in every_mhz if mhz % step == 0]

    def _x(self, mhz: float) -> int:
        return round(LEFT + (mhz - self.band.low_mhz) / self.band.width_mhz * (RIGHT - LEFT))

    def _add_lane(self, label: str, pieces: Iterable[Piece], heading: str = "") -> None:
        """Pieces that overlap go on rows of their own, so that each can be reached."""
        y = self.height + (HEADING_HEIGHT if heading else 0)
        row_ends: list[int] = []
        bars = []
        for piece in sorted(self._clipped(pieces), key=lambda piece: piece.band):
            x, end = self._x(piece.band.low_mhz), self._x(piece.band.high_mhz)
            row = next((row for row, taken in enumerate(row_ends) if taken <= x), len(row_ends))
            row_ends[row : row + 1] = [end]
            centre = piece.centre_mhz
            centre_x = self._x(centre) if centre and x <= self._x(centre) <= end else None
            bars.append(Bar(piece, x, y + row * ROW_HEIGHT, max(end - x, 3), centre_x))
        height = max(len(row_ends), 1) * ROW_HEIGHT
        self.lanes.append(Lane(heading, label, y, height, bars))
        self.height = y + height + LANE_GAP

    def _clipped(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        for piece in pieces:
            for band in BandSet.of([piece.band]) & BandSet.of([self.band]):
                yield replace(piece, band=band)

    def _notified(self, party: Party, kind: Kind) -> Iterator[Piece]:
        for holding in self.in_force.of(party, kind):
            notice, span = self.notices[holding.declaration.source], holding.span
            for band in holding.left:
                words = in_words(span) if band == span.band else str(band)
                title = f"{notice}: {words}"
                centre_mhz = span.band.centre_mhz if span.is_channel else None
                url = notice.get_absolute_url()
                yield Piece(band, _edges(band), title, Tone.BUSY, url, centre_mhz)

    def _synchronised(self) -> Iterator[Piece]:
        for band in self.in_force.synchronised():
            yield Piece(band, f"✓ {_edges(band)}", str(band), Tone.GOOD)
        for band in self.in_force.frame_conflicts():
            label = _("Frames differ")
            yield Piece(band, f"✕ {label}", f"{band}: {label}", Tone.BAD)

    def _aligned(self) -> Iterator[Piece]:
        for band in self.in_force.aligned_lte_bands():
            yield Piece(band, _edges(band), str(band), Tone.WARN)
        for centre_mhz in self.in_force.aligned_lte_centres_mhz():
            band, label = Band.channel(centre_mhz, self.band.width_mhz / 14), format_mhz(centre_mhz)
            yield Piece(band, label, f"{label} MHz", Tone.WARN, centre_mhz=centre_mhz)


def _edges(band: Band) -> str:
    return str(band).removesuffix(" MHz")
