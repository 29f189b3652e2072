"""What may change the sense of a column that was read: another column, or a title row.

The rules go by facts, so they hold for every vocabulary that has those facts.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from lvlt.formats.tables.headers import MAX_HEADER_CHARACTERS, Meaning, unit_of, words_of
from lvlt.formats.tables.sheet import Row

UNIT_WORD = re.compile(r"(units?|uom|(mer)?vienib\w*|mervien|(matavimo ?)?vienet\w*|(mat )?vnt)\b")

_PLACE = ("latitude", "longitude", "northing", "easting")
_TILTS = (
    "downtilt_deg",
    "antenna_pattern",
    "mechanical_tilt_deg",
    "electrical_tilt_deg",
    "vertical_beamwidth_deg",
)
_POWERS = ("erp_dbw", "tx_power_dbw")
_LEVELS = ("field_dbuvm", "level_dbm", "rsrp_dbm")
_TIMES = ("measured_at", "date")
_AXIS = r"\b(lat|lon|lng|platum|garum|ilgum|[ck]oord)"
_PART = r"(min(s|utes?)?|se[ck](s|onds?|undes?)?|hemi\w*|puslod\w*|pusrutul\w*)"
_LOSS = r"(?<!path )(?<!path)(?<!packet )loss|attenuat|zudum|vajinaj|nuostol|slopin"
_CORRECTION = r"back ?off|correction|korekcij|pataisa|(power|level|jaudas|galios) (offs|reduc)"
_NOTHING = re.compile(r"[-–]*|[+-]?0*([.,]0*)?|n/?a|none|null", re.IGNORECASE)
_KNOWN_DATUM = re.compile(r"wgs|lks|etrs|4326|4258|3059|3346|10306", re.IGNORECASE)
_LOCAL_ZONE = re.compile(r"riga|vilnius|ees?t|local", re.IGNORECASE)
_TELLING_VALUES = {"erp", "eirp", "asl", "amsl", "magnetic", "per mhz", "per port"}


@dataclass(frozen=True)
class Qualifier:
    header: str  # a pattern for its words
    facts: tuple[str, ...]  # that it may qualify
    answers: tuple[str, ...] = ()
    harmless: re.Pattern[str] | None = None  # values that change nothing


_QUALIFIERS = [
    Qualifier(
        rf"^{_PART}( \d)?$|{_AXIS}.*{_PART}\b|\b{_PART} .*{_AXIS}",
        _PLACE,
        ("latitude_minutes", "latitude_seconds", "longitude_minutes", "longitude_seconds"),
    ),
    Qualifier(r"^d[xy]\b|\b[xy] (offset|nobide|poslinkis)|offset [xy]\b", _PLACE),
    Qualifier(
        r"\b(datum|crs|srid|epsg|projection)\b|[ck]oord\w* (s[yi]st|format)",
        _PLACE,
        harmless=_KNOWN_DATUM,
    ),
    Qualifier(
        r"tilt|slipum|nolie[ck]|posvyr|pokryp|polink|nuolyd|palenk|elev\w* .*deg",
        _TILTS,
        ("additional_tilt_deg", "mechanical_tilt_deg", "electrical_tilt_deg"),
    ),
    Qualifier(r"azim\w* (offs|corr|nobid|korek|poslink)|declination|deklinac", ("azimuth_deg",)),
    Qualifier(f"{_LOSS}|{_CORRECTION}", _POWERS, ("loss_db",)),
    Qualifier(
        r"(gain|pastipr\w*|stiprin\w*) (type|ref|tip|veid)",
        ("tx_power_dbw",),
        harmless=re.compile("^(i$|dbi|iso)", re.I),
    ),
    Qualifier(
        r"mimo|\bports?\b|(number|no|count) (tx|transm|antennas)|(raiditaju|siustuvu) skai",
        ("tx_power_dbw",),
        harmless=re.compile(r"^1$"),
    ),
    Qualifier(
        f"{_LOSS}|{_CORRECTION}|preamp|transducer|factor|faktor|^offset( db)?$",
        _LEVELS,
        ("cable_loss_db", "antenna_factor_db"),
    ),
    Qualifier(
        r"time ?zone|^tz$|utc offset|laika (josla|zona)|laiko (juosta|zona)|^am pm$",
        _TIMES,
        harmless=_LOCAL_ZONE,
    ),
]

_IN_TITLES = [
    Qualifier(r"\b(per|uz) (\d+ ?)?[km]hz|\bdb[mw] (\d+ ?)?[km]hz|per (port|antenna)", _POWERS),
    Qualifier(r"sea level|\bam?sl\b|juras lim|juros lyg", ("antenna_height_m", "height_m")),
]

# A title that names a unit of one of these groups speaks of the columns that take another of it.
_KINDS = [
    {"dbw", "dbm", "w", "kw", "mw"},
    {"dbuvm", "vm", "mvm", "uvm", "dbmvm", "dbvm", "dbuv"},
    {"hz", "khz", "mhz", "ghz"},
    {"m", "ft"},
    {"km", "mi"},
    {"deg", "rad", "mil", "gon"},
    {"dms", "ddm"},
    {"dbi", "dbd"},
    {"utc"},
]
_SUBJECT = re.compile(
    rf"{UNIT_WORD.pattern}|\b([ck]oord|position|format|power|jauda|gali|ei?rp|height|augstum|aukst"
    r"|field|level|lauk|limen|lyg|time|laik|gain)"
)


def qualified(header: str, values: set[str], facts: Collection[str]) -> Qualifier | None:
    """How an ignored column may bear on the `facts` that were read, if it may."""
    words = " ".join(words_of(header))
    for qualifier in _QUALIFIERS:
        if re.search(qualifier.header, words) and set(qualifier.facts) & set(facts):
            harmless = qualifier.harmless
            is_harmless = all(
                _NOTHING.fullmatch(value) or (harmless and harmless.search(value))
                for value in values
            )
            return None if is_harmless else qualifier
    if 0 < len(values) < 10 and any(" ".join(words_of(v)) in _TELLING_VALUES for v in values):
        return Qualifier("", (*_POWERS, "antenna_height_m", "height_m", "azimuth_deg"))
    return None


@dataclass(frozen=True)
class TitleUnit:
    row: int
    unit: str
    is_explicit: bool  # its row says what it is the unit of, or says nothing else

    def bears_on(self, meanings: Sequence[Meaning]) -> bool:
        kind = next((kind for kind in _KINDS if self.unit in kind), set())
        return any(meaning.unit in kind for meaning in meanings)


def title_units(titles: Sequence[Row]) -> Iterator[TitleUnit]:
    """A unit after a number, as in “2300 MHz”, belongs to that number."""
    for number, values in titles:
        text = " ".join(filter(None, values))[: MAX_HEADER_CHARACTERS * 5]
        words = [w for v in values[:20] for w in words_of(v[:MAX_HEADER_CHARACTERS])]
        is_explicit = len(words) == 1 or bool(_SUBJECT.search(" ".join(words)))
        is_shifted = re.search(r"(utc|gmt) ?[+-]0?[1-9]", text, re.IGNORECASE)
        for before, word in pairwise(["", *words]):
            if (unit := unit_of(word)) and not before[-1:].isdigit():
                yield TitleUnit(number, unit, is_explicit and not is_shifted)


def qualifying_titles(titles: Sequence[Row]) -> Iterator[tuple[int, Qualifier]]:
    for number, words in _words_of(titles):
        yield from ((number, q) for q in _IN_TITLES if re.search(q.header, words))


def unused_corrections(titles: Sequence[Row]) -> list[int]:
    """The title rows that state a loss or the like, which nothing applies."""
    pattern = f"{_LOSS}|{_CORRECTION}|factor|faktor"
    return [number for number, words in _words_of(titles) if re.search(pattern, words)]


def _words_of(titles: Sequence[Row]) -> Iterator[tuple[int, str]]:
    for number, values in titles:
        text = " ".join(filter(None, values))[:MAX_HEADER_CHARACTERS]
        yield number, " ".join(words_of(text))
