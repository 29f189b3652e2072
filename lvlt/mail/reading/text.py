"""From the bytes of a header or a body to text that every database can store."""

import codecs
import re
from contextlib import suppress
from email.errors import HeaderParseError
from email.header import decode_header
from html.parser import HTMLParser

BALTIC = "cp1257"
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape"}
# Control characters, lone surrogates, and the marks that make text read backwards.
_UNSHOWABLE = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff]"
)
_WORD = r"=\?[^?\s]+\?[bBqQ]\?[^?]*\?="
_ENCODED_WORDS = re.compile(rf"{_WORD}(?:\s*{_WORD})*")
_MARKUP = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?<((!doctype html|html|body|meta)[\s>]|(div|p|span|table)[\s>].*</\4>)",
    re.IGNORECASE | re.DOTALL,
)
_META_CHARSET = re.compile(rb"""<meta[^>]{0,200}charset=["']?([\w-]+)""", re.IGNORECASE)


def showable(text: str) -> str:
    return _UNSHOWABLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def decode(data: bytes, declared: str | None = None) -> str:
    """Labels are often wrong. Valid UTF-8 is rarely an accident, so it goes before the label."""
    charsets = [declared or "utf-8", BALTIC]
    if not data.isascii():
        charsets.insert(0, "utf-8")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        charsets.insert(0, "utf-16")
    for charset in charsets:
        with suppress(LookupError, ValueError):
            if charset == BALTIC and _is_damaged_utf_8(data):
                return showable(data.decode("utf-8", "replace"))
            if codecs.lookup(charset).name not in _NOT_CHARSETS:
                return showable(data.decode(charset))
    return showable(data.decode(BALTIC, "replace"))


def _is_damaged_utf_8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged > damaged


def header_text(value: str | None) -> str:
    """One line, from encoded words (RFC 2047), raw eight-bit text, or a mixture."""
    text = decode((value or "").encode("utf-8", "surrogateescape"))
    return " ".join(_ENCODED_WORDS.sub(_decode_words, " ".join(text.split())).split())


def _decode_words(run: re.Match[str]) -> str:
    try:
        pieces = decode_header(run[0])  # joins a letter that was split between two words
    except HeaderParseError:
        return run[0]
    return "".join(
        piece if isinstance(piece, str) else decode(piece, (charset or "").partition("*")[0])
        for piece, charset in pieces
    )


class _TextOfHtml(HTMLParser):
    UNSEEN = {"script", "style", "title"}
    BLOCKS = {"blockquote", "div", "h1", "h2", "h3", "h4", "hr", "li", "p", "pre", "table", "tr"}

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self.unseen = self.preformatted = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.unseen = tag in self.UNSEEN
        self.preformatted |= tag == "pre"
        if tag == "br" or (tag in self.BLOCKS and self.pieces[-1:] != ["\n"]):
            self.pieces.append("\n")
        elif tag in {"td", "th"}:
            self.pieces.append("\t")

    def handle_endtag(self, tag: str) -> None:
        self.unseen = False
        self.preformatted &= tag != "pre"
        if tag in self.BLOCKS:
            self.pieces.append("\n")

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self.pieces.append(data if self.preformatted else re.sub(r"\s+", " ", data))

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """Skips Word's `<![if …]>`. The inherited method fails on any that it does not know."""
        end = self.rawdata.find(">", i)
        return end + 1 if end >= 0 else -1


def plain_text(data: bytes, declared: str | None = None) -> str:
    """Some programs put the HTML in the plain part too. T12 has tags as well, but not these."""
    text = decode(data, declared)
    return html_text(text.encode(), "utf-8") if _MARKUP.match(text) else text


def html_text(data: bytes, declared: str | None = None) -> str:
    if not declared and (meta := _META_CHARSET.search(data[:4000])):
        declared = meta[1].decode()
    parser = _TextOfHtml()
    parser.feed(decode(data, declared) + "\n")
    # What follows a tag or a comment that never ends is shown as it is, rather than lost.
    text = showable("".join(parser.pieces) + parser.rawdata)
    return re.sub(r"\n{3,}", "\n\n", "\n".join(line.strip() for line in text.split("\n")))
