"""Everything that the product wants to know of a message. Reading one never raises."""

import codecs
import re
from dataclasses import dataclass, field, replace
from datetime import datetime
from email.message import Message

from lvlt.mail.documents import File, safe_name
from lvlt.mail.models import IncomingMessage
from lvlt.mail.reading import machines, mime, msg
from lvlt.mail.reading.contents import Contents
from lvlt.mail.reading.problems import MAX_HEADER_BYTES, MAX_TEXT_CHARACTERS, Problem
from lvlt.mail.reading.text import header_text

Kind = IncomingMessage.Kind

# How mail programs in English, Latvian, Lithuanian and Russian introduce a forwarded text.
_FROM_LINE = re.compile(r"^[>* \t]{0,10}(?:From|No|Nuo|От):(.{1,300})", re.MULTILINE)


@dataclass
class Reading:
    raw: File
    kind: Kind
    subject: str
    files: list[File]
    problems: list[tuple[Problem, str]]
    text: str = ""
    sender: str = ""
    message_id: str = ""
    answers: list[str] = field(default_factory=list)  # Message-IDs, the nearest first
    earlier_senders: list[str] = field(default_factory=list)  # of what it forwards or quotes
    received_at: datetime | None = None  # by the topmost Received header
    bounce: machines.Bounce | None = None  # of a delay warning too
    is_marked_automatic: bool = False


def read_message(raw: bytes, *, too_large: bool = False) -> Reading:
    """Of a message that is `too_large`, `raw` holds only the headers."""
    return _read(raw, Contents(), too_large)


def _read(raw: bytes, contents: Contents, too_large: bool = False) -> Reading:
    if msg.is_msg(raw):
        with contents.surviving("message.msg"):
            reading = _read(
                contents.from_outlook(msg.read_msg(raw), "message.msg"), contents, too_large
            )
            return replace(reading, raw=File(f"{reading.raw.name.removesuffix('.eml')}.msg", raw))
    headers = mime.structure_of(raw[:MAX_HEADER_BYTES], headers_only=True)
    subject = header_text(headers["Subject"])[:1000]
    name = safe_name(f"{subject[:80] or 'message'}.eml")
    reading = Reading(File(name, raw), Kind.LETTER, subject, contents.files, contents.problems)
    reading.message_id = next(iter(mime.message_ids_in(headers["Message-ID"])), "")
    reading.received_at = mime.moment_of(headers.get("Received", "").rpartition(";")[2])
    reading.answers = _answered_by(headers)
    with contents.surviving(name):
        reading.sender = mime.sender_of(headers)
    if too_large:
        contents.report(Problem.TOO_LARGE)
        return reading
    with contents.surviving(name):
        message = mime.structure_of(raw)
        _add_contents(reading, contents, contents.read(message, name))
        reading.is_marked_automatic = machines.claims_to_be_automatic(message)
        kind = machines.kind_of(message, contents.files, reading.text)
        if kind in {Kind.BOUNCE, Kind.DELAY}:
            reading.bounce = machines.bounce_of(message, reading.text, contents.forwarded)
        if kind != Kind.AUTOMATIC or not contents.problems:  # the unread part may be the reply
            reading.kind = kind
    return reading


def read_upload(file: File) -> Reading:
    """A whole message, or just a file that came with one."""
    if msg.is_msg(file.content) and (reading := read_message(file.content)).sender:
        return reading
    raw_message = file.content
    if raw_message.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # saved by an editor
        raw_message = raw_message.decode("utf-16", "replace").encode()
    headers = mime.structure_of(raw_message[:MAX_HEADER_BYTES], headers_only=True)
    is_message = "From" in headers and ("Received" in headers or "Message-ID" in headers)
    if is_message or (file.name.lower().endswith(".eml") and headers.keys()):
        reading = read_message(raw_message)
        return replace(reading, raw=File(reading.raw.name, file.content))
    contents = Contents()
    text = contents.add(file)
    raw = contents.files[0]
    reading = Reading(raw, Kind.FILE, raw.name, contents.files, contents.problems)
    with contents.surviving(raw.name):
        _add_contents(reading, contents, text)
    return reading


def _add_contents(reading: Reading, contents: Contents, own_text: str) -> None:
    text = "\n\n".join([own_text, *contents.forwarded_texts]).strip()
    if len(text) > MAX_TEXT_CHARACTERS:
        contents.report(Problem.LONG_TEXT)
    reading.text = text[:MAX_TEXT_CHARACTERS]
    reading.earlier_senders = mime.addresses_in(" ".join(_FROM_LINE.findall(reading.text)))
    for message in contents.forwarded:
        reading.answers += mime.message_ids_in(message["Message-ID"]) + _answered_by(message)


def _answered_by(message: Message) -> list[str]:
    references = mime.message_ids_in(message["References"])
    return mime.message_ids_in(message["In-Reply-To"]) + references[::-1]
