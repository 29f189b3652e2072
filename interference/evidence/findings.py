"""What a complaint's readings show (§3.4), and how that compares with the levels of §2."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from interference.evidence import columns
from interference.evidence.columns import Indices, Readings
from interference.models import Complaint
from interference.models.readings import mistyped
from lvlt.arrangement.bands import Band, format_mhz
from lvlt.arrangement.clock import local_day
from lvlt.arrangement.evidence import Condition, Evidence, LeftOut, Survey, weigh
from lvlt.arrangement.levels import Limits
from lvlt.formats.readings import ReadingRecord
from lvlt.formats.values.levels import RSRP
from lvlt.office.geography import current_border
from lvlt.office.models import Office
from notifications.use.in_force import in_force_on

REFERENCE_BLOCK_MHZ = 5.0  # the levels are stated for it (§2.1)


@dataclass(frozen=True)
class Line:
    """One reading as a table shows it."""

    number: int
    reading: ReadingRecord
    off_m: float
    left_out: str  # the reason; empty if it counts
    is_disowned: bool = False  # by an officer


@dataclass(frozen=True, eq=False)
class Measurement:
    """The readings of one occasion, weighed together."""

    number: int  # 0 where the complaint has no readings
    complaint: Complaint
    readings: Readings  # all of the complaint's
    members: Indices
    reasons: np.ndarray  # an officer's reason for leaving it out, for each of `readings`
    max_distance_km: float
    corrected_as: Mapping[int, int] = field(default_factory=dict)  # by number

    @cached_property
    def evidence(self) -> Evidence:
        rows = self.members.tobytes(), (self.reasons[self.members] != "").tobytes()
        terms = self.complaint.frequency_mhz, self.block_mhz, self.max_distance_km
        return _weighed(self.readings, *rows, *terms)

    @cached_property
    def conversions(self) -> list[tuple[str, int]]:
        """How its readings came to be in dBµV/m, and how many each way. The commonest first."""
        return Counter(filter(None, self.readings["conversion"][self.members])).most_common()

    @cached_property
    def is_estimate(self) -> bool:
        return bool((self.readings["raw_unit"][self.counting] == RSRP).any())

    @cached_property
    def counting(self) -> Indices:
        return self.members[self.evidence.counting]

    @cached_property
    def telling(self) -> Indices:
        """The readings that count or, where none does, any that no officer has disowned."""
        return (
            self.counting if self.counting.size else self.members[self.reasons[self.members] == ""]
        )

    @property
    def pair(self) -> tuple[int, int] | None:
        pair = self.evidence.pair
        return (int(self.members[pair.first]), int(self.members[pair.second])) if pair else None

    def conditions(self) -> list[Condition]:
        if not self.members.size:
            words = _("There are no readings yet; at least two are needed, 100 m along the border.")
            return [Condition(False, words)]
        return self.evidence.conditions()

    @property
    def shortfall(self) -> str:
        return " ".join(condition.words for condition in self.conditions() if not condition.met)

    @cached_property
    def period(self) -> tuple[datetime, datetime] | None:
        seconds = self.readings["measured_at"][self.telling]
        if not seconds.size:
            return None
        return columns.moment(seconds.min()), columns.moment(seconds.max())

    @property
    def first_day(self) -> date | None:
        return local_day(self.period[0]) if self.period else None

    @property
    def last_day(self) -> date | None:
        return local_day(self.period[1]) if self.period else None

    @cached_property
    def middle(self) -> tuple[float, float] | None:
        """The point that has as many readings before it along the border as after it."""
        if not self.telling.size:
            return None
        in_order = self.telling[self.readings["along_m"][self.telling].argsort()]
        return self.readings.position(in_order[in_order.size // 2])

    @property
    def block(self) -> Band | None:
        centre_mhz = self.evidence.frequency_mhz
        return Band.channel(centre_mhz, self.block_mhz) if centre_mhz else None

    @property
    def block_mhz(self) -> float:
        return self.complaint.bandwidth_mhz or REFERENCE_BLOCK_MHZ

    @property
    def limits(self) -> Limits:
        return Limits.for_block(self.complaint.version.terms, self.block_mhz)

    @property
    def excess_db(self) -> float | None:
        """Over the §2.1 level. It informs: §3.4 does not demand that a level be exceeded."""
        median_dbuvm = self.evidence.block_median_dbuvm
        return None if median_dbuvm is None else median_dbuvm - self.limits.border_dbuvm

    @property
    def gap_db(self) -> float:
        return abs(self.excess_db or 0)

    @property
    def whole_span_m(self) -> int:
        """Rounded down, as the conditions are."""
        return math.floor(round(self.evidence.span_m, 2))

    @property
    def is_scaled(self) -> bool:
        return self.evidence.block_median_dbuvm != self.evidence.median_dbuvm

    @cached_property
    def may_be_synchronised(self) -> bool:
        """Whether §2.6 notices of both Parties covered the block when it was measured."""
        day, block = self.last_day, self.block
        return bool(day and block and in_force_on(day).synchronised().covers(block))

    def with_bearing(self, most: int) -> Indices:
        taken = ~np.isnan(self.readings["bearing_deg"][self.telling])
        return columns.evenly(self.telling[taken], most)

    def distinct(self, name: str) -> list[tuple[Any, int]]:
        """The values of a column among the telling readings, the commonest first, with counts."""
        values = self.readings[name][self.telling]
        given = values[(values != "") if values.dtype == object else ~np.isnan(values)]
        return Counter(given.tolist()).most_common()

    def lines(self, indices: Indices) -> Iterator[Line]:
        """`indices` are among the members."""
        codes = self.evidence.left_out[self.members.searchsorted(indices)].tolist()
        words = self.left_out_words()
        offsets_m = self.readings["off_m"][indices].tolist()
        rows = zip(indices.tolist(), self.readings.records(indices), offsets_m, codes, strict=True)
        for index, reading, off_m, code in rows:
            successor = self.corrected_as.get(index + 1)
            reason = mistyped(successor) if successor else self.reasons[index]
            yield Line(index + 1, reading, off_m, reason or words[code], bool(self.reasons[index]))

    def left_out_words(self) -> dict[int, str]:
        facts = {
            "distance": round(self.max_distance_km * 1000),
            "frequency": format_mhz(self.evidence.frequency_mhz or 0),
        }
        return {
            LeftOut.NO: "",
            LeftOut.BY_HAND: _("left out by an officer"),
            LeftOut.HEIGHT: _("not at 3 m above ground"),
            LeftOut.DISTANCE: _("more than %(distance)s m from the border") % facts,
            LeftOut.FREQUENCY: _("not on %(frequency)s MHz") % facts,
        }

    def left_out_counts(self) -> list[tuple[str, int]]:
        counts, words = np.bincount(self.evidence.left_out).tolist(), self.left_out_words()
        return [(words[code], count) for code, count in enumerate(counts) if code and count]


@lru_cache(maxsize=4)  # one step asks several times, under the lock
def _weighed(
    readings: Readings,
    members: bytes,
    by_hand: bytes,
    frequency_mhz: float | None,
    block_mhz: float,
    max_distance_km: float,
) -> Evidence:
    own = np.frombuffer(members, np.intp)
    survey = Survey(
        readings["along_m"][own],
        readings["off_m"][own],
        readings.plane_m[own, 0],
        readings.plane_m[own, 1],
        readings["height_m"][own],
        readings["frequency_mhz"][own],
        readings["bandwidth_mhz"][own],
        readings["field_dbuvm"][own],
        np.frombuffer(by_hand, bool),
    )
    return weigh(survey, frequency_mhz, block_mhz, max_distance_km)


def readings_of(complaint: Complaint) -> Readings:
    entered = as_entered(complaint)
    rows = list(complaint.corrections.values_list("number", "columns_id", "columns__sha256"))
    if not rows:
        return entered
    right = columns.load(tuple(row[1:] for row in rows), current_border())
    return columns.corrected(entered, tuple(row[0] for row in rows), right)


def as_entered(complaint: Complaint) -> Readings:
    """With their slips."""
    stored = complaint.reading_sets.values_list("columns_id", "columns__sha256")
    return columns.load(tuple(stored), current_border())


def measurements_of(complaint: Complaint) -> list[Measurement]:
    """The earliest first. Without readings there is one all the same, which is empty."""
    readings = readings_of(complaint)
    numbers = np.zeros(len(readings), int)
    for first, last, number in complaint.reading_sets.values_list("first", "last", "measurement"):
        numbers[first - 1 : last] = number
    reasons = np.full(len(readings), "", object)
    exclusions = list(complaint.exclusions.all())
    for exclusion in exclusions:
        reasons[exclusion.first - 1 : exclusion.last] = exclusion.reason
    successors = {one.first: one.corrected_as for one in exclusions if one.corrected_as}
    reach_km = Office.current().evidence_distance_km
    return [
        Measurement(
            n, complaint, readings, np.flatnonzero(numbers == n), reasons, reach_km, successors
        )
        for n in np.unique(numbers).tolist() or [0]
    ]


def latest_measurement(complaint: Complaint) -> Measurement:
    return measurements_of(complaint)[-1]
