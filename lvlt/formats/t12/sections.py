"""The syntax of an ITU notice file: `key=value` lines in nested sections, or the same in XML."""

import codecs
import re
from dataclasses import dataclass, field
from xml.parsers import expat

from lvlt.formats.faults import FormatError, line_fault, shown
from lvlt.formats.tables.decoding import MAX_BYTES, check_size, decode
from lvlt.formats.tables.sheet import MAX_ROWS, too_many_rows
from lvlt.formats.tables.worksheet import refuse_doctype
from lvlt.language import gettext as _

CHARACTER_SET = "ISO-8859-1"

_PARENTS = {
    "HEAD": "",
    "NOTICE": "",
    "TAIL": "",
    "ANTENNA": "NOTICE",
    "COORD": "NOTICE",
    "RX_STATION": "ANTENNA",
}
_TAG = re.compile(r"<\s*(/?)\s*(\w+)\s*>")
_OPENING = re.compile(
    rb"^[ \t]*(?:<(?:HEAD|NOTICE)>[ \t]*$|t_notice_type[ \t]*=)", re.IGNORECASE | re.MULTILINE
)
_FIRST_ELEMENT = re.compile(rb"<(?:\w{1,20}:)?(\w+)")
_WEB_PAGE = re.compile(rb"\s*<(?:!doctype|html)", re.IGNORECASE)
_DECLARED = re.compile(rb"t_char_set[ \t]*=[ \t]*([\w-]+)", re.IGNORECASE)
_BYTE_ORDER_MARKS = codecs.BOM_UTF8 + codecs.BOM_UTF16
_DEEPEST = 10
_SEARCHED_BYTES = 200_000


@dataclass
class Section:
    name: str
    line: int
    entries: dict[str, list[tuple[int, str]]] = field(default_factory=dict)  # key: lines and values
    sections: list["Section"] = field(default_factory=list)

    def named(self, name: str) -> list["Section"]:
        return [section for section in self.sections if section.name == name]

    def line_of(self, key: str) -> int:
        return self.entries[key][0][0] if key in self.entries else self.line


def is_t12(data: bytes) -> bool:
    lines = _start_of(data)
    return is_xml_form(data) or (bool(_OPENING.search(lines)) and not _WEB_PAGE.match(lines))


def is_xml_form(data: bytes) -> bool:
    start = _start_of(data).lstrip()
    first = _FIRST_ELEMENT.search(start) if start.startswith(b"<") else None
    return first is not None and first[1].upper() == b"ENOTICE"


def _start_of(data: bytes) -> bytes:
    start = data[:_SEARCHED_BYTES].replace(b"\x00", b"")  # which makes UTF-16 searchable
    return start.lstrip(_BYTE_ORDER_MARKS).replace(b"\r", b"\n")


def read_notices(data: bytes) -> list[Section]:
    """The notices of a file that is whole. Raises FormatError for any other."""
    if is_xml_form(data):
        root = _parse_xml(data)
    else:
        root = _parse(decode(data, _declared_encoding(data))[0])
    heads, notices, tails = root.named("HEAD"), root.named("NOTICE"), root.named("TAIL")
    if not heads or root.sections[0] is not heads[0]:
        raise _malformed(_("The file does not begin with a <HEAD> section."), 1)
    if len(heads) > 1:
        raise _malformed(_("A second file begins here. Upload each on its own."), heads[1].line)
    if not tails:
        raise _malformed(_("The file is cut short: it has no <TAIL> section."), root.line)
    tail = tails[0]
    if root.sections[-1] is not tail:
        raise _malformed(_("More sections follow <TAIL>, which must be the last."), tail.line)
    line, count = tail.entries.get("t_num_notices", [(tail.line, "")])[0]
    if count.lstrip("0") != str(len(notices)).lstrip("0") or not count:
        cause = _(
            "The count of notices is “%(count)s”, but the file holds %(found)s. "
            "It may have been cut or edited."
        ) % {"count": shown(count), "found": len(notices)}
        raise _malformed(cause, line, "t_num_notices")
    if len(notices) > MAX_ROWS:
        raise too_many_rows()
    return notices


def _declared_encoding(data: bytes) -> str:
    declared = _DECLARED.search(data, 0, MAX_BYTES)
    if not declared or data.isascii():
        return CHARACTER_SET
    name = declared[1].decode()
    try:
        if codecs.lookup(name).name.startswith(("iso8859", "cp", "utf-8", "ascii")):
            return name
    except LookupError:
        pass
    cause = _("The character set “%(name)s” is not known.") % {"name": shown(name)}
    raise _malformed(cause, data.count(b"\n", 0, declared.start()) + 1, "t_char_set")


def _parse(text: str) -> Section:
    """The root's `line` is the last line of the file."""
    lines = text.rstrip().split("\n")
    root = Section("", len(lines))
    path = [root]
    for number, line in enumerate(map(str.strip, lines), start=1):
        if not line or line.startswith(("#", ";")):
            continue
        if tag := _TAG.fullmatch(line):
            _follow_tag(path, tag[2].upper(), number, closing=bool(tag[1]))
        elif len(path) > 1:
            key, equals, value = line.partition("=")
            if not equals:
                cause = _("“%(text)s” is neither key=value nor a section's tag.")
                if number == len(lines):
                    cause = _("The file is cut short after “%(text)s”.")
                raise _malformed(cause % {"text": shown(line)}, number)
            if value := value.strip():
                path[-1].entries.setdefault(key.strip().lower(), []).append((number, value))
        elif root.sections and root.sections[-1].name != "TAIL" and line.lower().startswith("t_"):
            raise _malformed(_("This key is outside any section."), number, line.partition("=")[0])
    if len(path) > 1:
        cause = _("The file is cut short: <%(name)s>, opened in line %(line)s, is not closed.")
        raise _malformed(cause % {"name": shown(path[-1].name), "line": path[-1].line}, len(lines))
    return root


def _parse_xml(data: bytes) -> Section:
    """An element with others in it is a section, and any other is a key."""
    check_size(data)
    parser, path, characters = expat.ParserCreate(), [Section("", 1)], list[str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(path) > _DEEPEST:
            raise ValueError(tag)
        path.append(Section(tag.rpartition(":")[2].upper(), parser.CurrentLineNumber))
        path[-1].entries = {k.lower(): [(path[-1].line, v)] for k, v in attributes.items() if v}
        characters.clear()

    def end(_tag: str) -> None:
        element, value = path.pop(), " ".join("".join(characters).split())
        if element.name in _PARENTS or element.sections or len(path) == 1:
            if _PARENTS.get(element.name, "") not in ("", path[-1].name):
                cause = _("%(tag)s is out of place: no section is open.")
                raise _malformed(cause % {"tag": f"<{element.name}>"}, element.line)
            path[-1].sections.append(element)
        elif value:
            path[-1].entries.setdefault(element.name.lower(), []).append((element.line, value))
        characters.clear()

    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters.append
    try:
        parser.Parse(data.lstrip(b" \t\r\n"), True)
    except FormatError:
        raise
    except (expat.ExpatError, ValueError, LookupError):
        cause = _("The XML is damaged or cut short, or declares a document type.")
        raise _malformed(cause, parser.CurrentLineNumber) from None
    return path[0].sections[0]


def _follow_tag(path: list[Section], name: str, line: int, *, closing: bool) -> None:
    current = path[-1]
    if len(path) == 1 and name not in _PARENTS:
        return  # part of the text around the file
    if closing and name == current.name:
        path.pop()
        return
    if not closing and _PARENTS.get(name, current.name) == current.name:
        path.append(Section(name, line))
        current.sections.append(path[-1])
        return
    if len(path) > 1:
        cause = _("%(tag)s is out of place: <%(name)s>, opened in line %(line)s, is still open.")
    else:
        cause = _("%(tag)s is out of place: no section is open.")
    tag = f"</{name}>" if closing else f"<{name}>"
    raise _malformed(
        cause % {"tag": shown(tag), "name": shown(current.name), "line": current.line}, line
    )


def _malformed(cause: str, line: int, key: str = "") -> FormatError:
    return FormatError([line_fault(cause, line, key)])
