"""An office's old mail folder: loose files, a ZIP or an mbox, taken apart into messages."""

import re
import zlib
from collections.abc import Iterable, Iterator
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from django.utils.translation import gettext as _

from lvlt.mail.documents import File, safe_name
from lvlt.mail.reading.problems import MAX_MESSAGE_MB

MOST_MESSAGES = 1000
MOST_MB = 100
_MBOX_SEPARATOR = re.compile(
    rb"(?:\A|(?<=\n\n)|(?<=\n\r\n))From \S+ [^\r\n]*\d\d:\d\d[^\r\n]*\r?\n"
)
_QUOTED_FROM = re.compile(rb"^>(>*From )", re.MULTILINE)
_LITTER = re.compile(r"__MACOSX/|(.*/)?(\.DS_Store|Thumbs\.db|[^/]*\.msf)$")


class ArchiveError(ValueError):
    """Its text is for the officer."""


def messages_in(files: Iterable[File]) -> list[File]:
    """Stops as soon as a limit is passed. The same bytes are given once."""
    found: dict[bytes, File] = {}
    size = 0
    for count, message in enumerate((m for file in files for m in _opened(file)), 1):
        size += len(message.content)
        _refuse_beyond(count, size)
        if len(message.content) > MAX_MESSAGE_MB * 2**20:
            text = _("“%(name)s” is larger than %(mb)s MB.")
            raise ArchiveError(text % {"name": message.name, "mb": MAX_MESSAGE_MB})
        if message.content.strip():
            found.setdefault(message.content, message)
    return list(found.values())


def _refuse_beyond(count: int, size: int) -> None:
    if count > MOST_MESSAGES or size > MOST_MB * 2**20:
        text = _(
            "One upload can hold %(count)s messages and %(mb)s MB, unpacked. Upload the folder in "
            "parts, such as a year at a time."
        )
        raise ArchiveError(text % {"count": MOST_MESSAGES, "mb": MOST_MB})


def _opened(file: File) -> Iterator[File]:
    if file.name.lower().endswith((".pst", ".ost")):
        text = _(
            "“%(name)s” is an Outlook data file. Drag its messages into a folder, and ZIP that."
        )
        raise ArchiveError(text % {"name": safe_name(file.name)})
    for member in _members(file) if file.name.lower().endswith(".zip") else [file]:
        yield from _mbox(member) if _MBOX_SEPARATOR.match(member.content) else [member]


def _members(file: File) -> Iterator[File]:
    try:
        with ZipFile(BytesIO(file.content)) as archive:
            members = [
                m for m in archive.infolist() if not m.is_dir() and not _LITTER.match(m.filename)
            ]
            _refuse_beyond(len(members), sum(member.file_size for member in members))
            # Other methods are unpacked whole in memory, whatever size the archive claims.
            if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
                raise _cannot_be_opened(file)
            for member in members:
                with archive.open(member) as packed:
                    name = safe_name(member.filename.rpartition("/")[2])
                    yield File(name, packed.read(member.file_size))
    except (BadZipFile, RuntimeError, EOFError, OSError, zlib.error) as error:
        raise _cannot_be_opened(file) from error


def _cannot_be_opened(file: File) -> ArchiveError:
    text = _("“%(name)s” is damaged, encrypted, or packed in a way that cannot be opened here.")
    return ArchiveError(text % {"name": safe_name(file.name)})


def _mbox(file: File) -> Iterator[File]:
    parts = _MBOX_SEPARATOR.split(file.content, MOST_MESSAGES + 1)[1:]
    _refuse_beyond(len(parts), 0)
    for number, part in enumerate(parts, 1):
        content = _QUOTED_FROM.sub(rb"\1", re.sub(rb"(?<=\n)\r?\n\Z", b"", part))
        yield File(f"{file.name} {number}.eml", content)
