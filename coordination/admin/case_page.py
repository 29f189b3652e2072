"""What the page of a case shows: its clock, its flags, and each of its cells."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from coordination.models import Case, Item, Outcome, Standing
from coordination.models.cases import clock_of
from coordination.models.states import RUNNING, State
from coordination.register.explaining import (
    close_call_notes,
    level_notes,
    on_air_note,
    pci_note,
    stated_field_notes,
)
from coordination.register.neighbours import NEARBY_KM, our_neighbours_of
from coordination.register.rules import Rules, is_about, requests_of
from coordination.steps.clock import doubts_about_deeming, reasons_not_to_deem
from lvlt.arrangement.close_calls import close_call
from lvlt.audit.keys import key_of
from lvlt.audit.prepared import prepared
from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Office
from lvlt.office.pages import features
from lvlt.office.pages.presenting import Badge, Note, Tone
from lvlt.office.workflow.holds import short_subject

TONES = {
    "draft": Tone.QUIET,
    "withdrawn": Tone.QUIET,
    "sent": Tone.BUSY,
    "reminded": Tone.BUSY,
    "pending": Tone.BUSY,
    "agreed": Tone.GOOD,
    "conditions": Tone.GOOD,
    "deemed": Tone.GOOD,
    "objected": Tone.BAD,
}


def tone_of(state: str, case: Case) -> Tone:
    """For a state of the case, or the outcome of one of its cells."""
    if case.is_incoming and state == State.DEEMED:
        return Tone.BAD
    return TONES.get(state, Tone.WARN)


def clock_card(case: Case) -> dict[str, Any] | None:
    clock, today = case.clock, timezone.localdate()
    if clock is None:
        return None
    running, deadline = case.state in RUNNING, clock.deadline_on(today)
    reminder_on = _reminded_on(case) if case.is_outgoing else case.their_reminder_on
    milestones = [
        (clock.received_on, _("Received")),
        (clock.reply_due_on, _("Reply due")),
        (clock.last_day, _("Last day for a reply")),
        *([(clock.deemed_on, _("Deemed coordinated"))] if running else []),
        *([(reminder_on, _("Reminder"))] if reminder_on else []),
        *([(case.decided_on, case.get_state_display())] if case.decided_on else []),
    ]
    return {
        "running": running,
        "day": clock.day_number(today),
        "days": clock.day_number(deadline),
        "deadline": deadline if running else None,
        "left": (deadline - today).days,
        "milestones": [
            {"day": day, "number": clock.day_number(day), "label": label}
            for day, label in sorted(milestones, key=lambda milestone: milestone[0])
        ],
    }


def _reminded_on(case: Case) -> date | None:
    reminder = case.rounds()[case.round].reminder
    return reminder.at.day if reminder and reminder.at else None


def flags(case: Case) -> Iterator[Note]:
    clock, today = case.clock, timezone.localdate()
    if case.state == State.RELEASED:
        yield Note(_("No clock runs until the request has been sent. See Correspondence below."))
    if case.state == State.ANSWER_RELEASED:
        yield Note(_("Our answer counts only once it has been sent. See Correspondence below."))
    for number, running in case.running_rounds().items():
        last_day = clock_of(running).last_day
        if number < case.round:
            text = _("Round %(round)s is unanswered again. Its last day is %(day)s.")
            yield Note(text % {"round": number, "day": date_format(last_day)})
        for reason in reasons_not_to_deem(case, running) if today > last_day else ():
            yield Note(_("Not yet deemed coordinated. %(reason)s") % {"reason": reason})
    yield from (Note(doubt, Tone.BAD) for doubt in doubts_about_deeming(case))
    for number, one in case.rounds().items():
        if one.is_unknown:
            text = _(
                "What became of round %(round)s is not known, and lvlt never deems a request of "
                "the past by itself. Look in the papers, and record what happened."
            )
            yield Note(text % {"round": number})
    if clock is None:
        return
    if case.is_incoming:
        yield from (Note(remark, Tone.BUSY) for remark in case.remarks)
        if case.state == State.DEEMED:
            text = _(
                "We did not answer in time. Their request is deemed coordinated since %(day)s."
            )
            yield Note(text % {"day": date_format(clock.deemed_on)}, Tone.BAD)
        return
    if case.late_reply_on:
        text = _("A reply of %(day)s came after the last day. It is on file, and changed nothing.")
        yield Note(text % {"day": date_format(case.late_reply_on)}, Tone.BUSY)
    if case.state in RUNNING or (case.has_deemed_cells() and not case.afterwards_at):
        sent_on = _reminded_on(case)
        if sent_on is None and today > clock.reply_due_on:
            yield Note(_("No reminder has gone out. The last day holds, but they may dispute it."))
        elif sent_on and sent_on > clock.reply_due_on:
            text = _(
                "The reminder went out late, on day %(day)s. "
                "The last day holds, but they may dispute it."
            )
            yield Note(text % {"day": clock.day_number(sent_on)})


@prepared
def _unfiled(about: str) -> QuerySet[IncomingMessage]:
    return IncomingMessage.objects.filter(about=about, state=IncomingMessage.State.UNFILED)


def waiting_mail(case: Case) -> dict[str, Any]:
    """What an officer must see to before any step of the case itself."""
    return {"unfiled": _unfiled(about=key_of(case))}


def notes_of_waiting_mail(case: Case) -> Iterator[Note]:
    for message in waiting_mail(case)["unfiled"]:
        text = _("“%(subject)s” seems to concern this case, and is still unfiled. Read it first.")
        yield Note(text % {"subject": short_subject(message)})


def findings_on_theirs(items: list[Item]) -> list[dict[str, Any]]:
    """For `case_findings.html`, as on the case's page."""
    return _their_rows(items, Rules.on())


def cells_context(case: Case) -> dict[str, Any]:
    items, rules = case.loaded_items(case.round), Rules.on()
    rows = _our_rows(items, rules) if case.is_outgoing else _their_rows(items, rules)
    signs = []
    for item, row in zip(items, rows, strict=True):
        record = item.shown.record
        row |= {"item": item, "cell": record, "badge": outcome_badge(item, case)}
        signs.append(
            features.point(
                record.latitude, record.longitude, tone=row["badge"].tone, hollow=case.is_incoming,
                title=str(item), text=str(row["badge"].label),
            )
        )  # fmt: skip
        peak = item.shown.border_peak
        path = [(record.latitude, record.longitude), (peak.latitude, peak.longitude)]
        signs.insert(0, features.line(path, tone=Tone.QUIET, weight=1, dashed=True))
    return {"rows": rows, "features": signs, "nearby_km": NEARBY_KM}


def outcome_badge(item: Item, case: Case) -> Badge:
    if item.outcome == Outcome.PENDING and item.assessment_id is None:
        return Badge(State.DRAFT.label)
    if item.outcome == Outcome.PENDING and item.drafted_outcome:
        return Badge(
            _("Draft: %(answer)s") % {"answer": item.get_drafted_outcome_display()}, Tone.WARN
        )
    return Badge(item.get_outcome_display(), tone_of(item.outcome, case))


def _our_rows(items: list[Item], rules: Rules) -> list[dict[str, Any]]:
    requests = requests_of(item.cell for item in items if item.cell)
    margins, rows = Office.current().margins, []
    for item in items:
        assert item.cell is not None
        now = item.cell.assessed
        ruling = rules.rule(item.cell, now, requests[item.cell.pk])
        notes = [on_air_note(now.record, ruling)]
        if item.assessment and not is_about(item, now):
            notes.append(
                Note(_("The cell has changed since it was sent, beyond what this request covers."))
            )
        if ruling.judgement.pci_rule and not ruling.judgement.pci_ok:
            notes.append(pci_note(now.record, ruling.judgement, rules))
        if ruling.standing is Standing.FREE:
            call = close_call(ruling.judgement, margins.wanted_db(now.terrain_used))
            notes += close_call_notes(now, call, rules)
        rows.append({"notes": notes})
    return rows


def _their_rows(items: list[Item], rules: Rules) -> list[dict[str, Any]]:
    records = [item.shown.record for item in items]
    margins, rows = Office.current().margins, []
    for item, record, neighbours in zip(
        items, records, our_neighbours_of(records, rules), strict=True
    ):
        judgement = rules.judge(item.shown)
        notes = level_notes(record, judgement, rules) + stated_field_notes(item.shown, judgement)
        if judgement.pci_rule:
            notes.append(pci_note(record, judgement, rules))
        call = close_call(judgement, margins.wanted_db(item.shown.terrain_used))
        notes += close_call_notes(item.shown, call, rules)
        has_terms = item.max_erp_dbw is not None or item.remark
        shows_our_answer = has_terms and item.outcome not in {Outcome.DEEMED, Outcome.WITHDRAWN}
        rows.append(
            {"notes": notes, "neighbours": neighbours, "shows_our_answer": shows_our_answer}
        )
    return rows
