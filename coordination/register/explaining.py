"""A verdict in words, with the figures and the clauses behind it."""

import math
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from coordination.models import Assessment, Outcome, PciStanding, Standing
from coordination.models.standing import VerdictName
from coordination.models.states import REPLIES
from coordination.register.power import total_erp_dbw
from coordination.register.rules import Rules, Ruling, block_of
from lvlt.arrangement.bands import BandSet
from lvlt.arrangement.close_calls import CloseCall
from lvlt.arrangement.judgement import Judgement, judge
from lvlt.arrangement.levels import Verdict
from lvlt.arrangement.notices import Kind
from lvlt.arrangement.parties import Party
from lvlt.arrangement.pci import PciRule, is_preferential, set_of
from lvlt.formats.records import CellRecord
from lvlt.office.models.parties import Country
from lvlt.office.pages.presenting import Note, Tone, decimal, plain_number


def level_notes(record: CellRecord, judgement: Judgement, rules: Rules) -> list[Note]:
    terms, limits = rules.terms, judgement.limits
    at_border = _("%(field)s dBµV/m at the border against %(limit)s (%(basis)s)")
    at_line = _("%(field)s dBµV/m at %(km)s km against %(limit)s (%(basis)s)")

    def compared(sentence: str, field: float, level: float, clause: str) -> str:
        words = _figures(record, field, level, limits.correction_db, clause)
        return sentence % (words | {"km": plain_number(terms.line_distance_km)})

    if judgement.synchronised and judgement.verdict is not Verdict.FREE_2_1:
        border = compared(
            at_border, judgement.border_dbuvm, terms.synchronised_border_dbuvm, "§2.2"
        )
        line = compared(at_line, judgement.line_dbuvm, terms.synchronised_line_dbuvm, "§2.2")
        figures = f"{border}; {line}"
    else:
        figures = compared(at_border, judgement.border_dbuvm, terms.border_dbuvm, "§2.1")
    endings = {
        Verdict.FREE_2_1: _("free, §2.1"),
        Verdict.FREE_2_2: _("free as synchronised, §2.2"),
        Verdict.COORDINATE: _("coordinate, §3.1"),
    }
    tone = Tone.WARN if judgement.verdict is Verdict.COORDINATE else Tone.GOOD
    notes = [Note(f"{figures}: {endings[judgement.verdict]}.", tone)]
    if record.synchronised and not judgement.synchronised:
        notes.append(Note(_missing_notices(record, judgement, rules), Tone.BUSY))
    return notes


def pci_note(record: CellRecord, judgement: Judgement, rules: Rules) -> Note:
    if judgement.pci_rule is None:
        return Note(_("The PCI rules of §2.3 and §2.4 apply to LTE only."), Tone.QUIET)
    if rules.has_ended:
        return Note(_("The Arrangement has ended, so its PCI sets no longer apply."), Tone.QUIET)
    terms = rules.terms
    level, clause = (
        (terms.synchronised_pci_dbuvm, "§2.4")
        if judgement.synchronised
        else (terms.pci_dbuvm, "§2.3")
    )
    words: dict[str, object] = {
        **_figures(record, judgement.border_dbuvm, level, judgement.limits.correction_db, clause),
        "pci": record.pci,
        "centre": plain_number(record.frequency_mhz),
        "neighbour": Country(record.country.other).label,
    }
    if judgement.pci_rule is PciRule.ANY:
        return Note(
            _("Any PCI may be used: the field is within %(limit)s (%(basis)s).") % words, Tone.GOOD
        )

    sentences = [_("Only a preferential PCI may be used: the field exceeds %(limit)s (%(basis)s).")]
    pci_set = None if record.pci is None else set_of(terms, record.pci)
    if pci_set is None:
        sentences.append(_("The cell's PCI is not known, so it cannot be checked."))
    else:
        words |= {"set": pci_set.name, "country": Country(pci_set.party).label}
        sentences.append(_("PCI %(pci)s is in set %(set)s (preferential to: %(country)s)."))
    standing = rules.pci_standing(record, judgement)
    if standing is PciStanding.OK:
        sentences.append(_("It may be used."))
    elif standing is PciStanding.BREACH:
        sentences.append(
            _("This is a breach: %(neighbour)s uses LTE on %(centre)s MHz too (footnote 3).")
        )
    elif judgement.pci_ok is False:
        sentences.append(
            _(
                "This becomes a breach on the day that %(neighbour)s begins LTE on "
                "%(centre)s MHz (footnote 3)."
            )
        )
    return Note(" ".join(sentences) % words, standing.badge.tone)


def close_call_notes(assessment: Assessment, call: CloseCall | None, rules: Rules) -> list[Note]:
    if call is None:
        return []
    record, notes = assessment.record, []
    doubt = (
        _("With terrain, this office wants %(wanted)s dB, as models of the ground differ.")
        if assessment.terrain_used
        else _("Without terrain, this office wants %(wanted)s dB, as the field may be higher.")
    )

    def note(sentence: str, margin_db: float, ending: str = "") -> Note:
        # Rounded down, so that 5.97 dB does not read as the 6 dB that it falls short of.
        words = {"margin": decimal(math.floor(round(margin_db * 10, 6)) / 10)}
        words["wanted"] = plain_number(call.wanted_db)
        return Note(f"{sentence} {doubt} {ending}".strip() % words)

    if call.verdict_db is not None:
        sentence = _("Close call: the cell is free by only %(margin)s dB.")
        notes.append(note(sentence, call.verdict_db, _("The verdict stands.")))
    if call.pci_db is not None:
        sentence = _("Close call: the choice of PCI is free by only %(margin)s dB.")
        is_safe = record.pci is not None and is_preferential(
            rules.terms, record.country, record.pci
        )
        ending = _("Its PCI is preferential, and so allowed either way.") if is_safe else ""
        notes.append(note(sentence, call.pci_db, ending))
    return notes


def stated_field_notes(assessment: Assessment, judgement: Judgement) -> list[Note]:
    """Their own prediction beside ours. It is never judged by."""
    theirs, ours = assessment.stated_border_dbuvm, assessment.border_dbuvm
    if theirs is None:
        return []
    text = _(
        "Their request states %(theirs)s dBµV/m at the border, and we predict %(ours)s: "
        "a difference of %(difference)s dB."
    ) % {
        "theirs": decimal(theirs),
        "ours": decimal(ours),
        "difference": decimal(abs(ours - theirs)),
    }
    limit = judgement.limits.at_border_dbuvm(judgement.synchronised)
    if (theirs > limit) == (ours > limit):
        return [Note(text, Tone.QUIET)]
    return [Note(text + " " + _("The level lies between the two."))]


def on_air_note(record: CellRecord, ruling: Ruling, day: date | None = None) -> Note:
    """May the cell go on air today, or on that day, and why?"""
    if ruling.standing is Standing.LAPSED:
        return Note(_("The Arrangement has ended, so its levels no longer free any cell."))
    reason, tone = reason_for(record, ruling), ruling.standing.badge.tone
    if not ruling.on_air:
        tone = Tone.BAD if ruling.standing.allows_use or tone is Tone.WARN else tone
        today = _("May not go on air today. %(reason)s")
        then = _("Not allowed on air on %(day)s. %(reason)s")
    elif ruling.pci_standing is PciStanding.WARNING and ruling.judgement.pci_ok is None:
        tone = Tone.WARN
        today = _("May go on air today, but only with a preferential PCI. %(reason)s")
        then = _("Allowed on air on %(day)s, but only with a preferential PCI. %(reason)s")
    else:
        tone = Tone.WARN if ruling.unsynchronised else tone
        today = _("May go on air today. %(reason)s")
        then = _("Allowed on air on %(day)s. %(reason)s")
    return Note(
        (then if day else today) % {"reason": reason, "day": day and date_format(day)}, tone
    )


def reason_for(record: CellRecord, ruling: Ruling) -> str:
    if ruling.standing.allows_use and not ruling.on_air:
        return _("Its PCI is in breach of the Arrangement, and must be changed first.")
    if ruling.exceeded and ruling.standing is Standing.COORDINATE:
        text = _(
            "It needs coordination: its present parameters exceed, or differ from, those that "
            "were agreed on %(day)s in %(case)s."
        )
        agreed_on = ruling.exceeded.decided_on
        return text % {"case": ruling.exceeded.case, "day": agreed_on and date_format(agreed_on)}
    if ruling.unsynchronised is None:
        return _reason(record, ruling)
    item, cancelled = ruling.unsynchronised
    words = {"case": item.case, "day": date_format(cancelled.day)}
    if ruling.item is None:
        text = _(
            "It was coordinated as synchronised in %(case)s. That ended on %(day)s, when we "
            "cancelled synchronised use (§2.6), so it needs a new request."
        )
        return text % words
    text = _(
        "It was sent as synchronised, and the other Party cancelled its own synchronised use on "
        "%(day)s (§2.6). The agreement stands, but the networks may now interfere."
    )
    return f"{_reason(record, ruling)} {text % words}"


def _reason(record: CellRecord, ruling: Ruling) -> str:
    item = ruling.item
    if item is None:
        return {
            Standing.FREE: _("Its field is within the levels, so it needs no coordination."),
            Standing.COORDINATE: _(
                "It needs coordination, and no request covers its present parameters."
            ),
            Standing.OUTSIDE_BAND: _("Its block lies outside the band of the version in force."),
            Standing.UNASSESSED: _(
                "The border or the inner line has changed, and its field is being predicted again."
            ),
            Standing.RETIRED: _("It is recorded as out of use."),
            Standing.LAPSED: _("The Arrangement has ended, so its levels no longer free any cell."),
        }[ruling.standing]
    words = {
        "case": item.case,
        "day": item.decided_on and date_format(item.decided_on),
        "erp": decimal(total_erp_dbw(record), 2),
        "most": item.max_erp_dbw is not None and plain_number(item.max_erp_dbw),
    }
    sentences = {
        Outcome.PENDING: _("It awaits a reply in %(case)s."),
        Outcome.AGREED: _("It was agreed on %(day)s in %(case)s."),
        Outcome.CONDITIONS: _("It was agreed on conditions on %(day)s in %(case)s."),
        Outcome.DEEMED: _("It is deemed coordinated since %(day)s in %(case)s (§3.2)."),
        Outcome.OBJECTED: _("It was objected to on %(day)s in %(case)s."),
        Outcome.MORE_DATA: _("More data was asked for on %(day)s in %(case)s."),
    }
    parts = [sentences[Outcome(item.outcome)] % words]
    if item.outcome == Outcome.CONDITIONS and item.max_erp_dbw is not None:
        parts.append(_("Its e.r.p. is %(erp)s dBW, and may be at most %(most)s dBW.") % words)
    if item.outcome in REPLIES:  # otherwise it is from an answer of ours that did not count
        parts.append(item.remark)
    if item.case.afterwards_at:
        parts.append(_("That case was recorded afterwards."))
    return " ".join(filter(None, parts))


def _missing_notices(record: CellRecord, judgement: Judgement, rules: Rules) -> str:
    block = BandSet.of([block_of(record)])
    gaps = [
        _("No §2.6 notice from %(party)s covers %(bands)s.") % {"party": party, "bands": gap}
        for party in Party
        if (gap := block - rules.in_force.bands(party, Kind.SYNCHRONISED))
    ]
    if conflict := block & rules.in_force.frame_conflicts():
        gaps.append(
            _("The Parties' frame configurations differ in %(bands)s.") % {"bands": conflict}
        )
    supposed = judge(rules.terms, record, judgement.border_dbuvm, judgement.line_dbuvm, True)
    return _(
        "The cell is declared synchronised, but does not count as such. %(gaps)s "
        "With matching notices, the verdict would be: %(verdict)s."
    ) % {"gaps": " ".join(gaps), "verdict": VerdictName(supposed.verdict).label}


def _figures(
    record: CellRecord, field: float, level: float, correction_db: float, clause: str
) -> dict[str, str]:
    limit = level + correction_db
    # Verdicts compare unrounded values, so show as many places as it takes to see the excess.
    places = next((n for n in (1, 2, 3) if field <= limit or round(field, n) > round(limit, n)), 4)
    basis = clause
    if correction_db:
        basis = _("%(level)s + %(correction)s for %(block)s MHz, %(clause)s and §2.5") % {
            "level": plain_number(level),
            "correction": decimal(correction_db, places),
            "block": plain_number(record.bandwidth_mhz),
            "clause": clause,
        }
    return {"field": decimal(field, places), "limit": decimal(limit, places), "basis": basis}
