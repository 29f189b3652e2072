"""§2.3, §2.4 and the Annex: which Physical Cell Identifiers an LTE cell may use."""

from collections import Counter
from collections.abc import Collection, Sequence
from enum import StrEnum

from lvlt.arrangement.levels import Limits
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import LTE_PCIS, PciSet, Terms
from lvlt.language import gettext as _


class PciRule(StrEnum):
    ANY = "any"
    PREFERENTIAL = "preferential"


def pci_rule(limits: Limits, border_dbuvm: float, synchronised: bool) -> PciRule:
    if border_dbuvm <= limits.for_any_pci_dbuvm(synchronised):
        return PciRule.ANY
    return PciRule.PREFERENTIAL


def set_of(terms: Terms, pci: int) -> PciSet | None:
    return next((pci_set for pci_set in terms.pci_sets if pci in pci_set), None)


def pci_allowed(terms: Terms, rule: PciRule, party: Party, pci: int) -> bool:
    return rule is PciRule.ANY or is_preferential(terms, party, pci)


def is_preferential(terms: Terms, party: Party, pci: int) -> bool:
    pci_set = set_of(terms, pci)
    return pci_set is not None and pci_set.party == party


def replacement_pcis(terms: Terms, party: Party, pci: int, taken: Collection[int]) -> list[int]:
    """Free preferential PCIs, nearest first, with the same value modulo 3.

    That value places the reference signals, so keeping it keeps the operator's plan intact.
    """
    free = (
        candidate
        for candidate in LTE_PCIS
        if candidate % 3 == pci % 3
        and candidate not in taken
        and is_preferential(terms, party, candidate)
    )
    return sorted(free, key=lambda candidate: abs(candidate - pci))


def partition_faults(pci_sets: Sequence[PciSet]) -> list[str]:
    """Why these sets do not split 0–503 between the Parties; empty if they do."""
    faults = [
        _("Set %(name)s must run upwards within 0–503.") % {"name": pci_set.name}
        for pci_set in pci_sets
        if not LTE_PCIS[0] <= pci_set.first <= pci_set.last <= LTE_PCIS[-1]
    ]
    if faults:
        return faults
    owners = Counter(pci for s in pci_sets for pci in range(s.first, s.last + 1))
    if gap := [pci for pci in LTE_PCIS if not owners[pci]]:
        faults.append(_("No set holds PCI %(pcis)s.") % {"pcis": _runs(gap)})
    if overlap := [pci for pci in LTE_PCIS if owners[pci] > 1]:
        faults.append(_("More than one set holds PCI %(pcis)s.") % {"pcis": _runs(overlap)})
    if {pci_set.party for pci_set in pci_sets} != set(Party):
        faults.append(_("Each Party needs at least one set."))
    if len({pci_set.name.casefold() for pci_set in pci_sets}) < len(pci_sets):
        faults.append(_("Two sets have the same name."))
    return faults


def _runs(numbers: list[int]) -> str:
    starts = [n for n in numbers if n - 1 not in numbers]
    ends = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in zip(starts, ends, strict=True))
