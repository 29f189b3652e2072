"""Outlook's formats, S/MIME and signed containers."""

import base64
import struct
from datetime import UTC, datetime

import pytest
import trustme
from compressed_rtf import compress
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.serialization import Encoding, pkcs7
from hypothesis import given
from hypothesis import strategies as st

from coordination.register.reading import request_files
from lvlt.mail.documents import File
from lvlt.mail.reading.mapi import Tag
from lvlt.mail.reading.messages import read_message, read_upload
from tests.fixtures.mails import THEM, attachment, mail, multipart, zipped
from tests.fixtures.outlook import (
    MESSAGE_INTERFACE,
    compound_file,
    msg,
    msg_storage,
    tnef,
    tnef_attribute,
)
from tests.mail.test_reading import TOP, WORDS, files_of
from tests.shared import ROOT

REPORTS = ROOT / "tests/mail/reports"
SHEET = zipped({"a": b"A"})  # it ends in zeros, which are part of it
FILE = {Tag.LONG_NAME: "šūnas.xlsx", Tag.SHORT_NAME: "SUNAS~1.XLS", Tag.DATA: SHEET}
HEADERS = (
    "Received: from a by b;\r\n Sat, 10 Jan 2026 00:30:00 +0200\r\n"
    f"From: <{THEM}>\r\nMessage-ID: <1@lt>\r\nIn-Reply-To: <ours@lv>\r\n"
    "Content-Type: application/ms-tnef\r\nContent-Transfer-Encoding: binary\r\n\r\n"
)
SAVED = msg({Tag.HEADERS: HEADERS, Tag.SUBJECT: "Dėl", Tag.TEXT: WORDS}, FILE)
ENTITY = multipart("mixed", f"\n{WORDS}".encode(), attachment("t12.txt", b"<HEAD>"))


def report(name):
    return read_message((REPORTS / f"{name}.eml").read_bytes())


@pytest.mark.parametrize("name", ["bounce.twin", "bounce-expired", "bounce-null-sender"])
def test_the_reported_bounces(name):
    reading = report(name)
    assert (reading.kind, reading.bounce.is_final) == ("bounce", True)
    assert reading.bounce.message_ids == ["<letter-1@lv.example>"]
    assert reading.bounce.recipients == ["office@lt.example"]


def test_the_other_reported_messages():
    assert list(files_of(report("container-sce"))) == ["letter.sce", "notices.txt"]
    assert report("html-in-plain-part").text == "We object to cell 1."
    assert report("tnef-unnamed").problems == [("damaged", "winmail.dat")]


def test_notices_pasted_in_the_text_keep_their_tags():
    assert read_message(mail(body="<HEAD>\nt_adm=LTU\n</HEAD>")).text.startswith("<HEAD>")


@pytest.mark.parametrize("name", ["saved.msg", "renamed"])
def test_an_uploaded_msg_is_the_message_itself(name):
    reading = read_upload(File(name, SAVED))
    assert (reading.kind, reading.sender, reading.text) == ("letter", THEM, WORDS)
    assert (reading.message_id, reading.answers) == ("<1@lt>", ["<ours@lv>"])
    assert reading.received_at == datetime(2026, 1, 9, 22, 30, tzinfo=UTC)
    assert (reading.raw, reading.problems) == (File("Dėl.msg", SAVED), [])
    assert files_of(reading) == {"šūnas.xlsx": SHEET}


def test_a_colleague_passes_on_their_message_inside_a_msg():
    theirs = msg_storage({Tag.HEADERS: HEADERS, Tag.TEXT: WORDS}, FILE, header=24)
    colleague = {Tag.SENDER_ADDRESS: "/O=EXCHANGE/CN=A", Tag.SENDER_SMTP_ADDRESS: "a@lv.example"}
    saved = msg(colleague, {Tag.DISPLAY_NAME: "Theirs", Tag.DATA: theirs})
    assert read_upload(File("a.msg", saved)).sender == "a@lv.example"
    reading = read_message(TOP + multipart("mixed", attachment("a.msg", saved)))
    assert (reading.earlier_senders, reading.problems) == (["a@lv.example", THEM], [])
    assert list(files_of(reading)) == ["a.msg", "Theirs.eml", "šūnas.xlsx"]
    assert reading.text.endswith(WORDS)


@pytest.mark.parametrize("wrap", [msg, tnef])
@pytest.mark.parametrize(
    "body",
    [
        {Tag.TEXT: "Šiauliai".encode("cp1257"), Tag.CODE_PAGE: 1257},
        {Tag.HTML: "<p>Šiauliai".encode("iso8859-4"), Tag.HTML_CODE_PAGE: 28594},
        {Tag.RTF: compress(rb"{\rtf1\ansi\ansicpg1257 \'d0iauliai}")},
    ],
)
def test_each_of_outlooks_bodies_gives_the_text(wrap, body):
    reading = read_upload(File("a.bin", wrap(body)))
    assert (reading.text.splitlines()[-1], reading.problems) == ("Šiauliai", [])


def test_tnef_gives_its_text_files_and_attached_messages():
    held = {Tag.DISPLAY_NAME: "Older", Tag.DATA: MESSAGE_INTERFACE + tnef({Tag.TEXT: "Earlier"})}
    reading = read_message(mail(body="", files={"ATT1.dat": tnef({Tag.TEXT: WORDS}, FILE, held)}))
    assert (reading.text[: len(WORDS)], reading.text[-7:]) == (WORDS, "Earlier")
    assert (files_of(reading)["šūnas.xlsx"], reading.problems) == (SHEET, [])


@pytest.mark.parametrize(
    "damage",
    [tnef_attribute(1, 0x9003, b"\xff" * 4), tnef_attribute(2, 0x800F, bytes(90))[:40]],
    ids=["four billion properties", "cut short"],
)
def test_damaged_tnef_is_flagged_and_keeps_what_came_before(damage):
    reading = read_upload(File("winmail.dat", tnef({}, FILE) + damage))
    assert (files_of(reading)["šūnas.xlsx"], reading.problems) == (
        SHEET,
        [("damaged", "winmail.dat")],
    )


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("a.msg", SAVED[:44] + struct.pack("<I", 2**31) + SAVED[48:], "damaged"),
        ("a.msg", b"not Outlook's", "damaged"),
        ("a.msg", msg({}, {Tag.LONG_NAME: "only a link"}), "damaged"),
        ("a.dat", tnef({Tag.RTF: b"not RTF, but long enough"}), "damaged"),
        ("a.dat", tnef({}, *[FILE] * 501), "unpacking"),
        ("a.p7m", b"not signed", "damaged"),
    ],
    ids=range(6),
)
def test_what_cannot_be_opened_is_kept_and_flagged(name, content, problem):
    reading = read_message(mail(files={name: content}))
    assert (reading.problems, files_of(reading)[name]) == ([(problem, name)], content)


def test_an_old_word_file_is_left_alone():
    reading = read_message(mail(files={"a.doc": compound_file({"WordDocument": b"x"})}))
    assert (list(files_of(reading)), reading.problems) == (["a.doc"], [])


@given(st.sampled_from([SAVED, tnef({Tag.TEXT: WORDS}, FILE)]), st.data())
def test_any_damage_leaves_text_that_can_be_stored(content, data):
    content = bytearray(content)
    for _ in range(4):
        start = data.draw(st.integers(0, len(content) // 4 - 1)) * 4
        content[start : start + 4] = data.draw(st.binary(min_size=4, max_size=4))
    reading = read_upload(File("a.msg", bytes(content)))
    assert b"\0" not in "".join([reading.text, reading.subject, *files_of(reading)]).encode()
    assert reading.raw.content == content


@pytest.fixture(scope="module")
def signer():
    issued = trustme.CA().issue_cert(THEM, key_type=trustme.KeyType.RSA)
    key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None)
    return x509.load_pem_x509_certificate(issued.cert_chain_pems[0].bytes()), key


def sign(signer, content, encoding=Encoding.DER, option=pkcs7.PKCS7Options.Binary):
    builder = pkcs7.PKCS7SignatureBuilder().set_data(content)
    return builder.add_signer(*signer, hashes.SHA256()).sign(encoding, [option])


def as_smime(content):
    top = b"Content-Type: application/pkcs7-mime\nContent-Transfer-Encoding: base64\n\n"
    return TOP + top + base64.encodebytes(content)


@pytest.mark.parametrize("form", ["clear", "opaque", "clear in a msg", "opaque in a msg"])
def test_signed_mail_gives_its_text_and_files(signer, form):
    clear = sign(signer, ENTITY, Encoding.SMIME, pkcs7.PKCS7Options.DetachedSignature)
    held = clear if "clear" in form else sign(signer, ENTITY)
    raw = {"clear": TOP + clear, "opaque": as_smime(held)}.get(form)
    reading = read_message(raw or msg({}, {Tag.LONG_NAME: "smime.p7m", Tag.DATA: held}))
    assert (reading.text, reading.problems) == (WORDS, [])
    assert {n: c for n, c in files_of(reading).items() if n != "smime.p7m"} == {
        "t12.txt": b"<HEAD>"
    }


@pytest.mark.parametrize("encoding", [Encoding.DER, Encoding.PEM])
def test_a_signed_file_is_unwrapped(signer, encoding):
    reading = read_message(mail(files={"letter.pdf.p7m": sign(signer, b"%PDF\n", encoding)}))
    assert files_of(reading)["letter.pdf"] == b"%PDF\n"


def test_encrypted_mail_is_flagged(signer):
    envelope = pkcs7.PKCS7EnvelopeBuilder().set_data(ENTITY).add_recipient(signer[0])
    reading = read_message(as_smime(envelope.encrypt(Encoding.DER, [])))
    assert (reading.text, reading.problems) == ("", [("locked", "smime.p7m")])


@pytest.mark.parametrize(
    ("marks", "is_opened"),
    [
        ({"mimetype": b"application/vnd.etsi.asic-e+zip"}, True),
        ({"mimetype": b"application/vnd.etsi.asic-s+zip"}, True),
        ({"mimetype": b"application/vnd.lt.archyvai.adoc-2008"}, True),
        ({"META-INF/signatures0.xml": b"x"}, True),
        ({"mimetype": b"application/vnd.oasis", "META-INF/documentsignatures.xml": b"x"}, False),
        ({"[Content_Types].xml": b"x"}, False),
    ],
)
def test_a_signed_container_is_known_by_its_content(marks, is_opened):
    reading = read_message(mail(files={"letter.bin": zipped(marks | {"a.txt": b"A"})}))
    assert ("a.txt" in files_of(reading)) == is_opened


def test_notices_that_show_through_their_wrapping_count_once():
    notices = files_of(report("container-sce"))["notices.txt"]
    wrapped = tnef({}, {Tag.LONG_NAME: "notices.txt", Tag.DATA: b"\n" + notices})
    reading = read_message(mail(files={"ATT1.dat": wrapped}))
    assert [file.name for file in request_files(reading.files)] == ["notices.txt"]
