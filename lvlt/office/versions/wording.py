"""Terms as people read and type them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import PciSet, Terms
from lvlt.office.pages.presenting import plain_number

_PCI_SET = re.compile(
    r"(\w{1,10})[\s:,]+(\d{1,4})\s*(?:[-–—]|\.{2,3}|…)\s*(\d{1,4})[\s:,]+(LVA|LTU)", re.IGNORECASE
)


@dataclass(frozen=True)
class Term:
    clause: str
    name: str
    value: str
    before: str

    @property
    def is_changed(self) -> bool:
        return self.value != self.before


def compare(terms: Terms, before: Terms) -> list[Term]:
    pairs = zip(_in_words(terms), _in_words(before), strict=True)
    return [Term(*new, before=old[-1]) for new, old in pairs]


def changes(terms: Terms, before: Terms) -> list[Term]:
    return [term for term in compare(terms, before) if term.is_changed]


def sets_of(terms: Terms, party: Party) -> str:
    own = (pci_set for pci_set in terms.pci_sets if pci_set.party == party)
    return ", ".join(f"{s.name}\N{NO-BREAK SPACE}{s.first}–{s.last}" for s in own)


def _in_words(terms: Terms) -> list[tuple[str, str, str]]:
    def level(dbuvm: float) -> str:
        return f"{plain_number(dbuvm)} dBµV/m"

    return [
        ("§1", _("Band"), str(terms.band)),
        ("§2.1", _("Level at the border"), level(terms.border_dbuvm)),
        ("§2.2", _("Synchronised: level at the border"), level(terms.synchronised_border_dbuvm)),
        ("§2.2", _("Synchronised: level at the inner line"), level(terms.synchronised_line_dbuvm)),
        ("§2.2", _("Distance of the inner line"), f"{plain_number(terms.line_distance_km)} km"),
        ("§2.3", _("Level up to which any PCI may be used"), level(terms.pci_dbuvm)),
        ("§2.4", _("Synchronised: level for any PCI"), level(terms.synchronised_pci_dbuvm)),
        ("§3.2", _("Days to reply"), str(terms.reply_days)),
        ("§3.2", _("Days after the reminder"), str(terms.reminder_days)),
        (_("Annex"), _("PCI sets preferential to Latvia"), sets_of(terms, Party.LVA)),
        (_("Annex"), _("PCI sets preferential to Lithuania"), sets_of(terms, Party.LTU)),
    ]


def parse_pci_set(line: str) -> PciSet:
    if match := _PCI_SET.fullmatch(line.strip()):
        return PciSet(match[1], int(match[2]), int(match[3]), Party(match[4].upper()))
    message = _("“%(line)s” is not a name, a range and a Party, such as A 0-83 LTU.")
    raise ValueError(message % {"line": line.strip()[:60]})


def pci_sets_as_typed(rows: Iterable[list[object]]) -> str:
    return "\n".join("{} {}-{} {}".format(*row) for row in rows)
