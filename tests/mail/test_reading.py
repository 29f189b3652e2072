import base64
import json
import zipfile
from datetime import UTC, datetime
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lvlt.mail.documents import File
from lvlt.mail.payloads import payload_in
from lvlt.mail.reading.messages import read_message, read_upload
from lvlt.mail.reading.problems import explain
from tests.fixtures.mails import (
    THEM,
    attachment,
    damaged_mail,
    delivery_report,
    mail,
    multipart,
    zipped,
)

WORDS = "Šiauliai, Ķekava: sutinkame, piekrītam"
TOP = b"From: a@example.org\n"


def files_of(reading):
    return {file.name: file.content for file in reading.files}


@pytest.mark.parametrize(
    ("label", "charset"),
    [
        ("windows-1257", "cp1257"),
        ("ISO-8859-13", "iso8859-13"),
        ("iso-8859-4", "iso8859-4"),
        ("utf-16", "utf-16"),
        ("us-ascii", "cp1257"),
        ("utf-8", "cp1257"),
        ("iso-8859-1", "utf-8"),
        ("unknown-8bit", "cp1257"),
        ("hex", "utf-8"),
    ],
)
def test_baltic_text_reads_correctly_even_under_a_wrong_label(label, charset):
    top = f'Content-Type: text/plain; charset="{label}"\nContent-Transfer-Encoding: BASE64 \n\n'
    assert read_message(TOP + top.encode() + base64.b64encode(WORDS.encode(charset))).text == WORDS


def test_one_damaged_byte_does_not_garble_the_rest():
    assert read_message(TOP + b"\n" + WORDS.encode() + b"\xff").text == f"{WORDS}\ufffd"


@pytest.mark.parametrize(
    "written",
    [
        b"=?windows-1257?Q?D=EBl_=D0iauli=F8?=",
        b"=?utf-8?B?RMQ=?=\r\n =?utf-8?B?l2wgxaBpYXVsacWz?=",  # a letter split between words
        b"=?UTF-8*lt?Q?D=C4=97l?= " + "Šiaulių".encode(),
        "Dėl\r\n\tŠiaulių".encode("cp1257"),
    ],
)
def test_subjects(written):
    assert read_message(b"Subject: " + written + b"\r\n\r\nx").subject == "Dėl Šiaulių"


@pytest.mark.parametrize(
    "parameter",
    [
        b"filename*=utf-8''pra%C5%A1ymas.txt",
        b"filename*0*=windows-1257'lt'pra%F0;\n filename*1=ymas.txt",
        b'filename="=?iso-8859-13?Q?pra=F0ymas.txt?="',
        'filename="prašymas.txt"'.encode(),
        'filename="C:\\\\Users\\\\prašymas.txt"'.encode("cp1257"),
    ],
)
def test_file_names(parameter):
    part = b"Content-Type: text/plain\nContent-Disposition: inline;\n " + parameter + b"\n\n\xf0"
    assert files_of(read_message(TOP + multipart("mixed", part))) == {"prašymas.txt": b"\xf0"}


@pytest.mark.parametrize(
    ("written", "address"),
    [
        ("Spectrum <SPECTRUM@ltu.example.org>", THEM),
        ("Tarnyba, Dažnių skyrius <spectrum@ltu.example.org>", THEM),
        ("spectrum@ltu.example.org (Spectrum)", THEM),
        (f'"{THEM}" <other@example.net>', "other@example.net"),
        (f'"<{THEM}>" <other@example.net>', "other@example.net"),
        ("undisclosed:;", ""),
    ],
)
def test_the_sender_is_the_address_and_not_the_display_name(written, address):
    assert read_message(mail(sender=written)).sender == address


def test_html_alone_becomes_text_without_scripts_or_styles():
    html = (
        '<html><head><meta charset="iso-8859-4"><style>p{color:red}</style></head><body>'
        "<script>alert(1)</script><p><![if !supportLists]>1.<![endif]>&nbsp;Šiauliai\n &lt;ok&gt;"
        "<br>yes<table><tr><td>A<td>agreed<tr><td>B<td>no</table><![x]><!-- we object"
    )
    text = read_message(TOP + b"Content-Type: text/html\n\n" + html.encode("iso8859-4")).text
    assert text.splitlines() == ["1. Šiauliai <ok>", "yes", "A\tagreed", "B\tno", "<!-- we object"]


def test_a_stub_of_plain_text_does_not_hide_the_html_or_the_files_inside_it():
    html = b"Content-Type: text/html\n\n<p>We object to both cells, for the reasons in our letter."
    rich = multipart("mixed", html, attachment("letter.pdf", b"%PDF"))
    reading = read_message(TOP + multipart("alternative", b"\nSee HTML.", rich))
    assert reading.text.startswith("We object")
    assert files_of(reading) == {"letter.pdf": b"%PDF"}


@pytest.mark.parametrize("written", ["10\xa0Jan 2026 00:30:00 +0200", "10 Jan 2026 00:30 +0200\0"])
def test_a_stray_character_moves_no_time_of_receipt(written):
    received_at = read_message(mail(Received=f"by a; {written}")).received_at
    assert received_at == datetime(2026, 1, 9, 22, 30, tzinfo=UTC)


def test_no_date_and_no_message_id_and_receipt_by_the_topmost_server():
    received = (
        b"Received: from a (a; b) by mx.example.org;\r\n Sat, 10 Jan 2026 00:30:00 +0200 (EET)\r\n"
        b"Received: from b by a; Fri, 9 Jan 2026 10:00:00 +0000\r\n"
    )
    reading = read_message(received + mail(Message_ID=None))
    assert (reading.message_id, reading.problems) == ("", [])
    assert reading.received_at == datetime(2026, 1, 9, 22, 30, tzinfo=UTC)
    assert read_message(mail(Date="Sat, 10 Jan 2026 00:30:00 +0200")).received_at is None


@pytest.mark.parametrize(
    "wrap",
    [
        lambda raw: b"Content-Type: message/rfc822\n\n" + raw,
        lambda raw: (
            b"Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n"
            + base64.encodebytes(raw)
        ),
        lambda raw: attachment("theirs.EML", raw),
    ],
)
def test_a_forwarded_message_gives_its_text_files_sender_and_thread(wrap):
    inner = mail("Dėl", WORDS, files={"t12.txt": b"<HEAD>\r\n"}, In_Reply_To="<ours@example.org>")
    reading = read_message(TOP + multipart("mixed", b"\nFor you", wrap(inner)))
    assert reading.text.startswith("For you")
    assert reading.text.endswith(f"Subject: Dėl\n\n{WORDS}")
    assert files_of(reading)["t12.txt"] == b"<HEAD>\r\n"
    assert reading.earlier_senders == [THEM]
    assert "<ours@example.org>" in reading.answers
    assert reading.problems == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1257"])
def test_a_message_that_an_editor_saved_again_is_still_a_message(encoding):
    saved = mail("Žagarė", "Šiaulių", files={"a.txt": b"A"}).decode().encode(encoding)
    reading = read_upload(File("saved.txt", saved))
    assert (reading.sender, reading.subject, reading.text) == (THEM, "Žagarė", "Šiaulių")
    assert (reading.raw.content, reading.files) == (saved, [File("a.txt", b"A")])


def test_archives_are_kept_and_unpacked():
    signed = zipped({"mimetype": b"x", "META-INF/signatures0.xml": b"x", "b.txt": b"B"})
    archive = zipped({"../a.txt": b"A", "X.txt": b"S", "signed.edoc": signed})
    archive = archive.replace(b"X.txt", "š.txt".encode("cp775"))
    files = files_of(read_message(mail(files={"notices.zip": archive, "cells.xlsx": signed})))
    assert list(files) == ["notices.zip", "_a.txt", "š.txt", "signed.edoc", "b.txt", "cells.xlsx"]
    assert (files["notices.zip"], files["b.txt"]) == (archive, b"B")


def nested(depth):
    return zipped({"in.zip": nested(depth - 1)} if depth else {"a.txt": b"A"})


def with_password():
    archive = bytearray(zipped({"a.txt": b"A"}))
    archive[archive.index(b"PK\x01\x02") + 8] |= 1
    return bytes(archive)


def with_bzip2():
    output = BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.txt", b"A")
    return output.getvalue()


@pytest.mark.parametrize(
    ("archive", "words"),
    [
        (lambda: zipped({"a.txt": bytes(51 * 2**20)}), "50 MB and 500 files"),
        (lambda: zipped({f"{n}a.txt": b"A" for n in range(501)}), "was not unpacked"),
        (lambda: nested(4), "at most 4 deep"),
        (with_password, "encrypted"),
        (with_bzip2, "cannot be opened"),
        (lambda: zipped({"a.txt": b"A"})[:-30], "could not be read"),
    ],
)
def test_an_archive_that_is_not_unpacked_says_why_and_costs_nothing_else(archive, words):
    reading = read_message(mail(files={"in.zip": archive(), "b.txt": b"B"}))
    [problem] = reading.problems
    assert words in explain(*problem)
    assert (reading.text, set(files_of(reading))) == ("Some text", {"in.zip", "b.txt"})


def test_a_cut_or_endlessly_nested_message_is_flagged():
    deep = b"Content-Type: message/rfc822\n\n" * 2000
    for raw in (mail(files={"a.txt": bytes(900)})[:-500], b"Subject: Hello\n" + deep):
        reading = read_message(raw)
        assert (reading.subject, reading.problems) == ("Hello", [("damaged", "Hello.eml")])


def disposition(what, words):
    fields = f"Content-Type: message/disposition-notification\n\nDisposition: a/b; {what}\n"
    return TOP + multipart("report", f"\n{words}".encode(), fields.encode())


@pytest.mark.parametrize(
    ("raw", "kind"),
    [
        (mail("Re: cells", "I am away.", Auto_Submitted="auto-replied (vacation)"), "automatic"),
        (mail("Automatinis atsakymas: a", "Atostogauju", files={"logo.png": b"x"}), "automatic"),
        (mail("Automātiskā atbilde: a", "Esmu atvaļinājumā."), "automatic"),
        (mail("Re: cells", "Cell 1 is too near.", Auto_Submitted="auto-replied"), "letter"),
        (mail("Automatic reply: cells", "Your letter has the number 12-3."), "letter"),
        (mail("Automatic reply: cells", "I am on leave, but we object."), "letter"),
        (mail("Re: a", "Mailbox full", sender="postmaster@a.lt", X_Autoreply="yes"), "bounce"),
        (mail("Re: cells", "We object.", sender="postmaster@a.lt"), "letter"),
        (mail("Returned mail", "User unknown", sender="gateway@a.lt"), "bounce"),
        (mail("Warning: no such user", sender="mdaemon@a.lt"), "bounce"),
        (delivery_report(mail(), "expired"), "bounce"),
        (delivery_report(mail(), "quarantined"), "bounce"),
        (delivery_report(mail(), ""), "bounce"),
        (TOP + multipart("mixed", b"\nScanned.", delivery_report(mail())), "bounce"),
        (disposition("displayed", "It was shown."), "receipt"),
        (disposition("deleted", "Automatically rejected: Quota exceeded"), "bounce"),
        (disposition("deleted", "It was not read."), "letter"),
        (mail("Out of Office: cells", Auto_Submitted="auto-generated"), "automatic"),
        (mail("Out of office next week, so here is our objection"), "letter"),
        (mail("Re: Automatic reply: cells"), "letter"),
        (mail("Our answer", Auto_Submitted="auto-generated"), "letter"),
        (mail("Re: cells", Auto_Submitted="auto-replied", files={"a.pdf": b"x"}), "letter"),
        (mail("Undeliverable cells, we fear"), "letter"),
        (mail("Fwd: see this", files={"bounce.eml": delivery_report(mail())}), "letter"),
        (delivery_report(mail()), "bounce"),
        (delivery_report(mail(), "delayed"), "delay"),
        (delivery_report(mail(), "relayed"), "receipt"),
        (mail("failure notice", sender="MAILER-DAEMON@example.org"), "bounce"),
        (mail("Undeliverable: a delay", sender="postmaster@example.org"), "bounce"),
        (mail("Warning: message 1a delayed 24 hours", sender="Mailer-Daemon@example.org"), "delay"),
        (TOP + multipart("report", b"Content-Type: message/disposition-notification\n"), "receipt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_machines_write_is_told_from_what_people_do(raw, kind):
    assert read_message(raw).kind == kind


GOOD = {"format": "lvlt", "version": 1, "kind": "case.request", "reference": "R", "data": {"a": 1}}


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"format": "other"},
        {"data": []},
        {"reference": 5},
        {"data": {"a": float("nan")}},
        {"data": {"a\x00": 1}},
        {"data": {"a": ["\ud800"]}},
    ],
)
def test_a_payload_of_another_version_or_shape_is_ignored(change):
    assert payload_in(File("lvlt.json", json.dumps(GOOD).encode()))["data"] == {"a": 1}
    assert payload_in(File("lvlt.json", json.dumps(GOOD | change).encode())) is None


@given(st.binary() | damaged_mail(), st.sampled_from(["a.eml", "a.zip", "a.json", ""]))
def test_any_bytes_give_text_that_can_be_stored(raw, name):
    for reading in (read_message(raw), read_upload(File(name, raw))):
        names = [file.name for file in reading.files]
        reason = reading.bounce.reason if reading.bounce else ""
        stored = "".join([reading.subject, reading.text, reading.sender, reason, *names])
        assert b"\x00" not in stored.encode()
        assert reading.raw.content == raw
        assert len(reading.message_id) <= 250
