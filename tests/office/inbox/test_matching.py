import pytest

from lvlt.audit.keys import key_of
from lvlt.mail.filing import file_under
from lvlt.mail.payloads import payload_file
from tests.fixtures.cases import fresh, received_case, sent_case
from tests.fixtures.cells import register_cell
from tests.fixtures.mails import arrive, mail, zipped


@pytest.fixture
def cases(approver, go_to):
    go_to("2026-01-10")
    return sent_case(approver), sent_case(approver, register_cell(cell="2"))


def test_reply_headers_go_before_the_subject_and_the_subject_before_the_text(cases):
    first, second = cases
    thread = first.request.message_id
    assert arrive(mail(second.reference, In_Reply_To=thread)).about == key_of(first)
    assert arrive(mail(second.reference, References=f"{thread} <x@y>")).about == key_of(first)
    assert arrive(mail(second.reference, first.reference)).about == key_of(second)
    assert arrive(mail("Hello", first.reference, In_Reply_To="<x@y>")).about == key_of(first)


@pytest.mark.parametrize(
    "written",
    [
        "lva-c-2026-0002",
        "(LVA\u2013C\u20132026\u20130002).",
        "LVA-C-\n2026-0002",
        "LVA_C_2026_0002",
    ],
)
def test_a_reference_is_found_as_people_write_it(cases, written):
    assert arrive(mail(body=f"About {written}")).about == key_of(cases[1])


@pytest.mark.parametrize("written", ["LVA-C-2026-00021", "LTU-C-2026-0002", "LVA-C-2025-0002"])
def test_a_reference_that_only_looks_like_ours_matches_nothing(cases, written):
    assert arrive(mail(written)).about == ""


@pytest.mark.parametrize(
    "files",
    [
        {"LVA-C-2026-0002 reply.pdf": b"%PDF\x00"},
        {"reply.txt": b"Your LVA-C-2026-0002"},
        {"a.zip": zipped({"reply.txt": b"Your LVA-C-2026-0002"})},
        {"forwarded.eml": mail("RE: LVA-C-2026-0002")},
        {"lvlt.json": payload_file("case.reply", {}, "X", "LVA-C-2026-0002").content},
    ],
)
def test_a_reference_is_found_in_the_files(cases, files):
    assert arrive(mail(files=files)).about == key_of(cases[1])


def test_their_own_reference_counts_only_whole(office):
    case = received_case()
    assert arrive(mail("Reminder: our theirs-1.")).about == key_of(case)
    assert arrive(mail("THEIRS-12")).about == arrive(mail("THEIRS-1/2")).about == ""


def test_their_own_thread_counts_once_an_officer_has_filed_it(cases):
    earlier = arrive(mail(cases[1].reference))
    assert arrive(mail(In_Reply_To=earlier.message_id)).about == ""
    file_under(earlier, cases[0])
    assert arrive(mail(In_Reply_To=earlier.message_id)).about == key_of(cases[0])


def test_matched_mail_changes_nothing_by_itself(cases):
    case = cases[0]
    answers = [{"notice_reference": case.items.get().notice_reference, "outcome": "agreed"}]
    file = payload_file("case.reply", {"answers": answers}, "LTU-C-2026-0001", case.reference)
    message = arrive(mail(files={file.name: file.content}, In_Reply_To=case.request.message_id))
    assert (message.state, fresh(case).state, fresh(case).their_reference) == (
        "unfiled",
        "sent",
        "",
    )


def test_a_copy_of_our_own_letter_is_set_aside(cases):
    message = arrive(cases[0].request.raw.read())
    assert (message.kind, message.state, message.payload) == ("own", "set_aside", {})
