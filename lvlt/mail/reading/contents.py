"""The text and the files of a message, with forwarded messages and archives opened."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from email.errors import CloseBoundaryNotFoundDefect
from email.message import Message
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from lvlt.mail.documents import File, safe_name
from lvlt.mail.reading import mapi, mime, msg, signed, tnef
from lvlt.mail.reading.problems import MAX_DEPTH, MAX_FILES, MAX_UNPACKED_MB, Problem
from lvlt.mail.reading.text import decode, header_text, html_text, plain_text

logger = logging.getLogger(__name__)

# Signed documents of both countries are ZIP files too. Any other ending is known by content.
_ARCHIVES = (".zip", ".edoc", ".adoc", ".asice", ".asics")
_CLOSED_FORMATS = (".7z", ".rar")
# A part of these types is opened whatever it is called, and so gets the ending that says so.
_ENDINGS = {
    **dict.fromkeys(["message/rfc822", "message/global"], ("attachment", ".eml")),
    **dict.fromkeys(["application/ms-tnef", "application/vnd.ms-tnef"], ("", "winmail.dat")),
    **dict.fromkeys(["application/pkcs7-mime", "application/x-pkcs7-mime"], ("smime", ".p7m")),
}
_SIGNATURES = {f"application/{kind}-signature" for kind in ("pkcs7", "x-pkcs7", "pgp")}
_ARCHIVE_LITTER = re.compile(r"__MACOSX/|META-INF/|mimetype$|(.*/)?\.DS_Store$")
_ZIP_ENCRYPTED, _ZIP_UTF_8 = 0x1, 0x800


def is_container(name: str, content: bytes = b"") -> bool:
    return _opener(name, content) is not None


@dataclass
class Contents:
    files: list[File] = field(default_factory=list)
    forwarded: list[Message] = field(default_factory=list)
    forwarded_texts: list[str] = field(default_factory=list)
    problems: list[tuple[Problem, str]] = field(default_factory=list)
    bytes_left: int = MAX_UNPACKED_MB * 2**20

    def report(self, problem: Problem, name: str = "") -> None:
        if (problem, name) not in self.problems:
            self.problems.append((problem, name))

    @contextmanager
    def surviving(self, name: str) -> Iterator[None]:
        """The parsers of mail and ZIP raise a dozen kinds of error. None may lose a message."""
        try:
            yield
        except Exception as error:
            logger.info("Part of a message could not be read: %s", type(error).__name__)
            self.report(Problem.DAMAGED, name)

    def read(self, part: Message, name: str, depth: int = 0) -> str:
        """Collects the files under this part of the message `name`, and returns its text."""
        with self.surviving(name):
            if any(isinstance(defect, CloseBoundaryNotFoundDefect) for defect in part.defects):
                self.report(Problem.DAMAGED, name)
            if part.get_content_type() == "multipart/encrypted":
                self.report(Problem.LOCKED, name)
            if part.get_content_maintype() != "multipart" or not part.is_multipart():
                return self._read_leaf(part, name, depth).strip()
            parts = mime.parts_of(part)
            if part.get_content_subtype() == "signed":
                parts = [p for p in parts if p.get_content_type() not in _SIGNATURES]
            texts = [text for p in parts if (text := self.read(p, name, depth))]
            if part.get_content_subtype() != "alternative" or not texts:
                return "\n\n".join(texts)
            # The plain text comes first, unless it only says "please read the HTML version".
            longest = max(texts, key=len)
            return longest if len(longest) > 2 * len(texts[0]) else texts[0]
        return ""

    def _read_leaf(self, part: Message, name: str, depth: int) -> str:
        kind, content = part.get_content_type(), mime.content_of(part)
        if not mime.given_name(part) and part.get_content_disposition() != "attachment":
            if kind == "text/html":
                return html_text(content, part.get_content_charset())
            if kind in {"text/plain", "text/rfc822-headers"} or kind.startswith("multipart/"):
                return plain_text(content, part.get_content_charset())
        if kind in {"message/delivery-status", "message/disposition-notification"}:
            return decode(content)
        file_name = mime.file_name(part)
        if kind in _ENDINGS:
            stem, ending = _ENDINGS[kind]
            if not file_name.lower().endswith(ending):
                file_name = (file_name if mime.given_name(part) else stem) + ending
        if len(self.files) >= MAX_FILES:
            self.report(Problem.UNPACKING, name)
        elif content:
            return self.add(File(file_name, content), depth)
        return ""

    def add(self, file: File, depth: int = 0) -> str:
        """Returns the text of a file that only wraps the body of the message around it."""
        name = safe_name(file.name)
        self.files.append(File(name, file.content))
        if opener := _opener(name, file.content):
            with self.surviving(name):
                return opener(self, name, file.content, depth + 1) or ""
        elif name.lower().endswith(_CLOSED_FORMATS):
            self.report(Problem.LOCKED, name)
        return ""

    def from_outlook(self, item: mapi.Item, name: str) -> bytes:
        raw = mapi.as_mail(item)
        if not item.was_read_in_full():
            self.report(Problem.DAMAGED, name)
        return raw

    def _has_room(self, name: str, size: int, count: int, depth: int) -> bool:
        if size > self.bytes_left or len(self.files) + count > MAX_FILES or depth > MAX_DEPTH:
            self.report(Problem.UNPACKING, name)
            return False
        self.bytes_left -= size
        return True

    def _open_message(self, name: str, content: bytes, depth: int) -> None:
        if self._has_room(name, len(content), 0, depth):
            message = mime.structure_of(content)
            self.forwarded.append(message)
            headers = [f"{key}: {header_text(message[key])}" for key in ("From", "Date", "Subject")]
            position, text = len(self.forwarded_texts), self.read(message, name, depth)
            self.forwarded_texts.insert(position, "\n".join([f"—— {name} ——", *headers, "", text]))

    def _open_msg(self, name: str, content: bytes, depth: int) -> None:
        self._open_message(name, self.from_outlook(msg.read_msg(content), name), depth)

    def _open_tnef(self, name: str, content: bytes, depth: int) -> str:
        item = tnef.read_tnef(content)
        if not self._has_room(name, len(content), len(item.attachments), depth):
            return ""
        return self.read(mime.structure_of(self.from_outlook(item, name)), name, depth)

    def _open_signed(self, name: str, content: bytes, depth: int) -> str:
        if (held := signed.signed_content(content)) is None:
            self.report(Problem.LOCKED, name)
        elif self._has_room(name, len(held), 1, depth):
            if signed.is_entity(held):
                return self.read(mime.structure_of(held), name, depth)
            return self.add(File(name[: -len(".p7m")], held), depth)
        return ""

    def _open_zip(self, name: str, content: bytes, depth: int) -> None:
        with ZipFile(BytesIO(content)) as archive:
            members = [
                member
                for member in archive.infolist()
                if not member.is_dir() and not _ARCHIVE_LITTER.match(member.filename)
            ]
            if not self._has_room(name, sum(m.file_size for m in members), len(members), depth):
                return
            for member in members:
                # Other methods are unpacked whole in memory, whatever size the archive claims.
                is_bounded = member.compress_type in {ZIP_STORED, ZIP_DEFLATED}
                if member.flag_bits & _ZIP_ENCRYPTED or not is_bounded:
                    self.report(Problem.LOCKED, name)
                    continue
                with self.surviving(name), archive.open(member) as packed:
                    file = File(_member_name(member), packed.read(member.file_size))
                    self.forwarded_texts += filter(None, [self.add(file, depth)])


def _opener(name: str, content: bytes) -> Callable[[Contents, str, bytes, int], str | None] | None:
    """By content where that is telling. A name alone is enough to have a damaged one flagged."""
    name = name.lower()
    if signed.is_asic(content):
        return Contents._open_zip
    if msg.is_msg(content):
        return Contents._open_msg
    if content.startswith(tnef.SIGNATURE) or name.endswith("winmail.dat"):
        return Contents._open_tnef
    if name.endswith(_ARCHIVES):
        return Contents._open_zip
    by_ending = {
        ".eml": Contents._open_message,
        ".msg": Contents._open_msg,
        ".p7m": Contents._open_signed,
    }
    return by_ending.get(name[-4:])


def _member_name(member: ZipInfo) -> str:
    """Windows in both countries writes names in the DOS Baltic code page, and does not say so."""
    if member.flag_bits & _ZIP_UTF_8:
        return member.filename
    return decode(member.filename.encode("cp437"), "cp775")
