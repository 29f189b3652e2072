import json

import pytest
from django.core.exceptions import ValidationError

from coordination.steps import incoming, outgoing
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Proof
from lvlt.office.models.parties import validate_number_pattern
from lvlt.office.refusals import Refused
from lvlt.office.workflow.particulars import Particulars
from notifications import steps
from tests.fixtures.cases import received_case, sent_case
from tests.fixtures.letters import set_office
from tests.fixtures.mails import arrive, as_if_from_them, mail
from tests.fixtures.notices import draft_notice
from tests.fixtures.office import client_of
from tests.fixtures.pdf import pdf_text
from tests.fixtures.walking import page_for


def latest():
    return OutgoingMessage.objects.filter(internal=False).first()


def acknowledging(user):
    return page_for(user, draft_received(user)).click("Acknowledge receipt")


def draft_received(user, mail=None):
    return steps.record(draft_notice(theirs=True), user, mail=mail)


def number_drawn(approver, typed=""):
    steps.acknowledge(draft_received(approver), approver, particulars=Particulars(typed))
    return latest().number


def test_without_a_pattern_letters_are_counted_within_their_record(approver):
    case = outgoing.withdraw(sent_case(approver), approver, reason="Given up.")
    numbers = list(OutgoingMessage.objects.values_list("number", flat=True))
    assert numbers == [f"{case}/2", f"{case}/1"]


def test_the_pattern_counts_on_from_the_highest_number_and_anew_each_year(approver, go_to):
    set_office(number_pattern="4.1-2/{year}/{nnn}")
    go_to("2026-12-30")
    typed = ["", "4.1-2/2026/999", "", "A-5000", "4.1-2/2026/7", ""]
    assert [number_drawn(approver, number) for number in typed] == [
        *("4.1-2/2026/001", "4.1-2/2026/999", "4.1-2/2026/1000"),
        *("A-5000", "4.1-2/2026/7", "4.1-2/2026/1001"),
    ]
    go_to("2027-01-04")
    assert number_drawn(approver) == "4.1-2/2027/001"
    with pytest.raises(Refused, match="A-5000 already belongs"):
        number_drawn(approver, "A-5000")


@pytest.mark.parametrize("pattern", ["{year}", "{n}/{n}", "{n}/{month}", "{n}{", "{n}\t"])
def test_a_pattern_that_cannot_count_is_refused(pattern):
    with pytest.raises(ValidationError, match="The pattern needs"):
        validate_number_pattern(pattern)


def test_the_page_asks_once_for_name_and_post_and_shows_them_before_releasing(approver, go_to):
    go_to("2026-03-10")
    page = acknowledging(approver)
    assert "Give your name and post" in page.text
    typed = {"number": "1-5/77", "signer": "Tēst <Signer>", "post": "Director"}
    typed |= {"their_number": "(9.1E) 1B-204", "their_day": "2026-03-03"}
    page = page.submit(**{f"letter-{name}": value for name, value in typed.items()})
    assert "Nothing is released yet" in page.text
    assert latest() is None
    assert "The letter is released" in page.submit().text
    for text in (" ".join(latest().body.split()), pdf_text(latest().letter_pdf.read())):
        assert "No. 1-5/77" in text
        assert "Tēst <Signer> Director" in text
        assert "No. (9.1E) 1B-204 of 3 March 2026" in text

    page = acknowledging(approver)
    assert "Give your name and post" not in page.text
    assert "The letter is released" in page.submit().text
    assert "Tēst <Signer>\nDirector" in latest().body
    assert "1B-204" not in latest().body


def test_a_number_taken_since_the_preview_is_not_given_twice(approver):
    set_office(number_pattern="N{n}")
    first, second = acknowledging(approver), acknowledging(approver)
    first.submit()
    bare = client_of(approver).post(second.path, {"proof": second.fields["proof"]})
    assert "N1 already belongs" in bare.text
    assert "N1 already belongs" in second.submit(**{"letter-number": "N1"}).text
    second = second.submit()
    assert "Our letter No. N2" in second.text
    second.submit()
    assert latest().number == "N2"
    assert latest().raw.read() == bytes(Proof.objects.latest("pk").raw)


def test_bad_particulars_are_shown_again_with_the_cause(approver):
    page = acknowledging(approver).submit(**{"letter-number": "1\n2", "letter-post": "Director"})
    assert "Write this on one line." in page.text
    assert page.fields["letter-post"] == ["Director"]
    assert latest() is None


def test_another_installations_letter_is_cited_by_its_number_and_date(approver, go_to):
    go_to("2026-03-03")
    theirs = as_if_from_them(sent_case(approver).request)
    go_to("2026-03-10")
    steps.acknowledge(draft_received(approver, theirs), approver)
    assert "your letter No. LTU-C-2026-0001/1 of 3 March 2026." in latest().body


@pytest.mark.parametrize(
    ("stated", "cited"),
    [({}, "your letter of 2 March 2026."), ({"number": ["x"], "dated_on": 5}, "of 2 March 2026.")],
)
def test_other_mail_is_cited_by_its_date(approver, go_to, stated, cited):
    go_to("2026-03-10")
    payload = json.dumps({"format": "lvlt", "version": 1, "kind": "x", "data": {}} | stated)
    raw = mail(Date="Mon, 2 Mar 2026 10:00:00 +0200", files={"lvlt.json": payload.encode()})
    steps.acknowledge(draft_received(approver, arrive(raw)), approver)
    assert cited in latest().body
    assert "No. [" not in latest().body


def test_a_letter_that_answers_none_cites_none(approver):
    incoming.acknowledge(received_case(), approver)
    assert "your letter" not in latest().body
