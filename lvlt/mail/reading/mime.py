"""The structure of a message. Python's strict policy raises on odd headers, so this one is lax."""

import mimetypes
import re
from datetime import UTC, datetime
from email.message import Message
from email.parser import BytesParser
from email.policy import Compat32
from email.utils import getaddresses, parsedate_to_datetime
from typing import cast

from lvlt.mail.reading.text import decode, header_text

# The standard library takes quadratic time over the parameters of a header.
_LONGEST_HEADER = 8000
_MESSAGE_ID = re.compile(r"<[!-;=?-~]{3,248}>")
_ADDRESS = re.compile(r"[\w.+=%'-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63}){1,6}")


class _Lax(Compat32):
    def header_fetch_parse(self, name: str, value: str) -> str:
        return value[:_LONGEST_HEADER]


def structure_of(raw: bytes, *, headers_only: bool = False) -> Message:
    raw = raw.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n")
    return BytesParser(policy=_Lax(max_line_length=0)).parsebytes(raw, headers_only)


def parts_of(part: Message) -> list[Message]:
    return cast(list[Message], part.get_payload()) if part.is_multipart() else []


def content_of(part: Message) -> bytes:
    """The bytes of a leaf, or of the message that the part holds."""
    if encoding := part.get("Content-Transfer-Encoding"):
        part.replace_header("Content-Transfer-Encoding", encoding.strip())
    if not part.is_multipart():
        return cast(bytes, part.get_payload(decode=True) or b"")
    inner = b"".join(held.as_bytes() for held in parts_of(part))
    if (encoding or "").strip().lower() not in {"base64", "quoted-printable"}:
        return inner
    # RFC 2046 forbids encoding a message, but some programs do.
    return content_of(structure_of(f"Content-Transfer-Encoding: {encoding}\n\n".encode() + inner))


def given_name(part: Message) -> str:
    name = part.get_param("filename", "", "Content-Disposition") or part.get_param("name", "")
    if isinstance(name, tuple):  # RFC 2231
        charset, _, text = name
        return decode(text.encode("latin-1", "surrogateescape"), charset)
    return header_text(name)


def file_name(part: Message) -> str:
    ending = mimetypes.guess_extension(part.get_content_type()) or ".bin"
    return re.split(r"[/\\]", given_name(part))[-1] or f"attachment{ending}"


def sender_of(message: Message) -> str:
    """The address itself, never the display name, which anyone can make look like an address."""
    written = decode(message.get("From", "").encode("utf-8", "surrogateescape"))[:1000]
    addresses = [address for _, address in getaddresses([written]) if "@" in address]
    in_brackets = re.findall(r"<([^<>\s]+@[^<>\s]+)>", written)
    found = in_brackets[-1:] or addresses or addresses_in(header_text(message.get("From")))[-1:]
    return " ".join(found[0].lower().split())[:254] if found else ""


def addresses_in(text: str) -> list[str]:
    return _ADDRESS.findall(text.lower())


def message_ids_in(text: str | None) -> list[str]:
    """Some programs write a long one as encoded words."""
    return _MESSAGE_ID.findall(text or "") or _MESSAGE_ID.findall(header_text(text))


def moment_of(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(header_text(text))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError, IndexError):
        return None
