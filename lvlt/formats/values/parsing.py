"""Single values, spelled the same way in files and in form fields.

Each parser raises ValueError with a translated cause.
"""

import re
import unicodedata

from anyascii import anyascii

from lvlt.arrangement.parties import Party
from lvlt.formats.faults import bad_value, shown
from lvlt.formats.records import Technology
from lvlt.formats.values.coordinates import format_dms, parse_latitude, parse_longitude
from lvlt.formats.values.dates import parse_date, parse_moment
from lvlt.formats.values.numerals import format_number, parse_number, whole
from lvlt.language import gettext as _

__all__ = [
    "earfcn_to_mhz",
    "format_dms",
    "nr_arfcn_to_mhz",
    "parse_country",
    "parse_date",
    "parse_latitude",
    "parse_longitude",
    "parse_moment",
    "parse_name",
    "parse_number",
    "parse_technology",
    "parse_yes_no",
]

BAND_40_EARFCNS = range(38650, 39650)  # 3GPP TS 36.101, table 5.7.3-1
BAND_N40_ARFCNS = range(460000, 480001)  # 3GPP TS 38.104, table 5.4.2.3-1

_YES = {"yes", "y", "true", "1", "ja", "j", "ir", "patiess", "taip", "t", "tiesa"}
_NO = {"no", "n", "false", "0", "ne", "nav", "aplams", "f", "netiesa"}
_COUNTRIES = {
    **dict.fromkeys(("lva", "lv", "latvia", "latvija"), Party.LVA),
    **dict.fromkeys(("ltu", "lt", "lithuania", "lietuva"), Party.LTU),
}
_TECHNOLOGIES = {
    Technology.LTE: re.compile(r"(tdd?)?((4g)?lte(a|advanced|4g)?|4g|eutran?)(tdd?)?"),
    Technology.NR: re.compile(r"(tdd)?((5g)?nr|5g|nr5g)(n?sa)?(tdd)?"),
    Technology.OTHER: re.compile(r"other|cit[as]|kit(a|as)|(mobile)?wimax|(ieee)?80216[a-z]?"),
}
_BAND = re.compile(r"(?:band|b|n)?40|23\d\d(?:mhz)?|23(?:ghz)?")
_LETTER_AND_BAND = {"l": Technology.LTE, "n": Technology.NR}  # L2300, N23
_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")
_BREAKS = re.compile("[\x00-\x1f\x7f-\xa0\u2028\u2029\u202f\ufffe\uffff]+")


def parse_name(text: str) -> str:
    """One line, without the unseen characters that would make two names of one."""
    return unicodedata.normalize("NFC", _BREAKS.sub(" ", _INVISIBLE.sub("", text))).strip()


def parse_yes_no(text: str) -> bool:
    word = anyascii(text).strip().lower().removesuffix(".0")
    if word not in _YES and word not in _NO:
        raise bad_value(_("“%(value)s” is neither yes nor no."), text)
    return word in _YES


def parse_country(text: str) -> Party:
    if party := _COUNTRIES.get(_letters(text)):
        return party
    raise bad_value(_("“%(value)s” is neither LVA nor LTU."), text)


def parse_technology(text: str) -> Technology:
    word = _letters(text)
    if "fdd" in word:
        raise bad_value(_("“%(value)s” is FDD, and the Arrangement covers only TDD (§1.2)."), text)
    bare = _BAND.sub("", word)
    for technology, spellings in _TECHNOLOGIES.items():
        if spellings.fullmatch(word) or spellings.fullmatch(bare):
            return technology
    if bare != word and bare in _LETTER_AND_BAND:
        return _LETTER_AND_BAND[bare]
    raise bad_value(_("“%(value)s” is not a known technology. Write LTE, NR or other."), text)


def earfcn_to_mhz(n: float) -> float:
    if n not in BAND_40_EARFCNS:
        raise bad_value(
            _("EARFCN %(value)s is not in band 40, which runs from 38650 to 39649."),
            format_number(n),
        )
    return (23000 + whole(n) - BAND_40_EARFCNS.start) / 10


def nr_arfcn_to_mhz(n: float) -> float:
    if whole(n) not in BAND_N40_ARFCNS:
        raise bad_value(
            _("NR-ARFCN %(value)s is not in band n40, which runs from 460000 to 480000."),
            format_number(n),
        )
    return n / 200


def channel_to_mhz(n: float) -> float:
    """The two numberings do not overlap in this band."""
    return nr_arfcn_to_mhz(n) if n >= BAND_N40_ARFCNS.start else earfcn_to_mhz(n)


def parse_directional(text: str) -> bool:
    word = _letters(text)
    if word in ("o", "nd") or word.startswith(("omni", "nondir", "nevirz", "nekrypt", "visakr")):
        return False
    if word == "d" or word.startswith(("dir", "se", "virz", "krypt")):
        return True
    raise ValueError(
        _("“%(value)s” is none of these: %(codes)s.") % {"value": shown(text), "codes": "D, O, ND"}
    )


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", anyascii(text).lower())


def parse_stated_field(text: str) -> float | None:
    """A sender's own prediction is only shown, so one that cannot be read refuses no cell."""
    try:
        field_dbuvm = parse_number(text)
    except ValueError:
        return None
    return field_dbuvm if abs(field_dbuvm) <= 200 else None
