"""Appends acts, and keeps the columns of a case in line with them. Nothing else writes those."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, time
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from coordination.models import Act, Case, Item
from coordination.models.acts import stored_cells
from lvlt.arrangement.acts import Answer, Kind, Moment, Round
from lvlt.audit import trail
from lvlt.audit.tracking import row_change, save_all
from lvlt.mail.filing import time_of_receipt
from lvlt.office.models import Version
from lvlt.office.models.afterwards import STRUCK_OUT
from lvlt.office.refusals import Refused
from lvlt.office.workflow.runner import NO_EVIDENCE, Evidence

# The product dates a deeming, and a suppression concerns other requests than the one it came with.
FREE_OF_THE_REQUEST = (Kind.REQUEST, Kind.DEEMING, Kind.SUPPRESSION)


def record(
    case: Case,
    kind: Kind,
    day: date | None,
    evidence: Evidence = NO_EVIDENCE,
    *,
    round: int | None = None,
    cells: Iterable[Any] = (),
    reference: str = "",
    at: time | None = None,
    came_last: bool = True,
    afterwards: bool = False,
    by_us_outside: bool = False,
) -> Act:
    """`came_last` places it among the acts of its day, where the times do not."""
    mail, today = evidence.mail, timezone.localdate()
    act = Act(
        case=case,
        round=round or case.round,
        kind=kind,
        effective_on=day,
        effective_at=at or (time_of_receipt(mail) if mail and mail.received_on == day else None),
        rank=rank(came_last),
        issued_on=today if evidence.message_id else day if by_us_outside else None,
        afterwards_on=today if afterwards or by_us_outside else None,
        cells=stored_cells(cells),
        reference=reference,
        letter_id=evidence.message_id,
        mail=mail,
        document=evidence.document,
    )
    return _append(case, act)


def amend(case: Case, act: Act, reason: str = "", **changes: Any) -> Act:
    """Without a reason, for what the product itself learns of a letter."""
    if act.case_id != case.pk or Act.objects.filter(replaces=act).exists():
        raise Refused(_("This act has been changed since. Open the case again."))
    if act.issued_on and not act.letter_id and changes.get("effective_on"):
        changes["issued_on"] = changes["effective_on"]  # it went outside lvlt, on that day
    return _append(case, act.next_version(reason=reason, **changes))


def begin_round(case: Case) -> None:
    case.round, case.note = case.round + 1, ""
    case.request = case.reminder = case.answer = None


def rank(came_last: bool) -> int:
    """Above or below that of every act so far, as each has an entry on the trail."""
    return (trail.head().number + 1) * (1 if came_last else -1)


def standing(case: Case, kind: Kind, round: int | None = None) -> list[Act]:
    wanted = kind, round or case.round, False
    return [act for act in case.present_acts() if (act.kind, act.round, act.struck) == wanted]


def round_on(case: Case, day: date) -> int:
    """The round that was the present one on that day."""
    asked = {n: one.asked_at.day for n, one in case.rounds().items() if one.asked_at}
    return max((n for n, asked_on in asked.items() if asked_on <= day), default=1)


def rival_of(
    case: Case, at: Moment, said: Mapping[int, Answer | None], itself: Act | None = None
) -> Act | None:
    """An act, of any case, that says otherwise of one of these cells and may have come later."""
    cells = dict(case.items.filter(pk__in=said).values_list("pk", "cell"))
    by_cell = {cell: said[pk] for pk, cell in cells.items() if cell}
    same_day = Act.objects.filter(effective_on=at.day, successor=None, struck=False)
    for act in same_day.filter(kind__in=[Kind.ANSWER, Kind.WITHDRAWAL]):
        if act == itself or (act.plain.at and act.plain.at.is_told_apart_from(at)):
            continue
        items = Item.objects.filter(case=act.case_id, round=act.round).values_list("pk", "cell")
        for pk, cell in items:
            theirs = act.plain.cells.get(pk)
            if act.plain.names(pk) and said.get(pk, by_cell.get(cell, theirs)) != theirs:
                return act
    return None


def _append(case: Case, act: Act) -> Act:
    before = act.replaces
    is_redated = before is None or before.struck or act.effective_on != before.effective_on
    if act.effective_on and not act.struck and is_redated:
        _refuse_out_of_order(case, act, act.effective_on)
    actor = trail.current_actor()
    act.recorded_by = actor.get_username() if actor else ""
    act.save()
    refresh(case)
    return act


def _refuse_out_of_order(case: Case, act: Act, day: date) -> None:
    """No act precedes its request."""
    if act.letter_id:
        text = _("The message was only released on %(day)s.")
        refuse_before(day, act.issued_on, text)
    elif act.kind == Kind.REQUEST:
        _refuse_overtaking(case, act, day)
    elif act.kind not in FREE_OF_THE_REQUEST:
        asked_at = case.rounds()[act.round].asked_at
        if asked_at is None and act.kind != Kind.WITHDRAWAL:
            raise Refused(_("Round %(round)s has not been released.") % {"round": act.round})
        ours = _("The request was only released on %(day)s.")
        text = ours if case.is_outgoing else _("The request was only received on %(day)s.")
        refuse_before(day, asked_at.day if asked_at else None, text)


def _refuse_overtaking(case: Case, request: Act, day: date) -> None:
    for act in case.present_acts():
        if act.struck or act.effective_on is None:
            continue
        if act.kind == Kind.REQUEST and act.round < request.round:
            refuse_before(day, act.effective_on, _("The previous round was received on %(day)s."))
        follows = act.round == request.round and act.kind not in FREE_OF_THE_REQUEST
        if (follows or act.round > request.round) and act.effective_on < day:
            text = _("“%(act)s” of %(day)s would precede its request. Correct that act first.")
            raise Refused(text % {"act": act, "day": date_format(act.effective_on)})


def refuse_before(day: date, earliest: date | None, message: str) -> None:
    if earliest and day < earliest:
        raise Refused(message % {"day": date_format(earliest)})


def conclusions(case: Case) -> Iterator[tuple[Case | Item, dict[str, Any]]]:
    """The case and each of its items, with the columns that the acts give it."""
    rounds = case.rounds()
    yield case, columns_of(case, rounds[case.round], case.present_acts(), Version.by_day())
    for item in case.loaded_items():
        yield item, item.columns_by(rounds[item.round])


def columns_of(
    case: Case, present: Round, acts: Iterable[Act], version_on: Callable[[date], Version]
) -> dict[str, Any]:
    clock = present.clock
    confirmation = Kind.RECEIPT if case.is_outgoing else Kind.ACKNOWLEDGEMENT
    reminded = [act.at.day for act in present.standing(Kind.REMINDER) if act.at]
    named = [act for act in acts if act.reference and not act.struck]
    named.sort(key=lambda act: (act.round, act.effective_on or date.min, act.rank))
    return {
        "state": case.state_of_cells(present),
        "received_on": clock.received_on if clock else None,
        "last_day": clock.last_day if clock else None,
        "version_id": version_on(clock.received_on).pk if clock else case.version_id,
        "receipt_confirmed": bool(present.standing(confirmation)),
        "their_reminder_on": max(reminded, default=None) if case.is_incoming else None,
        "late_reply_on": present.late_reply_on if case.is_outgoing else None,
        "decided_on": present.decided_on,
        "their_reference": named[-1].reference if named else "",
    }


def refresh(case: Case) -> None:
    """Stores the items. The step then stores the case, whose state its transition sets."""
    (_case, own), *items = conclusions(case)
    vars(case).update({name: value for name, value in own.items() if name != "state"})
    save_all((item, new) for item, new in items if any(getattr(item, n) != new[n] for n in new))


def strike_out_wholly(cases: Sequence[Case], reason: str) -> None:
    """Every act of each, in bulk."""
    actor, version_on = trail.current_actor(), Version.by_day()
    struck = {
        "struck": True,
        "reason": reason,
        "recorded_by": actor.get_username() if actor else "",
    }
    acts, items = defaultdict(list), defaultdict(list)
    for act in Act.objects.filter(case__in=cases, successor=None):
        acts[act.case_id].append(act if act.struck else act.next_version(**struck))
    new = Act.objects.bulk_create([a for own in acts.values() for a in own if a.pk is None], 2000)
    for item in Item.objects.filter(case__in=cases).select_related("assessment", "case"):
        items[item.case_id].append(item)
    changed: dict[type, list[Any]] = {Case: [], Item: []}
    for case in cases:
        rounds = case.rounds_by(
            acts[case.pk], [(i.round, i.pk) for i in items[case.pk]], version_on
        )
        columns = columns_of(case, rounds[case.round], acts[case.pk], version_on)
        changed[Case].append((case, columns | {"struck_out": True}))
        changed[Item] += [(item, item.columns_by(rounds[item.round])) for item in items[case.pk]]
    rows = defaultdict(list)
    for act in new:
        rows[act.case_id].append(row_change(act, {}))
    trail.append(
        trail.draft_entry(STRUCK_OUT, case, details={"reason": reason, "rows": rows[case.pk]})
        for case in cases
    )
    for of_one_model in changed.values():
        save_all(of_one_model)


def differences(case: Case) -> Iterator[tuple[Case | Item, str]]:
    """Each row and column that is stored otherwise than the acts give it."""
    for row, columns in conclusions(case):
        yield from ((row, name) for name, value in columns.items() if getattr(row, name) != value)
