"""Bands and channels as an officer types them, one on each line. They are stored the same way."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from lvlt.arrangement.bands import Band, format_mhz, to_khz
from lvlt.arrangement.notices import Span
from lvlt.formats.values.parsing import earfcn_to_mhz

_NUMBER = r"(\d{1,6}(?:[.,]\d{1,6})?)\s*(?:MHz)?"
_BAND = re.compile(rf"{_NUMBER}\s*(?:[-‐‑–—−]|\.{{2,3}}|…)\s*{_NUMBER}", re.IGNORECASE)
_CHANNEL = re.compile(rf"(EARFCN)?\s*{_NUMBER}\s*/\s*{_NUMBER}", re.IGNORECASE)
_FIVE_DIGITS = 10_000  # an EARFCN, since no frequency near this band has as many


def lines_of(text: str) -> list[str]:
    return [line.strip() for line in re.split(r"[;\r\n]|,\s", text) if line.strip()]


def parse_span(line: str) -> Span:
    if match := _BAND.fullmatch(line):
        band = Band.between(*map(_number, match.groups()))
        if band.low_khz >= band.high_khz:
            message = _("“%(line)s”: the lower edge must come first, and lie below the upper edge.")
            raise ValueError(message % {"line": line})
        return Span(band)
    if match := _CHANNEL.fullmatch(line):
        centre, half_khz = _number(match[2]), to_khz(_number(match[3]) / 2)
        centre_khz = to_khz(earfcn_to_mhz(centre) if match[1] or centre >= _FIVE_DIGITS else centre)
        if not half_khz:
            raise ValueError(_("“%(line)s”: a channel must have a width.") % {"line": line})
        return Span(Band(centre_khz - half_khz, centre_khz + half_khz), is_channel=True)
    message = _(
        "“%(line)s” is neither a band, such as 2300-2340, nor a channel with its width, "
        "such as 2350/20 or EARFCN 39150/20."
    )
    raise ValueError(message % {"line": line[:60]})


def parse_spans(text: str) -> tuple[Span, ...]:
    return tuple(map(parse_span, lines_of(text)))


def as_typed(spans: Iterable[Span]) -> str:
    return "\n".join(
        f"{format_mhz(span.band.centre_mhz)}/{format_mhz(span.band.width_mhz)}"
        if span.is_channel
        else f"{format_mhz(span.band.low_mhz)}-{format_mhz(span.band.high_mhz)}"
        for span in sorted(set(spans))
    )


def in_words(span: Span) -> str:
    if not span.is_channel:
        return str(span.band)
    return _("channel %(centre)s MHz, %(width)s MHz wide") % {
        "centre": format_mhz(span.band.centre_mhz),
        "width": format_mhz(span.band.width_mhz),
    }


def _number(text: str) -> float:
    return float(text.replace(",", "."))
