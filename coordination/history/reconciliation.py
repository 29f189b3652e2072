"""Where the register, the cases and the notices do not fit together."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from coordination.desk.missing_notices import notices_to_send
from coordination.models import Cell, PciStanding, Standing
from coordination.models.states import COORDINATING
from coordination.register import near_misses
from coordination.register.explaining import reason_for
from coordination.register.judging import rulings_under
from coordination.register.rules import Rules
from coordination.steps.clock import without_outcome


@dataclass(frozen=True)
class Finding:
    label: str
    url: str
    operator: str
    why: str
    opens_a_form: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    advice: str
    findings: list[Finding]


def sections() -> list[Section]:
    return [
        Section(
            _("Cells in service with no right to be"),
            _("Find the agreement and record it, or ask for coordination."),
            list(_without_right()),
        ),
        Section(
            _("Agreements with no cell"),
            _("No cell list has named these. Ask the operator whether they were ever built."),
            list(_without_cell()),
        ),
        Section(
            _("Notices that seem to be missing"),
            _("Record the notice that was given at the time, or send one."),
            [Finding(str(hint.text), hint.url, "", "", True) for hint in notices_to_send()],
        ),
        Section(
            _("Earlier requests with no known outcome"),
            _("lvlt never deems these by itself. Look in the papers, and record what happened."),
            [
                Finding(str(case), case.get_absolute_url(), "", case.title)
                for case in without_outcome().order_by("opened_on")
            ],
        ),
    ]


def in_words(miss: Any) -> str:
    if miss.cell_id == miss.historic_id:
        return _("Its earlier case puts the site %(metres)s m from here.") % {
            "metres": miss.distance_m
        }
    words = {"cell": miss.historic, "operator": miss.historic.station.operator}
    return _("An earlier case names %(cell)s of %(operator)s, %(metres)s m from here.") % (
        words | {"metres": miss.distance_m}
    )


def _without_right() -> Iterable[Finding]:
    """A cell with no day of entry into service is taken to be in service."""
    listed = Cell.objects.ours().in_use().filter(from_history=False)
    begun = listed.exclude(in_service__gt=timezone.localdate())
    allowed = [standing for standing in Standing if standing.allows_use]
    wrong = begun.filter(~Q(standing__in=allowed) | Q(pci_standing=PciStanding.BREACH))
    for cell, assessment, ruling in rulings_under(Rules.on(), wrong):
        why = reason_for(assessment.record, ruling)
        yield Finding(str(cell), cell.get_absolute_url(), assessment.record.operator, why)


def _without_cell() -> Iterable[Finding]:
    agreed = near_misses.past_items().filter(cell__from_history=True, outcome__in=COORDINATING)
    for item in agreed.select_related("case", "assessment", "cell"):
        agreed_on = date_format(item.decided_on or item.case.opened_on)
        why = f"{item.case}: {item.get_outcome_display()}, {agreed_on}"
        yield Finding(str(item), item.case.get_absolute_url(), item.shown.record.operator, why)
