"""Invented operators at real border places, and a case in each state."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from django.utils import timezone

from coordination.demo.network import network
from coordination.desk.mail import files_of
from coordination.models import Case, Cell, Outcome
from coordination.register import uploads
from coordination.register.patterns import add_pattern
from coordination.register.power import held_to
from coordination.register.proposals import propose
from coordination.register.reading import read_request
from coordination.register.rules import Rules
from coordination.steps import corrections, incoming, outgoing
from lvlt.arrangement.acts import Answer
from lvlt.formats.antennas import AntennaFile, write_msi
from lvlt.formats.cells.export import cells_csv
from lvlt.formats.records import CellList, CellRecord, Withdrawal
from lvlt.formats.t12.writing import write_t12
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage
from lvlt.mail.payloads import payload_file
from lvlt.office.demo.player import Cast, story
from lvlt.office.models import our_party
from lvlt.office.workflow.notes import hand_over
from lvlt.radio.antenna import built_in_pattern

AGREED = Answer(Outcome.AGREED)
OBJECTED = Answer(Outcome.OBJECTED, "It would interfere with a planned site of ours.")


def _upload(cast: Cast, name: str, records: Sequence[CellRecord]) -> None:
    uploads.import_upload(uploads.receive(File(name, cells_csv(records))), cast.officer)


def _draft(place: int) -> Case:
    """For the sectors that face the border at our nth place."""
    return outgoing.open_case(Cell.objects.filter(station__name=_ours(place)[0].station))


def _ours(place: int) -> list[CellRecord]:
    return network(our_party())[place]


def _sent(cast: Cast, case: Case) -> Case:
    case = outgoing.release(case, cast.approver)
    cast.post_letters()
    return case


def _reply(cast: Cast, case: Case, *answers: Answer) -> Case:
    """The last answer stands for the remaining cells."""
    items = case.current_items()
    given = {item.pk: answers[min(n, len(answers) - 1)] for n, item in enumerate(items)}
    return outgoing.record_reply(
        case, cast.officer, received_on=timezone.localdate(), answers=given
    )


def _request_arrives(cast: Cast, place: int, sender: str = "") -> IncomingMessage:
    them = our_party().other
    records = [replace(r, reference=f"{them}-{place}-{r.cell}") for r in network(them)[place][:2]]
    return cast.mail_arrives(
        f"Request for coordination {_their_reference(place)}: {records[0].station}",
        "Dear colleagues,\n\nPlease coordinate the two cells in the attached T12 file under §3.1.",
        File("request.t12.txt", write_t12(records, them, timezone.localdate())),
        sender=sender,
    )


def _their_reference(place: int) -> str:
    return f"{our_party().other}-C-{timezone.localdate().year}-{place + 1:04d}"


def _received(cast: Cast, place: int) -> Case:
    mail = _request_arrives(cast, place)
    files = files_of(mail)
    request = incoming.Request(read_request(files), files)
    return incoming.receive_request(request, mail.received_on, _their_reference(place), mail)


def _reply_arrives(cast: Cast, case: Case) -> None:
    """As another installation writes it, so that the form is filled in."""
    agreed, limited = ({"notice_reference": i.notice_reference} for i in case.current_items())
    answers = [
        agreed | {"outcome": Outcome.AGREED},
        limited | {"outcome": Outcome.CONDITIONS, "max_erp_dbw": 20},
    ]
    data = {"round": case.round, "answers": answers}
    cast.mail_arrives(
        f"Reply to a request for coordination (your {case.reference})",
        "Dear colleagues,\n\nWe agree to the first cell, and to the second at up to 20 dBW e.r.p.",
        payload_file("case.reply", data, _their_reference(20), case.reference),
    )


def _draft_answer(cast: Cast, case: Case, answer: Answer | None = None) -> Case:
    answers = {i.pk: answer or propose(i.shown, Rules.on()) for i in case.current_items()}
    return incoming.draft_answer(case, cast.officer, answers=answers)


@story
def the_register(cast: Cast) -> Iterator[int]:
    yield 195
    antenna = AntennaFile("Example panel 65°", 2350, 17.5, built_in_pattern(65, 7, 2))
    add_pattern(antenna.name, antenna, File("example-panel.msi", write_msi(antenna)))
    cells = [cell for place in network(our_party()) for cell in place]
    for operator in dict.fromkeys(cell.operator for cell in cells):
        _upload(cast, f"{operator}.csv", [cell for cell in cells if cell.operator == operator])
    yield 0
    first, second, *_rest = _ours(12)
    changed = [held_to(first, 20), replace(second, cell="4", frequency_mhz=2380, pci=301)]
    uploads.receive(File(f"{first.operator}, changes.csv", cells_csv(changed)))


@story
def our_answered_requests(cast: Cast) -> Iterator[int]:
    yield 140
    cases = [_sent(cast, _draft(place)) for place in range(4)]
    yield 130
    outgoing.record_receipt(cases[0], cast.officer, received_on=timezone.localdate() - timedelta(9))
    _reply(cast, cases[1], Answer(Outcome.CONDITIONS, "Until the networks are synchronised.", 28))
    yield 110
    _reply(cast, cases[0], AGREED)
    _reply(cast, cases[2], AGREED, OBJECTED)
    case = _reply(cast, cases[3], OBJECTED)
    yield 20
    _upload(cast, "lower power.csv", [held_to(cell, 22) for cell in _ours(3)])
    cells = list(Cell.objects.filter(items__case=case))
    case = outgoing.resubmit(case, cast.officer, cells=cells, note="The power is now lower.")
    case = _sent(cast, case)
    yield 19
    cast.mail_arrives(f"Automatic reply: [{case.reference}]", "I am out of the office this week.")
    yield 0
    _reply_arrives(cast, case)


@story
def replies_that_cross(cast: Cast) -> Iterator[int]:
    yield 100
    case = _sent(cast, _draft(11))
    yield 30
    today, items = timezone.localdate(), case.items.values_list("pk", flat=True)
    for days_ago, answer in [(3, OBJECTED), (8, AGREED)]:  # newest first, as the inbox lists them
        answers = dict.fromkeys(items, answer)
        outgoing.record_reply(
            case, cast.officer, received_on=today - timedelta(days_ago), answers=answers
        )
    agreement = case.acts.latest("pk")
    slip = {"effective_on": today - timedelta(7), "reason": "The day on the envelope was misread."}
    corrections.correct_act(case, cast.officer, act=agreement, **slip)
    outgoing.record_receipt(case, cast.officer, received_on=today - timedelta(60))
    slip = {"act": case.acts.latest("pk"), "reason": "That acknowledgement was of another request."}
    corrections.strike_act(case, cast.officer, **slip)


@story
def our_unanswered_requests(cast: Cast) -> Iterator[int]:
    yield 110
    _sent(cast, _draft(4))
    yield 65
    cast.post_letters()  # its reminder
    yield 52
    _sent(cast, _draft(5))
    objected, unclear, withdrawn = (_sent(cast, _draft(place)) for place in (6, 7, 8))
    yield 44
    _reply(cast, objected, OBJECTED)
    _reply(cast, unclear, OBJECTED)
    mistake = f"That reply was to {objected} alone."
    corrections.strike_reply(unclear, cast.officer, items=unclear.current_items(), reason=mistake)
    _reply(cast, unclear, Answer(Outcome.MORE_DATA, "Please send the antenna patterns."))
    outgoing.withdraw(withdrawn, cast.approver, reason="The operator has given up the site.")
    cast.post_letters()
    yield 7
    cast.post_letters()
    yield 0
    _draft(9)
    yield 0  # after the others have posted their letters
    outgoing.release(_draft(10), cast.approver)


@story
def their_requests(cast: Cast) -> Iterator[int]:
    yield 180
    agreed, conditional = _received(cast, 0), _received(cast, 1)
    _received(cast, 2)  # nobody answers this one
    yield 160
    for case in (_draft_answer(cast, agreed, AGREED), _draft_answer(cast, conditional)):
        incoming.release_answer(case, cast.approver)
    cast.post_letters()
    yield 90
    given_up = Withdrawal(agreed.items.latest("pk").notice_reference, "", 1)
    incoming.receive_suppressions(incoming.Request(CellList(withdrawals=[given_up])))
    yield 61
    urgent = incoming.acknowledge(_received(cast, 3), cast.approver)
    cast.post_letters()
    yield 20
    drafted, released = _received(cast, 4), _received(cast, 6)
    yield 7
    incoming.record_reminder(urgent, cast.officer, received_on=timezone.localdate())
    hand_over(urgent, cast.approver)
    _draft_answer(cast, drafted)
    yield 0
    _received(cast, 5)
    yield 0
    incoming.release_answer(_draft_answer(cast, released), cast.approver)


@story
def mail_that_waits(cast: Cast) -> Iterator[int]:
    yield 3
    _request_arrives(cast, 8, sender="planning@operator.example.com")
    yield 2
    cast.mail_arrives(
        "Invitation to a spectrum conference",
        "Early registration is open until the end of the month.",
        sender="events@example.net",
    )
    yield 0
    _request_arrives(cast, 7)
