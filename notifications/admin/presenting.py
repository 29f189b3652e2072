"""A notice in words, for its own page and for the page on which it is confirmed."""

from django.utils.html import format_html
from django.utils.translation import gettext as _

from lvlt.office.models.parties import Country
from lvlt.office.pages.presenting import Note, Tone, link_to
from notifications.models import GIVEN, STANDING, Change, Notice, State
from notifications.use.ledger import Ledger


def facts_of(notice: Notice) -> list[tuple[str, object]]:
    """What the notice says."""
    facts: list[tuple[str, object]] = [
        (_("given by"), Country(notice.party).label),
        (_("corrects"), link_to(notice.corrects) if notice.corrects else None),
    ]
    if notice.event != Change.RETRACTION:
        facts += [
            (_("bands and channels"), notice.bands_in_words.replace("; ", "\n")),
            (_("takes effect on"), notice.effective_on),
            (_("operator"), notice.operator),
            (_("area"), notice.area),
            (_("frame configuration"), notice.frame_in_words.replace("; ", "\n")),
        ]
    return [(label, fact) for label, fact in [*facts, (_("remarks"), notice.note)] if fact]


def notes_on(notice: Notice) -> list[Note]:
    if notice.state == State.CORRECTED:
        correction = link_to(notice.corrections.get(state__in=GIVEN))
        text = _("The correction {correction} has replaced this notice.")
        return [Note(format_html(text, correction=correction))]
    if notice.state not in [State.DRAFT, *STANDING]:
        return []
    ledger = Ledger.read()
    if notice.state == State.DRAFT:
        ledger = ledger.supposing(notice)
    notes = [Note(fault.text, Tone.BAD) for fault in ledger.faults(notice)]
    notes += [Note(caution) for caution in ledger.cautions(notice)]
    if notice.state == State.RELEASED:
        text = _(
            "The letter has not reached the other Party yet. Until it has gone, "
            "what it cancels has ended, and what it begins does not count."
        )
        notes.append(Note(text))
    return notes
