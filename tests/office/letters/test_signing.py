import zipfile
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from coordination.steps import outgoing
from lvlt.mail import editions, outbox
from lvlt.mail.documents import File
from lvlt.mail.models import OutgoingMessage
from lvlt.mail.signatures import NotAsReleased, examine
from lvlt.office.refusals import Refused
from lvlt.office.trail.verification import verify
from lvlt.office.workflow.dossier import dossier
from lvlt.office.workflow.pdf import typeset
from lvlt.office.workflow.sweep import sweep
from tests.audit.tampering import sql
from tests.fixtures.cases import draft_case, fresh, sent_case
from tests.fixtures.letters import SIGNER, container, set_office, signed_pdf
from tests.fixtures.mails import zipped
from tests.fixtures.office import client_of
from tests.fixtures.walking import page_for


@pytest.fixture
def waiting(approver):
    set_office(signs_letters=True)
    return outgoing.release(draft_case(), approver, particulars=SIGNER)


def upload(user, letter, content, name="signed.pdf"):
    url = f"{letter.get_absolute_url()}step/sign/?back=record"
    response = client_of(user).post(url, {"file": SimpleUploadedFile(name, content)}, follow=True)
    letter.refresh_from_db()
    return response


def test_a_letter_waits_until_it_is_signed_and_then_goes_so(real_pdfs, waiting, officer, smtp):
    letter, released = waiting.request, waiting.request.raw.read()
    sweep()
    assert (fresh(letter).state, smtp.received_by()) == ("unsigned", [])
    assert not outbox.record_sent_by_hand(letter, timezone.localdate())
    assert "Letters to sign" in page_for(officer, "/admin/").text
    page = page_for(officer, waiting)
    assert "does not judge whether the signature is valid" in page.click("Upload the signed").text
    pdf = client_of(officer).get(dict(page.links)["Download the letter to sign"]["href"]).content

    assert "no signature on the letter" in upload(officer, letter, pdf).text
    signed = signed_pdf(pdf)
    assert upload(officer, letter, signed).wsgi_request.path == waiting.get_absolute_url()
    assert "is not possible" in upload(officer, letter, signed).text
    sweep()

    [arrived] = smtp.received_by()
    files = outbox.files_of(arrived)
    assert files == [File(files[0].name, signed), *outbox.files_of(outbox.parse_own(released))[1:]]
    assert (arrived["Message-ID"], outbox.text_of(arrived)) == (letter.message_id, letter.body)
    assert fresh(letter).raw.read() == released
    assert fresh(waiting).received_on == timezone.localdate()
    assert verify().faults == []
    packed = zipfile.ZipFile(BytesIO(dossier(waiting).content))
    mail = {n.split("/")[1]: packed.read(n) for n in packed.namelist() if n.startswith("mail/")}
    [went] = (one.content for one in smtp.envelopes if letter.recipient in one.rcpt_tos)
    assert mail == {"sent": went, "as-released": released}


def test_a_container_goes_with_the_pdf_and_in_place_of_the_other_files_in_it(waiting, officer):
    letter = waiting.request
    pdf, notices, *rest = outbox.files_of(outbox.parse_own(letter.raw.read()))
    packed = container({"letter.pdf": pdf.content, notices.name: notices.content})
    upload(officer, letter, packed, "Parakstīts.EDOC")
    going = outbox.files_of(outbox.parse_own(letter.current.read()))
    assert going == [File(pdf.name.replace(".pdf", ".edoc"), packed), pdf, *rest]
    assert "has not judged whether its signature" in page_for(officer, letter).text


@pytest.mark.parametrize("change", ["edition_id = NULL", "signed_id = raw_id", "copies = 'a@b.lt'"])
def test_verification_holds_a_signed_letter_to_the_trail(waiting, change):
    editions.sign(waiting.request, File("a.edoc", b"PK"), [])
    assert verify().faults == []
    sql(f"UPDATE mail_outgoingmessage SET {change}")
    assert verify().faults


def test_signing_needs_a_name_and_a_post(approver):
    set_office(signs_letters=True)
    case = draft_case()
    with pytest.raises(Refused, match="signer's name and post"):
        outgoing.release(case, approver)
    page = page_for(approver, case).click("Release the request").submit()
    assert "signer's name and post" in page.text
    page = page.submit(**{"letter-signer": "Test Signer", "letter-post": "Director"}).submit()
    assert "Waiting for a signature" in page.text


def test_the_reminder_never_waits(approver, go_to, smtp):
    go_to("2026-01-10")
    case = sent_case(approver)
    set_office(signs_letters=True)
    go_to("2026-02-25")
    sweep()
    assert fresh(case).reminder.state == "sent"


def test_a_waiting_letter_is_cancelled_with_its_request(waiting, approver):
    letter = waiting.request
    outgoing.discard(waiting, approver, reason="A mistake.")
    assert not editions.sign(letter, File("a.pdf", b"%PDF"), [])
    assert OutgoingMessage.objects.get().state == "cancelled"
    assert verify().faults == []


def test_it_goes_unsigned_only_once_the_office_has_stopped_signing(waiting, approver):
    assert "Send without a signature" not in page_for(approver, waiting.request).buttons
    set_office(signs_letters=False)
    page_for(approver, waiting.request).click("Send without a signature").submit()
    assert fresh(waiting.request).state == "queued"
    assert verify().faults == []


@pytest.fixture(scope="module")
def pdf():
    return typeset("<p>We object.</p>")


def test_visible_and_repeated_signatures_are_taken(pdf):
    twice = signed_pdf(signed_pdf(pdf, box=(300, 50, 500, 100)), "Second")
    assert examine(File("x", twice), [File("a.pdf", pdf)]).file == File("a.pdf", twice)


def write_on_the_page(writer):
    ink = writer.add_object(generic.StreamObject(stream_data=b"1 g 0 0 600 900 re f"))
    writer.add_stream_to_page(0, ink)


def add_a_note(writer):
    page = writer.find_page_for_modification(0)[0]
    note = generic.DictionaryObject({"/Subtype": generic.NameObject("/FreeText")})
    writer.register_annotation(page, writer.add_object(note))


def changed_after_signing(pdf):
    writer, changed = IncrementalPdfFileWriter(BytesIO(signed_pdf(pdf))), BytesIO()
    write_on_the_page(writer)
    writer.write(changed)
    return changed.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda pdf: signed_pdf(typeset("<p>We agree.</p>")), "another PDF"),
        (lambda pdf: signed_pdf(pdf, change=write_on_the_page), "More than a signature"),
        (lambda pdf: signed_pdf(pdf, change=add_a_note), "More than a signature"),
        (changed_after_signing, "More than a signature"),
        (lambda pdf: signed_pdf(pdf)[: len(pdf) + 900], "damaged|no signature"),
        (lambda pdf: container({"a.pdf": pdf + b" "}), "holds a.pdf, which is not"),
        (lambda pdf: container({"a.pdf": pdf, "b.txt": b"And"}), "holds b.txt"),
        (lambda pdf: container({}), "does not hold a.pdf"),
        (lambda pdf: container({"a.pdf": pdf}, covering=[b"Other"]), "no signature"),
        (lambda pdf: container({"a.pdf": bytes(11 * 2**20)}), "far more"),
        (lambda pdf: container({"a.pdf": pdf})[:-30], "damaged"),
        (lambda pdf: zipped({"a.pdf": pdf}), "neither"),
        (lambda pdf: b"Hello", "neither"),
    ],
)
def test_anything_but_the_released_letter_with_a_signature_is_refused(pdf, make, cause):
    with pytest.raises(NotAsReleased, match=cause):
        examine(File("x", make(pdf)), [File("a.pdf", pdf)])
