"""What we write to the other Party about a case."""

from dataclasses import replace
from typing import Any

from django.utils import timezone

from coordination.models import Act, AntennaPattern, Case, Item
from coordination.models.cases import clock_of
from coordination.models.states import COORDINATING
from lvlt.arrangement.acts import Answer, Kind
from lvlt.arrangement.levels import Limits, Verdict
from lvlt.arrangement.terms import Terms
from lvlt.formats.cells.export import cells_csv
from lvlt.formats.records import Action, CellRecord
from lvlt.formats.t12.writing import write_t12
from lvlt.formats.values.parsing import format_dms
from lvlt.mail.documents import File
from lvlt.office.models import Version, our_party
from lvlt.office.workflow.letters import Letter, Payload, long_date


def notice_reference(item: Item) -> str:
    """The T12 identifier of one of our cells, the same in every request."""
    return f"{our_party()}-{item.cell_id:08d}"


def request(case: Case) -> Letter:
    items, terms = case.loaded_items(case.round), Version.on().terms
    cells = case.current_items().values("cell")
    agreed = Item.objects.filter(cell__in=cells, outcome__in=COORDINATING)
    recorded = set(agreed.values_list("cell", flat=True))
    records = [_as_notified(item, item.cell_id in recorded) for item in items]
    patterns = AntennaPattern.objects.filter(name__in=AntennaPattern.used_by(records))
    again = f"This is round {case.round} of our request. " if case.round > 1 else ""
    paragraphs = [
        f"{again}We ask you to coordinate the frequency assignments of the {_count(items)} in the "
        "annex, as §3.1 of the Arrangement provides.",
        f"Under §3.2, your reply is due within {terms.reply_days} days of receiving this request. "
        f"If we have none after {terms.reply_days + terms.reminder_days} days, the assignments "
        "count as coordinated. Please tell us the day on which it reached you.",
        *filter(None, [case.note]),
    ]
    made = [item.shown for item in items]
    stated = [{"border_dbuvm": record.stated_border_dbuvm} for record in records]
    notices = write_t12(records, our_party(), timezone.localdate())
    return _letter(
        case,
        case.round,
        "Request for coordination",
        paragraphs,
        Payload("case.request", {}),
        template="coordination/letters/request.html",
        context={
            "rows": _rows(items),
            "terms": terms,
            "terrains": sorted(
                {(a.terrain_name, a.terrain_credit) for a in made if a.terrain_name}
            ),
            "has_free_cells": any(a.verdict != Verdict.COORDINATE for a in made),
        },
        attachments=[
            File(f"{case.reference}.t12.txt", notices),
            File(f"{case.reference}.csv", cells_csv(records, stated)),
            *(File(f"{pattern.name}.msi", pattern.document.read()) for pattern in patterns),
        ],
    )


def reminder(case: Case) -> Letter:
    number = case.round_to_remind() or case.round
    due = case.rounds()[number]
    clock = clock_of(due)
    pending = list(case.items.filter(pk__in=due.open_cells).select_related("assessment"))
    arrived = "reached you" if due.standing(Kind.RECEIPT) else "was sent to you"
    paragraphs = [
        f"Our request {arrived} on {long_date(clock.received_on)}, and your reply was due on "
        f"{long_date(clock.reply_due_on)}. We have none yet for the {_count(pending)} listed "
        "in this letter.",
        f"This is the reminder under §3.2. If no reply reaches us by {long_date(clock.last_day)}, "
        f"the assignments count as coordinated from {long_date(clock.deemed_on)}.",
    ]
    letter = _with_cells(case, number, "Reminder", paragraphs, pending, "case.reminder")
    return replace(letter, last_day=clock.last_day)


def withdrawn_items(case: Case) -> list[Item]:
    return list(case.current_items().exclude(outcome__in=COORDINATING))


def withdrawal(case: Case, reason: str) -> Letter:
    items, title = withdrawn_items(case), "Withdrawal of a request"
    paragraphs = [f"We withdraw our request for the {_count(items)} listed in this letter.", reason]
    return _with_cells(case, case.round, title, paragraphs, items, "case.withdrawal")


def acknowledgement(case: Case) -> Letter:
    clock = clock_of(case)
    paragraphs = [
        f"Your request for coordination reached us on {long_date(clock.received_on)}. "
        f"Under §3.2, our reply is due on {long_date(clock.reply_due_on)}.",
        "This letter only confirms receipt. It is not our reply, and it agrees to nothing.",
    ]
    payload = Payload("case.acknowledgement", {"received_on": clock.received_on})
    return _letter(case, case.round, "Acknowledgement of a request", paragraphs, payload)


def drafted_answers(case: Case) -> dict[int, Answer]:
    return {
        i.pk: Answer(i.drafted_outcome, i.remark, i.max_erp_dbw)
        for i in case.loaded_items(case.round)
    }


def answer(case: Case) -> Letter:
    items = case.loaded_items(case.round)
    paragraphs = [
        "This is our reply under §3.2 to your request for coordination, which reached us on "
        f"{long_date(clock_of(case).received_on)}.",
        "" if items else "We need more data before we can agree.",
        case.note,
    ]
    answers = [
        {
            "station": item.shown.record.station,
            "cell": item.shown.record.cell,
            "notice_reference": item.notice_reference,
            "outcome": item.drafted_outcome,
            "remark": item.remark,
            "max_erp_dbw": item.max_erp_dbw,
        }
        for item in items
    ]
    return _letter(
        case,
        case.round,
        "Reply to a request for coordination",
        list(filter(None, paragraphs)),
        Payload("case.reply", {"answers": answers}),
        template="coordination/letters/answer.html",
        context={"rows": _rows(items)},
    )


def _letter(
    case: Case, number: int, title: str, paragraphs: list[str], payload: Payload, **parts: Any
) -> Letter:
    """It names its round as the Party that asked counts it, and joins that round's thread."""
    acts = [act for act in case.present_acts() if act.round == number and not act.struck]
    threads = [act.mail.message_id if act.mail else act.letter_id for act in acts]
    named = next((their_round(act) for act in acts if act.kind == Kind.REQUEST), number)
    return Letter(
        case,
        title,
        paragraphs,
        payload=Payload(payload.kind, {"round": named, **payload.data}),
        part=f"round {named}",
        replying_to=next(filter(None, reversed(threads)), ""),
        **parts,
    )


def their_round(request: Act) -> int:
    """Their next round of a case that we had closed is the first of a new one here."""
    stated = request.mail.data_of("case.request").get("round") if request.mail else None
    return stated if type(stated) is int and 0 < stated < 1000 else request.round


def _with_cells(
    case: Case, number: int, title: str, paragraphs: list[str], items: list[Item], kind: str
) -> Letter:
    context = {"rows": _rows(items)}
    template = "coordination/letters/cells.html"
    return _letter(
        case, number, title, paragraphs, Payload(kind, {}), template=template, context=context
    )


def _as_notified(item: Item, is_recorded: bool) -> CellRecord:
    reference = notice_reference(item)
    stated = round(item.shown.border_dbuvm, 2)
    record = replace(item.shown.record, reference=reference, stated_border_dbuvm=stated)
    if is_recorded:
        return replace(record, action=Action.MODIFY, target_reference=reference)
    return record


def _rows(items: list[Item]) -> list[dict[str, Any]]:
    versions = Version.objects.in_bulk({item.shown.version_id for item in items})
    return [_row(item, versions[item.shown.version_id].terms) for item in items]


def _row(item: Item, terms: Terms) -> dict[str, Any]:
    assessment = item.shown
    record = assessment.record
    limits = Limits.for_block(terms, record.bandwidth_mhz)
    return {
        "item": item,
        "cell": record,
        "position": format_dms(record.latitude, record.longitude),
        "assessment": assessment,
        "border_limit_dbuvm": limits.at_border_dbuvm(assessment.synchronised),
        "line_limit_dbuvm": limits.synchronised_line_dbuvm if assessment.synchronised else None,
    }


def _count(items: list[Item]) -> str:
    return "cell" if len(items) == 1 else f"{len(items)} cells"
