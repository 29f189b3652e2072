"""How a cell could comply, in words. Each remedy has been verified by a fresh prediction."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from coordination.models.standing import VerdictName
from coordination.register.neighbours import NEARBY_KM, pcis_near
from coordination.register.power import total_erp_dbw
from coordination.register.rules import Rules
from lvlt.arrangement.judgement import Judgement
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.pci import is_preferential, replacement_pcis
from lvlt.formats.records import CellRecord
from lvlt.office.pages.presenting import decimal, plain_number
from lvlt.radio.advice import Advice, Remedy, advise
from lvlt.radio.emitter import Emitter
from lvlt.radio.prediction import Predictor

SUGGESTED_PCIS = 6


def level_advice(
    record: CellRecord,
    emitter: Emitter,
    judgement: Judgement,
    predictor: Predictor,
    keep_db: float = 0.0,
) -> list[str]:
    """With `keep_db`, also how to stay that far under the levels, and so be no close call."""
    is_free = judgement.verdict is not Verdict.COORDINATE
    if is_free and judgement.margin_db >= keep_db:
        return []
    advice = advise(predictor, emitter, judgement.limits, judgement.synchronised, keep_db)
    least, kept = _remedies(record, advice), _remedies(record, advice.with_margin or advice)
    if is_free:
        return [sentence for sentence, _remedy in kept]
    lines = []
    for (sentence, remedy), (further, safer) in zip(least, kept, strict=True):
        if keep_db and remedy:
            ending = (
                _("To keep a margin of %(margin)s dB: %(remedy)s")
                if safer
                else _("No such change keeps a margin of %(margin)s dB.")
            )
            sentence += " " + ending % {"margin": plain_number(keep_db), "remedy": further}
        lines.append(sentence)
    if not judgement.synchronised:
        verdict = VerdictName(advice.verdict_if_synchronised).label
        lines.append(
            _("Synchronised across the border, the verdict would be: %(verdict)s.")
            % {"verdict": verdict}
        )
    return lines


def _remedies(record: CellRecord, advice: Advice) -> Iterator[tuple[str, Remedy | None]]:
    assert advice.power is not None
    sentence = _("Lower the power by %(change)s dB, to an e.r.p. of %(erp)s dBW in all.")
    erp = decimal(total_erp_dbw(record) - advice.power.change, 2)
    yield _verified(sentence % {"change": decimal(advice.power.change), "erp": erp}, advice.power)
    if advice.downtilt:
        sentence = _("Add %(change)s° of downtilt.") % {"change": decimal(advice.downtilt.change)}
        yield _verified(sentence, advice.downtilt)
    else:
        yield _("No extra downtilt is enough by itself."), None
    if advice.azimuth:
        turn = advice.azimuth.change
        sentence = (
            _("Turn the sector %(change)s° clockwise.")
            if turn > 0
            else _("Turn the sector %(change)s° anticlockwise.")
        )
        yield _verified(sentence % {"change": decimal(abs(turn), 0)}, advice.azimuth)
    else:
        yield _("No turn of the antenna is enough by itself."), None


def pci_advice(
    record: CellRecord, judgement: Judgement, rules: Rules, is_close: bool = False
) -> list[str]:
    """`is_close`: the free choice of PCI is a close call."""
    if record.pci is None or not (is_close or judgement.pci_ok is False):
        return []
    if is_preferential(rules.terms, record.country, record.pci):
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


def _verified(sentence: str, remedy: Remedy) -> tuple[str, Remedy]:
    result = _("The field at the border is then %(field)s dBµV/m.")
    return f"{sentence} {result % {'field': decimal(remedy.prediction.border.field_dbuvm)}}", remedy
