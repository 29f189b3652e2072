"""Designation of emissions: Radio Regulations, Appendix 1."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from lvlt.formats.faults import bad_value, shown
from lvlt.formats.values.numerals import plain_signs
from lvlt.language import gettext as _

UNKNOWN = "-"
_SYMBOLS = ("NAHRJBCFGDPKLMQVWX", "0123789X", "NABCDEFWX", "ABCDEFGHJKLMNWX", "NCFTWX")
_EXPONENTS = {"H": 0, "K": 3, "M": 6, "G": 9}
_BANDWIDTH = re.compile(r"H\d{3}|[1-9](?:[HKMG]\d\d|\d[HKMG]\d|\d\d[HKMG])", re.ASCII)

_DESIGNATOR = re.compile(rf"({_BANDWIDTH.pattern})([A-Z-][\dX-][A-Z-]([A-Z-]{{2}})?)?", re.ASCII)
_NAMED = re.compile(r"MHZ_(\d{1,3}(_\d)?)", re.ASCII)


def check_emission_class(text: str) -> str:
    """The designation in capitals with no spaces, such as 20M0G7W or G7W--."""
    designation = "".join(plain_signs(text).upper().split())
    has_bandwidth = len(designation) in (7, 9)
    if has_bandwidth:
        bandwidth_from_code(designation[:4])
    symbols = designation[4:] if has_bandwidth else designation
    if len(symbols) not in (3, 5):
        raise bad_value(
            _(
                "“%(value)s” is not a class of emission, which has 3 or 5 symbols, as in G7W, "
                "with a dash for each unknown one. A bandwidth such as 20M0 may stand in front."
            ),
            text,
        )
    for place, (symbol, allowed) in enumerate(zip(symbols, _SYMBOLS, strict=False)):
        if symbol != UNKNOWN and symbol not in allowed:
            raise ValueError(
                _wrong_symbol(place) % {"symbol": shown(symbol), "allowed": " ".join(allowed)}
            )
    return designation


def bandwidth_code(mhz: float) -> str:
    """Three figures, with the unit's letter in place of the decimal point."""
    if not 1e-6 <= mhz < 999_500:
        raise bad_value(_("%(value)s MHz has no bandwidth code."), str(mhz))
    hertz = Context(prec=3, rounding=ROUND_HALF_UP).create_decimal(str(mhz)).scaleb(6)
    unit, place = divmod(hertz.adjusted(), 3)
    figures = str(int(hertz.scaleb(2 - hertz.adjusted())))
    return figures[: place + 1] + "HKMG"[unit] + figures[place + 1 :]


def bandwidth_from_code(code: str) -> float:
    """In MHz."""
    plain = code.strip().upper()
    if not _BANDWIDTH.fullmatch(plain):
        raise bad_value(_("“%(value)s” is not a bandwidth code such as 5M00 or 20M0."), code)
    letter = plain.strip("0123456789")
    return float(Decimal(plain.replace(letter, ".")).scaleb(_EXPONENTS[letter] - 6))


def designated_mhz(text: str) -> float | None:
    """The bandwidth in 20M0G7W or 20M0, or in a program's MHZ_20. None for any other text."""
    plain = "".join(text.upper().split())
    if named := _NAMED.fullmatch(plain):
        return float(named[1].replace("_", "."))
    if _DESIGNATOR.fullmatch(plain):
        return bandwidth_from_code(plain[:4])
    return None


def _wrong_symbol(place: int) -> str:
    return (
        _("The first symbol (modulation) cannot be “%(symbol)s”. It is one of %(allowed)s."),
        _("The second symbol (signal) cannot be “%(symbol)s”. It is one of %(allowed)s."),
        _("The third symbol (information) cannot be “%(symbol)s”. It is one of %(allowed)s."),
        _("The fourth symbol (details) cannot be “%(symbol)s”. It is one of %(allowed)s."),
        _("The fifth symbol (multiplexing) cannot be “%(symbol)s”. It is one of %(allowed)s."),
    )[place]
