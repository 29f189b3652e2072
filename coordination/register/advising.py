"""How a cell could comply, in words. Each remedy has been verified by a fresh prediction."""

from django.utils.translation import gettext as _

from coordination.models.standing import VerdictName
from coordination.register.neighbours import NEARBY_KM, pcis_near
from coordination.register.power import total_erp_dbw
from coordination.register.rules import Rules
from lvlt.arrangement.judgement import Judgement
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.pci import replacement_pcis
from lvlt.formats.records import CellRecord
from lvlt.office.pages.presenting import decimal
from lvlt.radio.advice import Remedy, advise
from lvlt.radio.emitter import Emitter
from lvlt.radio.prediction import Predictor

SUGGESTED_PCIS = 6


def level_advice(
    record: CellRecord, emitter: Emitter, judgement: Judgement, predictor: Predictor
) -> list[str]:
    if judgement.verdict is not Verdict.COORDINATE:
        return []
    advice = advise(predictor, emitter, judgement.limits, judgement.synchronised)
    lines = []
    if advice.power:
        sentence = _("Lower the power by %(change)s dB, to an e.r.p. of %(erp)s dBW in all.")
        erp = decimal(total_erp_dbw(record) - advice.power.change, 2)
        lines.append(
            _verified(sentence % {"change": decimal(advice.power.change), "erp": erp}, advice.power)
        )
    if advice.downtilt:
        sentence = _("Add %(change)s° of downtilt.") % {"change": decimal(advice.downtilt.change)}
        lines.append(_verified(sentence, advice.downtilt))
    else:
        lines.append(_("No extra downtilt is enough by itself."))
    if advice.azimuth:
        turn = advice.azimuth.change
        sentence = (
            _("Turn the sector %(change)s° clockwise.")
            if turn > 0
            else _("Turn the sector %(change)s° anticlockwise.")
        )
        lines.append(_verified(sentence % {"change": decimal(abs(turn), 0)}, advice.azimuth))
    else:
        lines.append(_("No turn of the antenna is enough by itself."))
    if not judgement.synchronised:
        verdict = VerdictName(advice.verdict_if_synchronised).label
        lines.append(
            _("Synchronised across the border, the verdict would be: %(verdict)s.")
            % {"verdict": verdict}
        )
    return lines


def pci_advice(record: CellRecord, judgement: Judgement, rules: Rules) -> list[str]:
    if judgement.pci_ok is not False or record.pci is None:
        return []
    free = replacement_pcis(rules.terms, record.country, record.pci, pcis_near(record))
    words = {"pcis": ", ".join(map(str, free[:SUGGESTED_PCIS])), "km": NEARBY_KM}
    if not free:
        return [
            _("Every preferential PCI with the same value modulo 3 is in use within %(km)s km.")
            % words
        ]
    sentence = _(
        "Use one of the PCIs %(pcis)s. They are preferential, keep the value modulo 3, "
        "and no known cell within %(km)s km uses them on this frequency."
    )
    return [sentence % words]


def _verified(sentence: str, remedy: Remedy) -> str:
    result = _("The field at the border is then %(field)s dBµV/m.")
    return f"{sentence} {result % {'field': decimal(remedy.prediction.border.field_dbuvm)}}"
