"""§2 as a whole, for one cell whose field is known."""

from dataclasses import dataclass
from typing import Protocol

from lvlt.arrangement.levels import Limits, Verdict, margin_db, verdict
from lvlt.arrangement.parties import Party
from lvlt.arrangement.pci import PciRule, pci_allowed, pci_rule
from lvlt.arrangement.terms import Terms


class Carrier(Protocol):
    @property
    def country(self) -> Party: ...
    @property
    def bandwidth_mhz(self) -> float: ...
    @property
    def technology(self) -> str: ...
    @property
    def pci(self) -> int | None: ...


@dataclass(frozen=True)
class Judgement:
    border_dbuvm: float
    line_dbuvm: float
    limits: Limits
    synchronised: bool
    verdict: Verdict
    margin_db: float
    pci_rule: PciRule | None  # None: not LTE
    pci_ok: bool | None  # None: not LTE, or a PCI that matters is not known


def judge(
    terms: Terms, cell: Carrier, border_dbuvm: float, line_dbuvm: float, synchronised: bool
) -> Judgement:
    limits = Limits.for_block(terms, cell.bandwidth_mhz)
    rule = pci_rule(limits, border_dbuvm, synchronised) if cell.technology == "LTE" else None
    pci_ok = True if rule is PciRule.ANY else None
    if rule and cell.pci is not None:
        pci_ok = pci_allowed(terms, rule, cell.country, cell.pci)
    return Judgement(
        border_dbuvm,
        line_dbuvm,
        limits,
        synchronised,
        verdict(limits, border_dbuvm, line_dbuvm, synchronised),
        margin_db(limits, border_dbuvm, line_dbuvm, synchronised),
        rule,
        pci_ok,
    )
