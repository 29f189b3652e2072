"""A freedom that rests on less margin than the prediction may be out by. The verdict stands."""

from dataclasses import dataclass

from lvlt.arrangement.judgement import Judgement
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.pci import PciRule


@dataclass(frozen=True)
class Margins:
    """The margins that an office wants. The Arrangement itself asks for none."""

    without_terrain_db: float = 6.0
    with_terrain_db: float = 1.0

    def wanted_db(self, terrain_used: bool) -> float:
        return self.with_terrain_db if terrain_used else self.without_terrain_db


@dataclass(frozen=True)
class CloseCall:
    """Each margin is given only if it is under the wanted one."""

    wanted_db: float
    verdict_db: float | None  # of a free verdict
    pci_db: float | None  # of a free choice of PCI


def close_call(judgement: Judgement, wanted_db: float) -> CloseCall | None:
    pci_db = judgement.limits.for_any_pci_dbuvm(judgement.synchronised) - judgement.border_dbuvm
    of_verdict = judgement.verdict is not Verdict.COORDINATE and judgement.margin_db < wanted_db
    of_pci = judgement.pci_rule is PciRule.ANY and pci_db < wanted_db
    if not (of_verdict or of_pci):
        return None
    return CloseCall(
        wanted_db, judgement.margin_db if of_verdict else None, pci_db if of_pci else None
    )
