"""What a column's header says: a name, in any of three languages, and perhaps a unit."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from anyascii import anyascii

from lvlt.formats.values.ranges import RANGES
from lvlt.language import gettext as _

MAX_HEADER_CHARACTERS = 200

# Units that no column takes are listed too, so that they are refused and not overlooked.
UNITS = {
    "dbw": "dBW", "dbm": "dBm", "w": "W", "kw": "kW", "mw": "mW", "db": "dB",
    "dbi": "dBi", "dbd": "dBd", "dbuvm": "dBµV/m", "dbuv": "dBµV", "uvm": "µV/m", "vm": "V/m",
    "mvm": "mV/m", "dbmvm": "dBmV/m", "dbvm": "dBV/m", "dbperm": "dB/m",
    "dms": "DD.MMSS", "ddm": "DDMM.mmm",
    "hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz",
    "m": "m", "km": "km", "cm": "cm", "ft": "ft", "mi": "mi",
    "deg": "°", "rad": "rad", "mil": "mil", "gon": "gon", "utc": "UTC",
}  # fmt: skip
_UNIT_WORDS = {unit: unit for unit in UNITS} | {
    word: unit
    for unit, words in {
        "deg": "degree degrees gradi grados grad laipsniai laipsniais laipsn",
        "m": "metre metres meter meters metri metros metrai metrais",
        "w": "watt watts vati vatos vatai",
        "ft": "feet",
        "mi": "miles",
        "rad": "radians",
        "utc": "gmt",
    }.items()
    for word in words.split()
}
_TRAILING_UNIT = re.compile(r"(.{0,40}\d) ?([^\d\s.,][^\d]{0,12})")
_IDLE_PHRASES = re.compile(
    r"\b(wgs ?84|lks ?(92|94|2020)( tm)?|epsg ?(4326|3059|3346|10306)|yes no|y n|ja ne|taip ne"
    r"|yyyy mm dd|dd mm yyyy|hh mm( ss)?|3 ?db|of|in|the|decimal|optional|avg|average|rms)\b"
)
_DEGREES_AND_MINUTES = r"(d{1,3}|gg?|ll|deg[a-z]*|grad[a-z]*|laipsn[a-z]*) ?(deg )?(mm?|min[a-z]*)"
_NOTATIONS = [
    (re.compile(rf"\b({_DEGREES_AND_MINUTES} ?(ss*|se[ck][a-z]*)( s+)?|lms)\b"), "dms"),
    (re.compile(rf"\b((?!gm\b){_DEGREES_AND_MINUTES}( ?m+)?|nmea)\b"), "ddm"),
    (re.compile(r"\b(lat|latitude|lon|long|longitude) m\b"), r"\1 min"),
    (re.compile(r"\bdd( d+)?\b"), ""),
]


@dataclass(frozen=True)
class Meaning:
    """One way of giving a fact: `eirp_dbm` gives `erp_dbw`."""

    name: str
    fact: str
    headers: str  # spellings without the unit, separated by commas
    parse: Callable[[str], Any] | None = None  # None: a number, in `unit`
    unit: str = ""
    unit_implied: bool = True  # a header with no unit means this one
    convert: Callable[[float], Any] | None = None
    adds: bool = False  # several such columns add up, where others must agree
    usual: tuple[float, float] | None = None  # its range, if narrower than the fact's
    spare_beside: tuple[str, ...] = ()  # facts that make this one unnecessary

    def allows(self, number: float) -> bool:
        try:
            value = self.convert(number) if self.convert else number
        except ValueError:
            return False
        low, high = self.usual or RANGES.get(self.fact, (-math.inf, math.inf))
        return bool(low <= value <= high)


UNIT = Meaning("unit", "unit", "", str)  # of another column, row by row


def words_of(text: str) -> list[str]:
    if len(text) > MAX_HEADER_CHARACTERS:
        return []
    plain = anyascii(text.replace("μ", "u").replace("º", "°").replace("°", " deg ")).lower()
    plain = re.sub(r"\b(?:[a-z]\.){2,}[a-z]?\b", lambda m: m[0].replace(".", "") + " ", plain)
    plain = re.sub(r"""(?<![a-z'])(''|")(?![a-z])""", " sec ", plain)
    plain = re.sub(r"(?<![a-z'])'(?![a-z'])", " min ", plain)
    plain = re.sub(r"\bdb ?\(?1?/ ?m\b", "dbperm", plain).replace("mkv", "uv")
    plain = re.sub(r"[^a-z0-9]+", " ", plain)
    plain = re.sub(r"\bdb ?(?:([um]?v)(?: ?(m))?|(w|m))\b", r"db\1\2\3", plain)
    plain = re.sub(r"\b([um]?v) m\b", r"\1m", plain)
    plain = re.sub(r"^m tilt\b", "mtilt", plain)  # mechanical, not metres
    plain = " ".join(_IDLE_PHRASES.sub(" ", plain).split())
    for notation, word in _NOTATIONS:
        plain = notation.sub(word, plain)
    return plain.split()


@lru_cache(maxsize=4096)
def name_and_units(text: str) -> tuple[list[str], set[str]]:
    words = words_of(text)
    units = {_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS}
    if units & {"dms", "ddm"}:
        units.discard("deg")
    return [word for word in words if word not in _UNIT_WORDS], units


@lru_cache(maxsize=1024)
def unit_of(text: str) -> str | None:
    words = words_of(text)
    return _UNIT_WORDS.get(words[0]) if len(words) == 1 else None


def split_unit(text: str) -> tuple[str, str | None]:
    """“20 MHz” as ("20", "mhz")."""
    match = None if text[-1:].isdigit() else _TRAILING_UNIT.fullmatch(text)
    unit = unit_of(match[2]) if match else None
    return (match[1], unit) if match and unit else (text, None)


def one_line(header: str) -> str:
    return " ".join(header.split())


class Vocabulary:
    def __init__(self, meanings: Sequence[Meaning]) -> None:
        self.meanings = {meaning.name: meaning for meaning in meanings}
        self._listed = meanings
        self._run_together = {name.replace("_", ""): m for name, m in self.meanings.items()}

    @cached_property
    def _by_key(self) -> dict[str, list[Meaning]]:
        """Not made at import, where it would be a tenth of every command's start."""
        by_key: dict[str, list[Meaning]] = {}
        for meaning in self._listed:
            for key in _keys_of_all(meaning.headers):
                by_key.setdefault(key, []).append(meaning)
        return by_key

    def rank(self, header: str) -> int:
        """Lower for a known header that is listed earlier."""
        keys = _keys(words_of(header))
        return next((i for i, key in enumerate(self._by_key) if key in keys), len(self._by_key))

    def in_any_unit(self, meaning: Meaning) -> list[Meaning]:
        first = _keys_of_all(meaning.headers)[:1]
        return [other for key in first for other in self._by_key[key] if other.unit]

    def candidates(self, header: str) -> tuple[list[Meaning], set[str]]:
        """The meanings that the header's name allows, and the units that it states."""
        name, units = name_and_units(header)
        for key in _keys(name):
            if key in self._by_key:
                return self._by_key[key], units
        if meaning := self._run_together.get("".join(words_of(header))):
            return [meaning], {meaning.unit} - {""}
        return [], units


def choose(candidates: list[Meaning], units: set[str]) -> Meaning:
    for meaning in candidates:
        if units == {meaning.unit} or (not units and meaning.unit_implied):
            return meaning
    accepted = ", ".join(dict.fromkeys(UNITS[m.unit] for m in candidates if m.unit))
    if not units:
        sentence = _("The header gives no unit. Add one of these: %(accepted)s.")
    elif len(units) > 1:
        sentence = _("The header names more than one unit (%(units)s). Keep the true one.")
    elif accepted:
        sentence = _("This column cannot be in %(units)s. It can be in: %(accepted)s.")
    else:
        sentence = _("This column takes no unit, but its header says %(units)s.")
    stated = ", ".join(UNITS[unit] for unit in sorted(units))
    raise ValueError(sentence % {"units": stated, "accepted": accepted})


@cache
def _keys_of_all(headers: str) -> list[str]:
    spellings = filter(None, map(words_of, headers.split(",")))
    return list(dict.fromkeys(key for words in spellings for key in _keys(words)))


def _keys(words: list[str]) -> tuple[str, str]:
    """Neither spacing nor word order matters: AntennaHeight, “height of antenna”."""
    return "".join(words), " ".join(sorted(words))
