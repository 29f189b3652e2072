"""From a message in the inbox to the case, through the pages."""

import io
import zipfile
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from coordination.models import Case, Cell
from coordination.steps import outgoing
from lvlt.arrangement.acts import Answer
from lvlt.arrangement.parties import Party
from lvlt.formats.cells.export import cells_csv
from lvlt.formats.t12.writing import write_t12
from lvlt.mail import outbox
from lvlt.mail.payloads import payload_file
from lvlt.office.models import Alert
from tests.fixtures.cases import answered, fresh, reply, sent_case
from tests.fixtures.cells import cell_record
from tests.fixtures.mails import THEM, arrive, mail, multipart, zipped
from tests.fixtures.walking import page_for
from tests.shared import DATA

T12 = (DATA / "request.t12.txt").read_bytes()
THEIRS = "LTU-C-2026-0007"
OPEN = "Open a case for their request"


@pytest.fixture(autouse=True)
def today(office, go_to):
    return go_to("2026-01-10")


def notices(**changes):
    return write_t12([cell_record("LTU", **changes)], Party.LTU, date(2026, 1, 9))


def payload(kind, your_reference="", reference=THEIRS, **data):
    file = payload_file(kind, data, reference, your_reference)
    return {file.name: file.content}


def stored_zip(content):
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        archive.writestr("a.txt", content)
    return output.getvalue()


def in_the_clear(content):
    part = b"Content-Disposition: attachment; filename=a.txt\n\n" + content
    return f"From: {THEM}\n".encode() + multipart("mixed", part)


def suppression(reference):
    return (
        "<HEAD>\nt_adm=LTU\n</HEAD>\n<NOTICE>\nt_notice_type=T12\nt_action=SUPPRESS\n"
        f"t_trg_adm_ref_id={reference}\n</NOTICE>\n<TAIL>\nt_num_notices=1\n</TAIL>\n"
    ).encode()


@pytest.fixture
def their_case(officer):
    page_for(
        officer, arrive(mail(THEIRS, files={"a.txt": notices(reference="A")}))
    ).confirm_proposal()
    return Case.objects.get()


def send_answer(case, approver, answer):
    case = answered(case, approver, answer)
    outbox.record_sent_by_hand(case.answer, case.received_on)


def test_a_request_goes_from_the_inbox_to_an_answer_in_its_thread(officer, approver, go_to):
    message = arrive(mail(f"Request {THEIRS}", files={"a.txt": T12, "letter.pdf": b"%PDF"}))
    go_to("2026-01-15")
    form = page_for(officer, message).click(OPEN)
    assert "Cells in the request (2): JONISKIS EXAMPLE" in form.text
    page = form.submit(received_on="15.01.2026")
    case = Case.objects.get()
    assert (case.their_reference, case.received_on) == (THEIRS, date(2026, 1, 10))
    assert "49.2 dBµV/m at the border" in page.text
    assert "has opened a case already" in form.submit().text
    assert [alert.entry.kind for alert in Alert.objects.filter(dismissed=False)] == [
        "alert.request_received"
    ]
    page.click("Draft our answer").submit()
    page_for(approver, case).click("Release the answer").submit()
    letter = outbox.parse_own(fresh(case).answer.raw.read())
    assert (letter["In-Reply-To"], letter["To"]) == (message.message_id, THEM)
    assert [item.drafted_outcome for item in case.items.all()] == ["conditions", "agreed"]


@pytest.mark.parametrize(
    "raw",
    [
        mail(files={"a.zip": zipped({"1.txt": notices(), "2.txt": notices(cell="2")})}),
        mail(files={"a.zip": stored_zip(T12)}),
        mail(files={"a.zip": zipped({"a.txt": T12}), "a.txt": T12}),
        mail("FW:", sender="registry@lva.example.org", files={"a.eml": in_the_clear(T12)}),
        mail(body=f"Labdien, kolēģi!\n\n{T12.decode()}\nRegards"),
        mail(
            "Coordination",
            files={"a.csv": cells_csv([cell_record("LTU"), cell_record("LTU", cell="2")])},
        ),
    ],
    ids=["zip", "uncompressed zip", "twice", "forwarded", "pasted", "table"],
)
def test_the_cells_are_read_once_however_they_were_packed(officer, raw):
    page_for(officer, arrive(raw)).confirm_proposal()
    assert Case.objects.get().items.count() == 2
    assert Alert.objects.filter(dismissed=False).count() == 1


def test_a_cut_file_shows_its_fault_at_once_and_the_whole_one_fills_the_case(officer):
    form = page_for(officer, arrive(mail(THEIRS, files={"a.txt": T12[:500]}))).click(OPEN)
    assert "a.txt: Line" in form.text
    form.submit()
    assert not Case.objects.exists()
    form.submit(without_cells="on")
    page = page_for(officer, arrive(mail(THEIRS, files={"a.txt": T12})))
    page.click("Add the cells").submit()
    assert "Add the cells" in page.proposed
    assert Case.objects.get().items.count() == 2


def test_an_officer_may_replace_a_faulty_attachment(officer):
    form = page_for(officer, arrive(mail(files={"a.txt": T12[:500]}))).click(OPEN)
    page = form.submit(file=SimpleUploadedFile("mended.txt", T12))
    assert {"a.txt", "mended.txt"} <= dict(page.links).keys()
    assert Case.objects.get().items.count() == 2


@pytest.mark.parametrize(
    ("subject", "files", "proposed"),
    [
        ("Reminder", {"a.txt": notices(reference="A")}, ["Record their reminder"]),
        ("Priminimas", {}, ["Record their reminder"]),
        ("We withdraw", {}, ["Record their withdrawal"]),
        ("Reminder", payload("case.withdrawal"), ["Record their withdrawal"]),
        ("Once more", {"a.txt": notices(reference="A")}, []),
        ("Once more", {"a.txt": notices(), **payload("case.request", round=1)}, []),
        ("Another site", {"a.txt": T12}, [OPEN]),
        ("", {"a.txt": T12, **payload("case.request", reference="LTU-C-2026-0008")}, [OPEN]),
    ],
)
def test_what_is_proposed_for_their_running_case(officer, their_case, subject, files, proposed):
    message = arrive(mail(f"{subject} {THEIRS}", files=files))
    assert page_for(officer, message).proposed == proposed


def test_their_reminder_is_recorded_with_the_day_of_the_mail(officer, their_case, go_to):
    go_to("2026-02-24")
    message = arrive(mail(f"Reminder {THEIRS}"))
    go_to("2026-02-26")
    page_for(officer, message).confirm_proposal()
    assert fresh(their_case).their_reminder_on == date(2026, 2, 24)
    assert fresh(message).state == "filed"


def test_their_next_round_is_proposed_for_the_same_case(approver, their_case, go_to):
    send_answer(their_case, approver, Answer("objected", "No."))
    copy = arrive(mail(files={"a.txt": notices(), **payload("case.request", round=1)}))
    assert page_for(approver, copy).proposed == []
    go_to("2026-03-01")
    files = {"a.txt": notices(erp_dbw=10.0), **payload("case.request", round=2)}
    page_for(approver, arrive(mail(files=files))).confirm_proposal()
    assert (Case.objects.get().round, Case.objects.get().last_day) == (2, date(2026, 5, 5))


def test_their_next_round_of_a_closed_case_opens_another(approver, their_case):
    send_answer(their_case, approver, "agreed")
    message = arrive(mail(files={"a.txt": T12, **payload("case.request", round=2)}))
    assert page_for(approver, message).proposed == [OPEN]


def test_a_suppression_says_what_it_will_do_and_opens_no_case(approver, their_case):
    send_answer(their_case, approver, "agreed")
    form = page_for(approver, arrive(mail(files={"a.txt": suppression("A")}))).click(OPEN)
    assert "these references leave the register: A" in form.text
    form.submit()
    assert (Case.objects.count(), Cell.objects.in_use().count()) == (1, 0)


def test_a_suppression_of_an_unknown_cell_is_told_on_the_case(officer):
    message = arrive(mail(files={"a.txt": T12, "b.txt": suppression("B")}))
    assert "no cell in use has that reference" in page_for(officer, message).confirm_proposal().text


@pytest.mark.parametrize(
    ("subject", "files", "proposed"),
    [
        ("RE: Request", {}, ["Record their reply"]),
        ("Acknowledgement", {}, ["Record their acknowledgement"]),
        ("Acknowledgement and objection", {}, ["Record their reply"]),
        ("Acknowledgement", payload("case.reply"), ["Record their reply"]),
        ("", {"a.txt": T12, **payload("case.request")}, [OPEN]),
    ],
)
def test_what_is_proposed_for_our_request(approver, subject, files, proposed):
    case = sent_case(approver)
    message = arrive(mail(subject, files=files, In_Reply_To=case.request.message_id))
    assert page_for(approver, message).proposed == proposed


def test_our_own_files_sent_back_are_no_request(approver):
    case = sent_case(approver)
    files = {document.name: document.read() for document in case.request.attachments.all()}
    assert page_for(approver, arrive(mail(files=files))).proposed == ["Record their reply"]


def test_a_request_in_one_letter_with_a_reply_is_not_lost_with_it(approver):
    case = sent_case(approver)
    message = arrive(mail(case.reference, files={"a.txt": T12}))
    form = page_for(approver, message).click("Record their reply")
    home = form.submit(**{f"outcome_{case.items.get().pk}": "agreed"}).open("/admin/")
    assert "no case holds the T12 notices" in home.text
    home.open(Alert.objects.get(dismissed=False).link).submit()
    assert len(fresh(message).filings()) == 2
    assert "no case holds" not in home.open("/admin/").text


def test_the_day_of_a_reply_by_mail_cannot_be_moved_without_a_reason(approver, go_to):
    case = sent_case(approver)
    go_to("2026-03-17")
    form = page_for(approver, arrive(mail(case.reference))).click("Record their reply")
    form.submit(received_on="16.03.2026", **{f"outcome_{case.items.get().pk}": "objected"})
    assert fresh(case).late_reply_on == date(2026, 3, 17)


def test_a_reply_to_an_earlier_round_is_pointed_out(approver, today):
    case = reply(sent_case(approver), approver, "objected")
    outgoing.resubmit(case, approver, cells=list(Cell.objects.all()), note="")
    outbox.record_sent_by_hand(outgoing.release(case, approver).request, today)
    message = arrive(mail(files=payload("case.reply", case.reference, round=1)))
    assert "we are in round 2" in page_for(approver, message).click("Record their reply").text


@pytest.mark.parametrize(
    "answers",
    [None, "x", [1], [{"outcome": []}], [{"outcome": "deemed", "remark": {}, "max_erp_dbw": "x"}]],
)
def test_an_odd_attachment_fills_in_nothing(approver, answers):
    case = sent_case(approver)
    item = case.items.get()
    if isinstance(answers, list) and isinstance(answers[0], dict):
        answers = [answers[0] | {"notice_reference": item.notice_reference}]
    message = arrive(mail(files=payload("case.reply", case.reference, answers=answers, round=[])))
    form = page_for(approver, message).click("Record their reply")
    assert form.fields[f"outcome_{item.pk}"] == form.fields[f"max_erp_dbw_{item.pk}"] == [""]
