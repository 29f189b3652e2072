"""The rounds of a case with their acts, as its page lists them."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from coordination.admin.case_page import outcome_badge, tone_of
from coordination.models import Act, Case, Item, Outcome
from coordination.models.acts import last_versions
from lvlt.arrangement.acts import Answer, Kind, Moment, Round
from lvlt.audit.prepared import prepared
from lvlt.office.models import Version
from lvlt.office.pages.presenting import Badge, Tone


@prepared
def _acts_with_evidence(case: int) -> QuerySet[Act]:
    rows = Act.objects.filter(case=case).select_related("letter", "mail__raw", "document")
    return rows.defer("mail__raw__content", "document__content")


def rounds_shown(case: Case) -> list[dict[str, Any]]:
    """The latest round first, and in each the acts in the order in which they happened."""
    versions = {act.pk: act for act in _acts_with_evidence(case=case.pk)}
    for act in versions.values():
        act.case = case
    items = {item.pk: item for item in case.loaded_items()}
    acts = sorted(last_versions(versions.values()), key=lambda a: a.plain.at or Moment(date.max))
    version_on = Version.by_day()
    return [
        {
            "number": number,
            "clock": one.clock,
            "version": one.clock and version_on(one.clock.received_on),
            "acts": [
                act_shown(act, items, one) | {"amendments": list(_amendments(act, versions))}
                for act in acts
                if act.round == number
            ],
            "cells": [
                (item, outcome_badge(item, case))
                for item in items.values()
                if item.round == number < case.round
            ],
        }
        for number, one in reversed(case.rounds().items())
        if one.acts
    ]


def act_shown(
    act: Act, items: Mapping[int, Item], its_round: Round | None = None
) -> dict[str, Any]:
    cells = [
        {"label": items.get(key, key), "answer": answer, "badge": _badge(answer, act.case)}
        for key, answer in act.plain.cells.items()
    ]
    clock, day = its_round and its_round.clock, act.effective_on
    return {
        "act": act,
        "party": _party(act),
        "cells": cells,
        "day_number": clock.day_number(day) if clock and day and not act.struck else None,
        "flag": _flag(act, its_round),
    }


def _badge(answer: Answer | None, case: Case) -> Badge | None:
    return Badge(Outcome(answer.outcome).label, tone_of(answer.outcome, case)) if answer else None


def _party(act: Act) -> str:
    if act.kind == Kind.DEEMING:
        return ""
    by_the_asker = act.kind in (Kind.REQUEST, Kind.REMINDER, Kind.WITHDRAWAL, Kind.SUPPRESSION)
    party = _("by us") if by_the_asker == act.case.is_outgoing else _("by them")
    return f"{party} · {_('recorded afterwards')}" if act.afterwards_on else party


def _flag(act: Act, its_round: Round | None) -> Badge | None:
    if act.struck:
        return Badge(_("Struck out") if act.reason else _("No longer needed"))
    if act.effective_on is None:
        return Badge(act.letter.get_state_display() if act.letter else _("Not sent"), Tone.WARN)
    if its_round and act.kind in (Kind.ANSWER, Kind.DEEMING) and act.cells:
        made = [its_round.decisions[pk] for pk in act.plain.cells]
        if act.kind == Kind.DEEMING:
            holds = any(decision.outcome == Outcome.DEEMED for decision in made)
            return None if holds else Badge(_("Overturned"))
        if all(decision.late_on for decision in made):
            return Badge(_("Too late"), Tone.WARN)
        if all(decision.answered_at != act.plain.at for decision in made):
            return Badge(_("Superseded"))
    return None


def _amendments(act: Act, versions: Mapping[int, Act]) -> Iterator[Act]:
    """What officers corrected, the latest first."""
    while act.replaces_id:
        if act.reason:
            yield act
        act = versions[act.replaces_id]
