"""What is wrong with a revision or a cancellation, and what is merely worth knowing."""

from collections.abc import Iterator
from datetime import date

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from lvlt.arrangement.cancellation import earliest_end
from lvlt.office.models import Cancellation, Office, Revision, Version
from lvlt.office.models.initiatives import BINDING, UNDECIDED, Initiative, State


def fault_of_the_day(initiative: Initiative) -> str:
    """Why a letter of ours cannot name this day, if it goes today."""
    today = timezone.localdate()
    if not initiative.needs_consent and initiative.effective_on < earliest_end(today):
        text = _(
            "§4.2 demands six months' notice. Given today, it can end the Arrangement "
            "on %(day)s at the earliest."
        )
        return _with(text, earliest_end(today))
    if initiative.effective_on < today:
        return _with(_("%(day)s has passed. Name today or a later day."), initiative.effective_on)
    return overtaken_by_the_end(initiative)


def overtaken_by_the_end(initiative: Initiative) -> str:
    ends_on = Office.current().ends_on
    if ends_on and initiative.first_day >= ends_on:
        return _with(_("The Arrangement no longer applies from %(day)s (§4.2)."), ends_on)
    return ""


def changes_nothing(initiative: Initiative) -> str:
    if isinstance(initiative, Revision) and initiative.terms == initiative.replaces.terms:
        text = _("These are the terms of %(version)s. A revision must change at least one.")
        return text % {"version": initiative.replaces}
    return ""


def cautions(initiative: Initiative) -> Iterator[str]:
    if initiative.state not in [*UNDECIDED, *BINDING]:
        return
    if initiative.state in (State.RELEASED, State.CONSENTING):
        yield _("Our letter has not reached the other Party yet, and counts only once it has gone.")
    if initiative.first_day > initiative.effective_on:
        if initiative.needs_consent:
            text = _("It cannot apply before both Parties have consented, so not before %(day)s.")
        else:
            text = _(
                "The day named gives less than the six months' notice of §4.2. "
                "The Arrangement applies until %(day)s, the first day without it."
            )
        yield _with(text, initiative.first_day)
    if isinstance(initiative, Revision) and initiative.state != State.IN_FORCE:
        yield from _cautions_on_terms(initiative)
    if isinstance(initiative, Cancellation) and initiative.state in UNDECIDED:
        yield _(
            "From the first day without the Arrangement, no request, notice or complaint can be "
            "opened. Cases under way keep their clock, and every record stays readable."
        )


def _cautions_on_terms(revision: Revision) -> Iterator[str]:
    terms = revision.terms
    if revision.base and revision.base != revision.replaces:
        yield _(
            "It was written against %(base)s, but would now replace %(version)s in full. "
            "Check that it undoes nothing agreed meanwhile."
        ) % {"base": revision.base, "version": revision.replaces}
    if later := Version.objects.filter(effective_on__gt=revision.first_day).first():
        yield _("%(version)s replaces these terms in full on %(day)s.") % {
            "version": later,
            "day": date_format(later.effective_on),
        }
    if (
        terms.synchronised_border_dbuvm < terms.border_dbuvm
        or terms.synchronised_pci_dbuvm < terms.pci_dbuvm
    ):
        yield _("A level for synchronised cells is stricter than that for other cells.")
    if revision.state == State.SETTLED and (reason := overtaken_by_the_end(revision)):
        yield reason


def _with(text: str, day: date) -> str:
    return text % {"day": date_format(day)}
