"""From the bytes of an upload to text, or to the reason why it is none."""

import codecs
import re

from lvlt.formats.faults import refusal
from lvlt.language import gettext as _

MAX_BYTES = 25 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    OLD_OFFICE: "Microsoft Office",
    b"%PDF-": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"\x1f\x8b": "gzip",
    b"7z\xbc\xaf": "7z",
    b"Rar!\x1a": "RAR",
    b"{\\rtf": "RTF",
    b"PK\x03\x04": "ZIP",
}
_BALTIC_IN_UTF_8 = re.compile(
    b"|".join(letter.encode() for letter in "āčēģīķļņšūžąęėįųĀČĒĢĪĶĻŅŠŪŽĄĘĖĮŲ")
)
_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")


def check_size(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise refusal(
            _("The file is larger than %(limit)s MB. Split it into smaller files.")
            % {"limit": MAX_BYTES // 2**20}
        )


def decode(data: bytes, legacy: str = "cp1257") -> tuple[str, str]:
    """The text and its encoding. What is not Unicode is taken to be in the `legacy` code page.

    A general detector is no use here: it reads the Baltic code page as the Western one.
    """
    check_size(data)
    _refuse_other_formats(data)
    encoding = _unicode_encoding(data) or legacy
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise refusal(
            _(
                "The text in line %(line)s is damaged, or is not in %(encoding)s. "
                "Save the file as UTF-8."
            )
            % {"line": data.count(b"\n", 0, error.start) + 1, "encoding": encoding.upper()}
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise refusal(_("The file holds binary data, not text."))
    if not text.strip():
        raise refusal(_("The file is empty."))
    return _LINE_END.sub("\n", text) if "\r" in text else text, encoding


def _refuse_other_formats(data: bytes) -> None:
    for start, name in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise refusal(_("This is a %(format)s file, which cannot be read.") % {"format": name})


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # A file joined from two encodings is refused: either reading would garble names.
        return "utf-8" if len(_BALTIC_IN_UTF_8.findall(data)) > 1 else None
    return "utf-8"
