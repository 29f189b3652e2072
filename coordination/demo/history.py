"""Cases and notices from before lvlt, letters that went outside it, and the old mail folder."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from django.utils import timezone

from coordination.demo.network import network
from coordination.models import Cell, History
from coordination.register import importing
from coordination.steps import history, incoming, outgoing, outside
from lvlt.arrangement.acts import Answer
from lvlt.audit import trail
from lvlt.formats.cells.export import cells_csv
from lvlt.formats.records import CellList, CellRecord
from lvlt.formats.tables.spreadsheet import write_csv
from lvlt.mail.composing import compose
from lvlt.mail.documents import File
from lvlt.office.demo.player import Cast, story
from lvlt.office.inbox import archive
from lvlt.office.models import Administration, our_party


def _cases(name: str, *rows: tuple[CellRecord, str, date, str]) -> History:
    said = [
        {
            "reference": reference,
            "received_on": day,
            "outcome": outcome,
            "answered_on": day + timedelta(30) if outcome else None,
        }
        for _record, reference, day, outcome in rows
    ]
    return _read(File(name, cells_csv([record for record, *_rest in rows], said)))


def _read(file: File) -> History:
    received = history.receive(file)
    history.claim_and_carry_out(received.pk)
    return History.objects.get(pk=received.pk)


def _imported(cast: Cast, previewed: History) -> History:
    history.claim_and_carry_out(history.confirm(previewed, cast.approver).pk)
    return History.objects.get(pk=previewed.pk)


@story
def twelve_years_before(cast: Cast) -> Iterator[int]:
    yield 1
    ours, theirs = network(our_party()), network(our_party().other)
    header = ["party", "kind", "event", "bands", "effective_on", "sent_on", "reference"]
    notices = [
        [our_party(), "LTE", "beginning", "2300-2320", "2015-06-01", "2015-05-04", "4.1-7/12"],
        [our_party(), "LTE", "cancellation", "2300-2320", "2019-01-01", "2018-11-20", "4.1-7/340"],
    ]
    _imported(cast, _read(File("notices 2015-2019.csv", write_csv(header, notices))))
    never_built = replace(ours[0][0], cell="old", frequency_mhz=2380)
    respelled = replace(ours[14][0], station=f"{ours[14][0].station} BS")
    _imported(
        cast,
        _cases(
            "cases 2016-2018.csv",
            (ours[12][0], "4.1-7/112", date(2016, 3, 1), "agreed"),
            (never_built, "4.1-7/112", date(2016, 3, 1), "agreed"),
            (respelled, "4.1-7/131", date(2016, 9, 12), "agreed"),
            (theirs[9][0], "4.1-7/205", date(2017, 5, 8), "objected"),
            (theirs[10][0], "4.1-7/288", date(2018, 2, 19), ""),
            (theirs[11][0], "4.1-7/291", date(2018, 3, 5), ""),
        ),
    )
    silent = History.objects.latest("pk").cases.get(reference="4.1-7/291")
    outside.record_deeming(silent, cast.approver, reason="The letter book shows no answer.")
    wrong = _imported(
        cast, _cases("old copy.csv", (theirs[9][1], "4.1-7/9", date(2015, 2, 2), "agreed"))
    )
    history.strike(wrong, cast.approver, reason="That was a draft of the spreadsheet.")
    _cases("cases 2019.csv", (theirs[9][1], "4.1-7/377", date(2019, 4, 1), "agreed"))

    addresses = Administration.theirs().email, Administration.ours().email
    subjects = ["Your 4.1-7/112", "Minutes of the meeting in Bauska"]
    mails = [
        File("old.eml", compose(*addresses, subject, "Dear colleagues,")) for subject in subjects
    ]
    archive.store(archive.plan(mails))


@story
def sent_from_another_mail_program(cast: Cast) -> Iterator[int]:
    yield 1
    today = timezone.localdate()
    site = network(our_party())[1][0]
    with trail.writing():
        [cell] = importing.store(importing.plan([replace(site, cell="4", frequency_mhz=2380)]), {})
    case = outgoing.open_case(Cell.objects.filter(pk=cell.pk))
    outside.record_request_sent(case, cast.approver, sent_on=today - timedelta(20))
    theirs = replace(network(our_party().other)[10][1], frequency_mhz=2380)
    case = incoming.receive_request(incoming.Request(CellList([theirs])), today - timedelta(30))
    day = today - timedelta(28)
    outside.record_letter_sent(case, cast.approver, kind="acknowledgement", sent_on=day)
    answers = {case.items.get().pk: Answer("objected", "It would interfere with a site of ours.")}
    outside.record_answer_sent(case, cast.approver, sent_on=today, answers=answers)
