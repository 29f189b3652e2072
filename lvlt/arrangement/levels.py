"""§2.1, §2.2, §2.5 and §3.1: may a cell be used without coordination?"""

import math
from dataclasses import dataclass
from enum import StrEnum

from lvlt.arrangement.terms import Terms


class Verdict(StrEnum):
    FREE_2_1 = "free_2_1"
    FREE_2_2 = "free_2_2"
    COORDINATE = "coordinate"


def block_correction_db(bandwidth_mhz: float) -> float:
    """§2.5: only a block wider than 5 MHz moves the levels."""
    return 10 * math.log10(bandwidth_mhz / 5) if bandwidth_mhz > 5 else 0.0


@dataclass(frozen=True)
class Limits:
    """The levels of §2.1–2.4 for one block size, in dBµV/m."""

    correction_db: float
    border_dbuvm: float
    synchronised_border_dbuvm: float
    synchronised_line_dbuvm: float
    pci_dbuvm: float
    synchronised_pci_dbuvm: float

    @classmethod
    def for_block(cls, terms: Terms, bandwidth_mhz: float) -> "Limits":
        correction_db = block_correction_db(bandwidth_mhz)
        return cls(
            correction_db,
            terms.border_dbuvm + correction_db,
            terms.synchronised_border_dbuvm + correction_db,
            terms.synchronised_line_dbuvm + correction_db,
            terms.pci_dbuvm + correction_db,
            terms.synchronised_pci_dbuvm + correction_db,
        )

    def at_border_dbuvm(self, synchronised: bool) -> float:
        return self.synchronised_border_dbuvm if synchronised else self.border_dbuvm

    def for_any_pci_dbuvm(self, synchronised: bool) -> float:
        return self.synchronised_pci_dbuvm if synchronised else self.pci_dbuvm


def verdict(limits: Limits, border_dbuvm: float, line_dbuvm: float, synchronised: bool) -> Verdict:
    if border_dbuvm <= limits.border_dbuvm:
        return Verdict.FREE_2_1
    if (
        synchronised
        and border_dbuvm <= limits.synchronised_border_dbuvm
        and line_dbuvm <= limits.synchronised_line_dbuvm
    ):
        return Verdict.FREE_2_2
    return Verdict.COORDINATE


def margin_db(limits: Limits, border_dbuvm: float, line_dbuvm: float, synchronised: bool) -> float:
    """How far the power may rise before §3.1 applies. Negative: how far it must fall."""
    under_2_1 = limits.border_dbuvm - border_dbuvm
    if not synchronised:
        return under_2_1
    under_2_2 = min(
        limits.synchronised_border_dbuvm - border_dbuvm,
        limits.synchronised_line_dbuvm - line_dbuvm,
    )
    return max(under_2_1, under_2_2)
