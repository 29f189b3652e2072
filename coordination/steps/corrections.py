"""Any act can be struck out or corrected, with a reason. What it was stays on file."""

from collections.abc import Iterable, Mapping
from datetime import date, time
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models import Act, Case, Item
from coordination.models.acts import stored_cells
from coordination.steps import acts
from lvlt.arrangement.acts import Answer, Kind
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import step

AS_IT_IS: Any = object()


def _has_acts(case: Case) -> bool:
    return bool(case.present_acts())


@step(
    Case.strike_act,
    _("Strike out an act"),
    _("%(actor)s struck out an act of round %(round)s: %(reason)s"),
    condition=_has_acts,
)
def strike_act(case: Case, act: Act, reason: str) -> dict[str, Any]:
    if act.struck:
        raise Refused(gettext("This act is struck out already."))
    if act.letter and act.letter.state == act.letter.State.SENDING:
        raise Refused(gettext("Its letter is being sent at this moment."))
    acts.amend(case, act, reason, struck=True)
    return {"round": act.round}


@step(
    Case.correct_act,
    _("Correct an act"),
    _("%(actor)s corrected an act of round %(round)s: %(reason)s"),
    condition=_has_acts,
)
def correct_act(
    case: Case,
    act: Act,
    reason: str,
    *,
    effective_on: date | None = AS_IT_IS,
    effective_at: time | None = AS_IT_IS,
    reference: str = AS_IT_IS,
    answers: Mapping[int, Answer] = AS_IT_IS,
    came_last: bool = AS_IT_IS,
) -> dict[str, Any]:
    """Correcting an act that was struck out restores it."""
    changes: dict[str, Any] = {
        "effective_on": effective_on,
        "effective_at": effective_at,
        "reference": reference,
    }
    if effective_at is AS_IT_IS and effective_on not in (AS_IT_IS, act.effective_on):
        changes["effective_at"] = None  # it was a time of another day
    if answers is not AS_IT_IS:
        changes["cells"] = _corrected_answers(case, act, answers)
    if came_last is not AS_IT_IS:
        changes["rank"] = acts.rank(came_last)
    changes = {n: v for n, v in changes.items() if v is not AS_IT_IS and v != getattr(act, n)}
    if not changes and not act.struck:
        raise Refused(gettext("Nothing was changed."))
    if effective_on is None and not act.letter_id:
        raise Refused(gettext("Give the day on which it happened."))
    acts.amend(case, act, reason, struck=False, **changes)
    _correct_what_repeats_it(case, act, reason, changes)
    return {"round": act.round}


def _corrected_answers(case: Case, act: Act, answers: Mapping[int, Answer]) -> dict[str, Any]:
    if act.kind != Kind.ANSWER or act.letter_id:
        raise Refused(gettext("What a letter of ours says cannot be corrected."))
    known = set(case.items.filter(round=act.round).values_list("pk", flat=True))
    if not answers or not known.issuperset(answers):
        raise Refused(gettext("Give their answer for at least one cell."))
    return stored_cells(dict(answers))


def _correct_what_repeats_it(case: Case, act: Act, reason: str, changes: dict[str, Any]) -> None:
    """A mistyped reference is copied into later acts, and suppressions share their file's day."""
    for other in (other for other in case.present_acts() if not other.struck):
        came_with_it = (other.round, other.effective_on) == (act.round, act.effective_on)
        in_its_file = came_with_it and (act.kind, other.kind) == (Kind.REQUEST, Kind.SUPPRESSION)
        if "reference" in changes and act.reference and other.reference == act.reference:
            acts.amend(case, other, reason, reference=changes["reference"])
        elif "effective_on" in changes and in_its_file:
            acts.amend(case, other, reason, effective_on=changes["effective_on"])


def last_answers(case: Case) -> dict[int, Act]:
    """By item, the answer that came last, in time or not."""
    answers = [a for a in case.present_acts() if a.kind == Kind.ANSWER and not a.struck]
    dated = sorted(((a.plain.at, a) for a in answers if a.plain.at), key=lambda pair: pair[0])
    return {pk: act for _at, act in dated for pk in act.plain.cells}


@step(
    Case.strike_reply,
    _("Strike out an answer"),
    _("%(actor)s struck out an answer that was recorded in error: %(reason)s"),
    condition=lambda case: bool(last_answers(case)),
)
def strike_reply(case: Case, items: Iterable[Item], reason: str) -> None:
    """Takes each cell out of its last answer. What was said of it before stands again."""
    last = last_answers(case)
    struck = {item.pk: last[item.pk] for item in items if item.pk in last}
    if not struck:
        raise Refused(gettext("Choose at least one cell that has an answer."))
    for act in dict.fromkeys(struck.values()):
        left = {pk: said for pk, said in act.cells.items() if struck.get(int(pk)) != act}
        changes: dict[str, Any] = {"cells": left} if left else {"struck": True}
        acts.amend(case, act, reason, **changes)


@step(
    Case.correct_receipt,
    _("Correct the date of receipt"),
    _("%(actor)s corrected the date of receipt to %(received_on)s: %(reason)s"),
)
def correct_receipt(case: Case, received_on: date, reason: str, round: int | None = None) -> None:
    wanted = Kind.REQUEST, round or case.round
    [request] = [act for act in case.present_acts() if (act.kind, act.round) == wanted]
    if received_on == request.effective_on:
        raise Refused(gettext("That is already the day of receipt."))
    correct_act.work(case, request, reason, effective_on=received_on)


@step(
    Case.conclude_again,
    _("Conclude again"),
    _("The outcome and the deadlines were worked out again from what each Party had done."),
)
def conclude_again(case: Case) -> None:
    acts.refresh(case)
