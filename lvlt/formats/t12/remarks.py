"""What T12 has no key for travels in `t_remarks`, as `name: value` lines that people can read.

Values are percent-encoded UTF-8, so no name can break a line or need another character set.
"""

import hashlib
import re
from urllib.parse import quote, unquote

from anyascii import anyascii

from lvlt.formats.t12.sections import Section

MARK = ("format", "lvlt 1")  # tells these remarks from free text
SITE_NAME_CHARACTERS = 30
REFERENCE_CHARACTERS = 20
_POLARISATIONS = {
    "H": "h horizontal",
    "V": "v vertical",
    "M": "m mixed x cross xpol x-pol dual slant ±45 ±45° +/-45 +-45 +45/-45",
    "D": "d",
    "L": "l",
    "SL": "sl",
    "SR": "sr",
    "CL": "cl",
    "CR": "cr",
}


def remark(name: str, value: str) -> str:
    return f"{name}: {quote(value, safe=' /+,()', errors='replace')}"


def own_remarks(notice: Section) -> Section | None:
    """The remarks as the entries of a section; None for a notice that another program wrote."""
    remarks = Section("t_remarks", notice.line)
    for line, text in notice.entries.get("t_remarks", []):
        name, _colon, value = text.partition(": ")
        remarks.entries.setdefault(name, []).append((line, unquote(value)))
    marks = [value for _line, value in remarks.entries.get(MARK[0], [])]
    return remarks if MARK[1] in marks else None


def site_name(station: str) -> str:
    return _one_ascii_line(station)[:SITE_NAME_CHARACTERS].strip() or "?"


def short_reference(reference: str) -> str:
    """A reference that does not fit ends in a hash of the whole, and so stays distinct."""
    plain = _one_ascii_line(reference)
    if plain == reference and len(plain) <= REFERENCE_CHARACTERS:
        return plain
    ending = f"-{digest(reference)}"
    return plain[: REFERENCE_CHARACTERS - len(ending)] + ending


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10].upper()


def polarisation_code(polarisation: str) -> str:
    word = polarisation.lower()
    return next((code for code, words in _POLARISATIONS.items() if word in words.split()), "")


def _one_ascii_line(text: str) -> str:
    return " ".join(re.sub(r"[^!-~]|[<>=]", " ", anyascii(text)).split())
