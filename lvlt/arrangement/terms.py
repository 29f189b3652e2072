"""The figures of one version of the Arrangement. A revision (§4.1) may change any of them."""

from dataclasses import dataclass
from datetime import date

from lvlt.arrangement.bands import Band
from lvlt.arrangement.parties import Party

ENTRY_INTO_FORCE = date(2014, 12, 1)  # §5.1
LTE_PCIS = range(504)


@dataclass(frozen=True)
class PciSet:
    name: str
    first: int
    last: int
    party: Party

    def __contains__(self, pci: int) -> bool:
        return self.first <= pci <= self.last


@dataclass(frozen=True)
class Terms:
    """Levels are in dBµV/m per 5 MHz."""

    band: Band
    border_dbuvm: float  # §2.1
    synchronised_border_dbuvm: float  # §2.2
    synchronised_line_dbuvm: float  # §2.2
    line_distance_km: float  # §2.2
    pci_dbuvm: float  # §2.3
    synchronised_pci_dbuvm: float  # §2.4
    reply_days: int  # §3.2
    reminder_days: int  # §3.2
    pci_sets: tuple[PciSet, ...]  # Annex


TERMS_2014 = Terms(
    band=Band.between(2300, 2390),
    border_dbuvm=30,
    synchronised_border_dbuvm=65,
    synchronised_line_dbuvm=49,
    line_distance_km=6,
    pci_dbuvm=21,
    synchronised_pci_dbuvm=49,
    reply_days=45,
    reminder_days=20,
    pci_sets=(
        PciSet("A", 0, 83, Party.LTU),
        PciSet("B", 84, 167, Party.LVA),
        PciSet("C", 168, 251, Party.LTU),
        PciSet("D", 252, 335, Party.LVA),
        PciSet("E", 336, 419, Party.LVA),
        PciSet("F", 420, 503, Party.LTU),
    ),
)
