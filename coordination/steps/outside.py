"""Letters of ours that went outside lvlt. An Approver records each with its real day."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Case
from coordination.models.cases import clock_of
from coordination.steps import acts, outgoing
from lvlt.arrangement.acts import Answer, Kind
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import NO_EVIDENCE, Evidence, step


@step(
    Case.record_request_sent,
    _("Record as sent outside lvlt"),
    _("%(actor)s recorded afterwards that the request went outside lvlt on %(sent_on)s."),
    guard=outgoing.release.guard,
)
def record_request_sent(case: Case, sent_on: date, evidence: Evidence = NO_EVIDENCE) -> None:
    """What is frozen as sent is the cells as they now are."""
    outgoing.freeze(case)
    acts.record(case, Kind.REQUEST, sent_on, evidence, by_us_outside=True)


@step(
    Case.record_answer_sent,
    _("Record an answer sent outside lvlt"),
    _("%(actor)s recorded afterwards that our answer went outside lvlt on %(sent_on)s."),
)
def record_answer_sent(
    case: Case,
    sent_on: date,
    answers: Mapping[int, Answer],
    came_last: bool = True,
    evidence: Evidence = NO_EVIDENCE,
) -> None:
    rounds = dict(case.items.filter(pk__in=answers).values_list("pk", "round"))
    if case.title and not rounds:
        raise Refused(gettext("Give our answer for at least one cell."))
    for number in sorted(set(rounds.values()) or {case.round}):
        cells = {pk: answers[pk] for pk in rounds if rounds[pk] == number}
        given: dict[str, Any] = {"round": number, "cells": cells, "came_last": came_last}
        acts.record(case, Kind.ANSWER, sent_on, evidence, by_us_outside=True, **given)


def letters_of(case: Case) -> list[Kind]:
    return [Kind.REMINDER, Kind.WITHDRAWAL] if case.is_outgoing else [Kind.ACKNOWLEDGEMENT]


@step(
    Case.record_letter_sent,
    _("Record a letter sent outside lvlt"),
    _("%(actor)s recorded afterwards that a letter of ours went outside lvlt on %(sent_on)s."),
)
def record_letter_sent(
    case: Case, kind: str, sent_on: date, evidence: Evidence = NO_EVIDENCE
) -> None:
    if kind not in letters_of(case):
        raise Refused(gettext("We write no such letter in this case."))
    number = acts.round_on(case, sent_on)
    acts.record(case, Kind(kind), sent_on, evidence, round=number, by_us_outside=True)


@step(
    Case.record_deeming,
    _("Record as deemed coordinated"),
    _("%(actor)s confirmed that no answer came in time, so that it was deemed: %(reason)s"),
    condition=lambda case: any(one.is_unknown for one in case.rounds().values()),
)
def record_deeming(case: Case, reason: str) -> None:
    """For the latest round of the past that has no outcome. The sweep never deems such a one."""
    number, one = [(n, one) for n, one in case.rounds().items() if one.is_unknown][-1]
    acts.record(case, Kind.DEEMING, clock_of(one).deemed_on, round=number, cells=one.open_cells)
