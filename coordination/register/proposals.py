"""The answer that our own prediction suggests for one of their cells."""

from coordination.models import Assessment, Outcome
from coordination.register.power import highest_free_erp_dbw
from coordination.register.rules import Rules
from lvlt.arrangement.acts import Answer
from lvlt.arrangement.levels import Verdict


def propose(assessment: Assessment, rules: Rules) -> Answer:
    """The remark goes into a letter, and so is in English."""
    record, judgement = assessment.record, rules.judge(assessment)
    remark = ""
    if judgement.pci_rule and not judgement.pci_ok:
        clause = "§2.4" if judgement.synchronised else "§2.3"
        remark = f"The cell shall use a PCI that is preferential to {record.country} ({clause})."
    if judgement.verdict is Verdict.COORDINATE:
        return Answer(Outcome.CONDITIONS, remark, highest_free_erp_dbw(record, judgement.margin_db))
    return Answer(Outcome.CONDITIONS if remark else Outcome.AGREED, remark)
