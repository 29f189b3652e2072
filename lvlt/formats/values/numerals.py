"""Numbers as they are written in English, Latvian and Lithuanian."""

import math
import re
from decimal import Decimal

from lvlt.formats.faults import bad_value
from lvlt.language import gettext as _

_SIGNS = str.maketrans(
    dict.fromkeys("−–‒‑", "-") | dict.fromkeys("\u00a0\u202f\u2009", " ") | {"’": "'"}
)
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def plain_signs(text: str) -> str:
    return (text if text.isascii() else text.translate(_SIGNS)).strip()


def parse_number(text: str) -> float:
    """A lone point or comma is the decimal mark. See `as_thousands` for 1,234."""
    plain = plain_signs(text)
    if _PLAIN.fullmatch(plain):
        number = float(plain.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(plain):
        number = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    else:
        raise bad_value(_("“%(value)s” is not a number."), text)
    if not math.isfinite(number):
        raise bad_value(_("“%(value)s” is too large a number."), text)
    return number


def as_thousands(text: str) -> float | None:
    """The other reading of 1,234 or 1.234; None for a number that has only one."""
    plain = plain_signs(text)
    return float(plain[:-4] + plain[-3:]) if _EITHER_WAY.fullmatch(plain) else None


def whole(number: float) -> int:
    if number != int(number):
        raise bad_value(_("“%(value)s” is not a whole number."), format_number(number))
    return int(number)


def format_number(number: float) -> str:
    """Every digit needed to read the same number back, with no exponent and no idle zero."""
    text = repr(float(number) + 0.0)  # adding zero turns -0.0 into 0.0
    return format(Decimal(text), "f") if "e" in text else text.removesuffix(".0")
