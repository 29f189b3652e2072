"""Latitudes and longitudes in any usual spelling, and the two national grids."""

import re
from functools import cache

from pyproj import Transformer

from lvlt.formats.faults import bad_value, shown
from lvlt.formats.values.numerals import plain_signs
from lvlt.language import gettext as _

_MARKS = str.maketrans(
    dict.fromkeys("º˚", "°") | dict.fromkeys("′‘´`ʹ", "'") | dict.fromkeys("″“”ʺ", '"') | {",": "."}
)
_NUMBER = r"\d{1,3}(?:\.\d+)?"
_DECIMAL = re.compile(_NUMBER, re.ASCII)
_SPELLED = re.compile(
    rf"""({_NUMBER}) ?[°D]?(?:(?<!\d)[ ]?|[ :-])({_NUMBER})(?: ?')?"""
    rf"""(?:(?:(?<!\d)[ ]?|[ :-])({_NUMBER})(?: ?")?)?""",
    re.ASCII,
)
_SCIENTIFIC = re.compile(r"[+-]?\d+(\.\d+E[+-]?|E[+-])\d\d?", re.ASCII)  # 24E11 is 24°11′
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)", re.ASCII)
_LETTER_INSIDE = re.compile(r"(\d{1,3}) ?([NSEW]) ?(\d\d)(?: ?(\d\d(?:\.\d+)?))?", re.ASCII)
_LETTER_FOR_DEGREES = re.compile(r"(\d{1,3}) ?([NSEW]) ?(\d\d?(?:[ '.:].*))", re.ASCII)
_RUN_TOGETHER = re.compile(r"([NE+]? ?\d{1,3})\.(\d+)°? ?([NE]?)", re.ASCII)
_NMEA = re.compile(r"(\d{2,3})(\d\d(?:\.\d+)?) ?([NSEW]?)", re.ASCII)
# North and east in Latvian and Lithuanian: Z, z. p., Š, š. pl.; A, a. g., R, r. ilg.
_BALTIC_SIDES = {
    "N": re.compile(r"(Z|Š)(\. ?PL?)?\.?$"),
    "E": re.compile(r"(A(\. ?G)?|R(\. ?ILG)?)\.?$"),
}

# Northings tell the grids apart: LKS-92 subtracts 6,000 km from them. LKS-2020 has the same
# projection as LKS-92, and differs by centimetres.
LKS_92, LKS_94 = "LKS-92", "LKS-94"
_GRIDS = {LKS_92: (3059, -100_000, 600_000), LKS_94: (3346, 5_900_000, 6_600_000)}
_EASTINGS_M = (150_000, 900_000)


def parse_latitude(text: str) -> float:
    degrees = _degrees(text, "N", "S")
    if degrees is None or abs(degrees) > 90:
        raise bad_value(
            _("“%(value)s” is not a latitude. Write it as 56.40694 or 56°24'25\"N."), text
        )
    return degrees


def parse_longitude(text: str) -> float:
    degrees = _degrees(text, "E", "W")
    if degrees is None or abs(degrees) > 180:
        raise bad_value(
            _("“%(value)s” is not a longitude. Write it as 24.19167 or 24°11'30\"E."), text
        )
    return degrees


def spell_dms(text: str) -> str:
    """56.1820, under a header that says DD.MMSS, as “56 18 20”. Other spellings stay."""
    if not (match := _RUN_TOGETHER.fullmatch(text.upper().replace(",", "."))):
        return text
    digits = match[2].ljust(4, "0")  # a spreadsheet drops the last zeros
    return f"{match[1]} {digits[:2]} {digits[2:4]}.{digits[4:] or 0}{match[3]}"


def spell_ddm(text: str) -> str:
    """5618.333 or 56.18333, under a header that says degrees and minutes, as “56 18.333”."""
    plain = text.upper().replace(",", ".")
    if match := _RUN_TOGETHER.fullmatch(plain):
        digits = match[2].ljust(2, "0")
        return f"{match[1]} {digits[:2]}.{digits[2:] or 0}{match[3]}"
    return f"{match[1]} {match[2]}{match[3]}" if (match := _NMEA.fullmatch(plain)) else text


def parse_hemisphere(text: str, positive: str, negative: str) -> int:
    """1 or -1."""
    word = text.strip().upper()
    names = {"N": ("NORTH", "ZIEME", "ŠIAUR", "SIAUR"), "E": ("EAST", "AUSTR", "RYT")}[positive]
    if word in (positive, "+") or word.startswith(names) or _BALTIC_SIDES[positive].match(word):
        return 1
    if word in (negative, "SOUTH" if negative == "S" else "WEST"):
        return -1
    raise ValueError(
        _("“%(value)s” is none of these: %(codes)s.")
        % {"value": shown(text), "codes": f"{positive}, {negative}"}
    )


def _degrees(text: str, positive: str, negative: str) -> float | None:
    if _DECIMAL.fullmatch(text):
        return float(text)
    plain = " ".join(plain_signs(text).upper().translate(_MARKS).replace("''", '"').split())
    if _SCIENTIFIC.fullmatch(plain):
        return float(plain)
    plain = _BALTIC_SIDES[positive].sub(positive, plain)
    if inside := _LETTER_INSIDE.fullmatch(plain):
        plain = f"{inside[1]} {inside[3]} {inside[4] or 0}{inside[2]}"
    elif inside := _LETTER_FOR_DEGREES.fullmatch(plain):
        plain = f"{inside[1]} {inside[3]}{inside[2]}"
    side = ""
    if plain.startswith(("+", "-", positive, negative)):
        side, plain = plain[0], plain[1:].strip()
    if side in ("", "+") and plain.endswith((positive, negative)):
        side, plain = plain[-1], plain[:-1].strip()
    size = _unsigned_degrees(plain)
    return -size if size and side in ("-", negative) else size


def _unsigned_degrees(plain: str) -> float | None:
    if _DECIMAL.fullmatch(decimal := plain.removesuffix("°").strip()):
        return float(decimal)
    match = _PACKED.fullmatch(plain) or _SPELLED.fullmatch(plain)
    if not match:
        return None
    parts = [part for part in match.groups() if part]
    minutes, seconds = float(parts[1]), float(parts[2]) if len(parts) == 3 else 0
    # Programs round 59.7″ up to 60″ and do not carry it.
    if any("." in part for part in parts[:-1]) or minutes >= 60 or seconds > 60:
        return None
    if len(parts) == 2 and plain.endswith('"'):
        return None
    return sum(float(part) * 60 ** (2 - place) for place, part in enumerate(parts)) / 3600


def split_dms(degrees: float) -> tuple[int, int, int]:
    """Unsigned, to the nearest second; 59.9″ carries into the minute."""
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    return (*divmod(minutes, 60), seconds)


def format_dms(latitude: float, longitude: float) -> str:
    return " ".join(
        "{}°{:02}′{:02}″{}".format(*split_dms(degrees), sides[degrees < 0])
        for degrees, sides in ((latitude, "NS"), (longitude, "EW"))
    )


def grid_of(northing_m: float, easting_m: float) -> str | None:
    if not _EASTINGS_M[0] <= easting_m <= _EASTINGS_M[1]:
        return None
    return next((name for name, (_epsg, a, b) in _GRIDS.items() if a <= northing_m <= b), None)


def from_grid(grid: str, northing_m: float, easting_m: float) -> tuple[float, float]:
    latitude, longitude = _transformer(grid).transform(northing_m, easting_m)
    return round(latitude, 7), round(longitude, 7)


@cache
def _transformer(grid: str) -> Transformer:
    return Transformer.from_crs(_GRIDS[grid][0], 4326)
