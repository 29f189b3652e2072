"""Outlook's own model of a message, which `.msg` and TNEF both store, turned into plain mail."""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from enum import IntEnum
from urllib.parse import quote

from compressed_rtf import decompress
from striprtf.striprtf import rtf_to_text

from lvlt.mail.reading import mime
from lvlt.mail.reading.text import decode, html_text

# Unpacking makes it up to eight times as large, a byte at a time.
_LARGEST_RTF_BYTES = 1_000_000
_ISO_CODE_PAGES = range(28591, 28606)
_MIME_HEADER = re.compile(r"content-|mime-version", re.IGNORECASE)
_BOUNDARY = b"=_outlook_="  # base64 never holds it


class Tag(IntEnum):
    """Property identifiers of [MS-OXPROPS]."""

    SUBJECT = 0x0037
    SENT_AT = 0x0039
    AUTHOR_ADDRESS = 0x0065
    HEADERS = 0x007D
    SENDER_ADDRESS = 0x0C1F
    TEXT = 0x1000
    RTF = 0x1009
    HTML = 0x1013
    MESSAGE_ID = 0x1035
    REFERENCES = 0x1039
    IN_REPLY_TO = 0x1042
    DISPLAY_NAME = 0x3001
    DATA = 0x3701
    SHORT_NAME = 0x3704
    LONG_NAME = 0x3707
    HTML_CODE_PAGE = 0x3FDE
    CODE_PAGE = 0x3FFD
    SENDER_SMTP_ADDRESS = 0x5D01
    AUTHOR_SMTP_ADDRESS = 0x5D02


class Type(IntEnum):
    OBJECT = 0x0D
    BYTE_TEXT = 0x1E
    TEXT = 0x1F
    BINARY = 0x102


@dataclass
class Item:
    """A message, or one of its attachments."""

    values: dict[int, bytes | str] = field(default_factory=dict)
    attachments: list["Item"] = field(default_factory=list)
    message: "Item | None" = None  # of an attachment that is itself a message
    is_whole: bool = True

    def put(self, tag: int, kind: int, value: bytes) -> None:
        self.values[tag] = value.decode("utf-16-le", "replace") if kind == Type.TEXT else value

    def data(self, tag: Tag) -> bytes:
        value = self.values.get(tag, b"")
        return value.encode() if isinstance(value, str) else value

    def number(self, tag: Tag, size: int = 4) -> int:
        return int.from_bytes(self.data(tag)[:size], "little")

    def charset(self, *tags: Tag) -> str | None:
        page = next(filter(None, map(self.number, tags)), 0)
        if page in _ISO_CODE_PAGES:
            return f"iso8859-{page - _ISO_CODE_PAGES.start + 1}"
        return f"cp{page}" if page else None

    def text(self, *tags: Tag, owner: "Item | None" = None) -> str:
        """The first that has a value. An attachment is in the code page of its `owner`."""
        charset = (owner or self).charset(Tag.CODE_PAGE, Tag.HTML_CODE_PAGE)
        return next(filter(None, (decode(self.data(tag), charset).strip() for tag in tags)), "")

    def was_read_in_full(self) -> bool:
        parts = [*self.attachments, *filter(None, [self.message])]
        return self.is_whole and all(part.was_read_in_full() for part in parts)


def as_mail(item: Item) -> bytes:
    parts = [_part("Content-Type: text/plain; charset=utf-8", _body(item).encode())]
    for attachment in item.attachments:
        name = attachment.text(Tag.LONG_NAME, Tag.SHORT_NAME, Tag.DISPLAY_NAME, owner=item)
        content = attachment.data(Tag.DATA)
        if attachment.message:
            name, content = (
                f"{name.removesuffix('.eml') or 'message'}.eml",
                as_mail(attachment.message),
            )
        elif Tag.DATA not in attachment.values:  # a link to a file, or an OLE object
            attachment.is_whole = False
        named = f"filename*=utf-8''{quote((name or 'attachment.bin')[-200:], '')}"
        kind = "Content-Type: application/octet-stream"
        parts.append(_part(f"{kind}\r\nContent-Disposition: attachment; {named}", content))
    top = "".join(f"{name}: {' '.join(text.split())}\r\n" for name, text in _headers(item))
    top += f'Content-Type: multipart/mixed; boundary="{_BOUNDARY.decode()}"\r\n\r\n'
    body = b"".join(b"--%s\r\n%s" % (_BOUNDARY, part) for part in parts)
    return top.encode("utf-8", "surrogateescape") + body + b"--%s--\r\n" % _BOUNDARY


def _part(headers: str, content: bytes) -> bytes:
    top = f"{headers}\r\nContent-Transfer-Encoding: base64\r\n\r\n"
    return top.encode() + base64.encodebytes(content) + b"\r\n"


def _headers(item: Item) -> Iterator[tuple[str, str]]:
    """Those with which it travelled. Mail that never left Exchange has only properties."""
    travelled = re.sub(r"\AMicrosoft Mail Internet Headers.*\n", "", item.text(Tag.HEADERS))
    headers = mime.structure_of(travelled.encode(), headers_only=True)
    yield from ((name, text) for name, text in headers.items() if not _MIME_HEADER.match(name))
    senders = (
        *(Tag.AUTHOR_SMTP_ADDRESS, Tag.AUTHOR_ADDRESS),
        *(Tag.SENDER_SMTP_ADDRESS, Tag.SENDER_ADDRESS),
    )
    stored = {
        "From": next((text for text in map(item.text, senders) if "@" in text), ""),
        "Date": _date(item.number(Tag.SENT_AT, 8)),
        "Subject": item.text(Tag.SUBJECT),
        "Message-ID": item.text(Tag.MESSAGE_ID),
        "In-Reply-To": item.text(Tag.IN_REPLY_TO),
        "References": item.text(Tag.REFERENCES),
    }
    yield from ((name, text) for name, text in stored.items() if text and name not in headers)


def _date(ticks: int) -> str:
    """Windows counts tenths of a microsecond from 1601."""
    if not 0 < ticks < 2**61:
        return ""
    return format_datetime(datetime(1601, 1, 1, tzinfo=UTC) + timedelta(microseconds=ticks // 10))


def _body(item: Item) -> str:
    if text := item.text(Tag.TEXT):
        return text
    if html := item.data(Tag.HTML):
        return html_text(html, item.charset(Tag.HTML_CODE_PAGE))
    if not (rtf := item.data(Tag.RTF)):
        return ""
    if len(rtf) <= _LARGEST_RTF_BYTES:
        try:
            text = rtf_to_text(decode(decompress(rtf)), errors="replace")
            return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        except Exception:  # compressed_rtf raises nothing narrower, and the files are still good
            pass
    item.is_whole = False
    return ""
