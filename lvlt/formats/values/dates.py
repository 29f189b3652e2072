"""Dates and times as people, spreadsheets and measuring receivers write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from anyascii import anyascii

from lvlt.formats.faults import bad_value
from lvlt.language import gettext as _

LOCAL = ZoneInfo("Europe/Riga")  # which is also Vilnius time
YEARS = range(1970, 2200)

_YEAR_FIRST = re.compile(r"(\d{4})(?:[-./] ?| )(\d\d?)(?:[-./] ?| )(\d\d?)\.?|(\d{4})(\d\d)(\d\d)")
_DOTTED = re.compile(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})\.?")
_EITHER_ORDER = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4})")
_MONTHS = (
    "jan saus", "feb vas", "mar kov", "apr bal", "may mai geg", "jun bir",
    "jul lie", "aug rugp", "sep rugs", "oct okt spal", "nov lap", "dec gruod",
)  # fmt: skip
_FILLERS = {"g", "gada", "m", "d", "st", "nd", "rd", "th", "of"}
_CLOCK = re.compile(
    r"(?:^|(?<=[ T_]))(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([AP]M)? ?"
    r"(Z|EES?T|UTC|GMT|(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?)?$",
    re.IGNORECASE,
)
_ISO = re.compile(r"20\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?Z?")
# Loggers keep colons out of their times, as in 2026.07.18_14.11.08 and 20260718_141108.
_NO_COLONS = re.compile(
    r"(?:^(?=\d\d\.\d\d\.\d\d$)|(?<=\d[ T_]))(\d\d)([-._]?)(\d\d)\2(\d\d)"
    r"(?=(?:[.,]\d+)? ?(?:Z|UTC|[+-][\d:]+)?$)"
)
_DAY_COUNT = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_NAMED_OFFSETS_H = {"EET": 2, "EEST": 3}
_UNIX_TIME = re.compile(r"(1\d{9})(?:\.\d+|\d{3})?", re.ASCII)


def parse_date(text: str, day_first: bool | None = None) -> date:
    """`day_first` settles 01/02/2026, which is otherwise refused."""
    return _day(_split(text)[0], day_first)


def parse_moment(text: str) -> datetime:
    return read_moment(text)[0]


def read_moment(
    text: str, *, in_utc: bool = False, day_first: bool | None = None
) -> tuple[datetime, bool]:
    """The moment in UTC, and whether it was local. `in_utc` serves if the text names no zone."""
    if unix := _UNIX_TIME.fullmatch(text.strip()):
        return datetime.fromtimestamp(int(unix[1]), UTC), False
    moment = _moment(text, day_first)
    if moment.tzinfo:
        return moment.astimezone(UTC), False
    if in_utc:
        return moment.replace(tzinfo=UTC), False
    return _local(moment, text).astimezone(UTC), True


def is_time_alone(text: str) -> bool:
    return _CLOCK.match(_with_colons(text)) is not None


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """The order that a column of dates like 21/12/2026 proves, if it proves one."""
    pairs = [(int(m[1]), int(m[2])) for text in texts if (m := _EITHER_ORDER.match(text))]
    day_first, month_first = any(a > 12 for a, _b in pairs), any(b > 12 for _a, b in pairs)
    return day_first if day_first != month_first else None


def _moment(text: str, day_first: bool | None) -> datetime:
    """Naive if the text names no zone."""
    if _ISO.fullmatch(text):  # what most drive tests hold, and several times quicker
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    day_text, clock = _split(text)
    if not day_text:
        raise bad_value(_("“%(value)s” has no date."), text)
    day = _day(day_text, day_first)
    if not clock:
        raise bad_value(_("“%(value)s” has no time of day. Write it as 2026-12-21 14:30."), text)
    try:
        return datetime.combine(day, _time(clock), _zone(clock))
    except ValueError:
        raise bad_value(_("“%(value)s” is not a possible time."), text) from None


def _with_colons(text: str) -> str:
    return _NO_COLONS.sub(r"\1:\3:\4", text)


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    plain = _with_colons(" ".join(text.split()))
    clock = _CLOCK.search(plain)
    return (plain[: clock.start()].rstrip(" T_,") if clock else plain), clock


def _day(text: str, day_first: bool | None) -> date:
    readings = _possible_days(text)
    if not readings and _DAY_COUNT.fullmatch(text):
        raise bad_value(
            _("“%(value)s” looks like a spreadsheet's count of days. Format the column as dates."),
            text,
        )
    if not readings:
        raise bad_value(_("“%(value)s” is not a date. Write it as 2026-12-21 or 21.12.2026."), text)
    if readings[0] != readings[-1] and day_first is None:
        raise bad_value(
            _("In “%(value)s” either the day or the month may come first. Write it as 2026-12-21."),
            text,
        )
    return readings[0] if day_first else readings[-1]


@lru_cache(maxsize=256)
def _possible_days(text: str) -> tuple[date, ...]:
    """Where there are two, the one with the day first leads."""
    orders: list[tuple[str, ...]]
    if match := _YEAR_FIRST.fullmatch(text):
        orders = [tuple(part for part in match.groups() if part)]
    elif match := _DOTTED.fullmatch(text):
        orders = [match.group(3, 2, 1)]
    elif match := _EITHER_ORDER.fullmatch(text):
        orders = [match.group(3, 2, 1), match.group(3, 1, 2)]
    else:
        orders = _with_month_name(text)
    days = []
    for order in orders:
        try:
            days.append(date(*map(int, order)))
        except ValueError:
            continue
    return tuple(day for day in days if day.year in YEARS)


def _with_month_name(text: str) -> list[tuple[str, ...]]:
    parts = [p for p in re.findall(r"\d+|[a-z]+", anyascii(text).lower()) if p not in _FILLERS]
    if len(parts) != 3:
        return []
    years = [part for part in parts if part.isdigit() and len(part) == 4]
    days = [part for part in parts if part.isdigit() and len(part) <= 2]
    return [
        (year, str(month), day)
        for month, stems in enumerate(_MONTHS, start=1)
        if any(part.startswith(tuple(stems.split())) for part in parts)
        for year in years
        for day in days
    ]


def _time(clock: re.Match[str]) -> time:
    hour = int(clock[1])
    if clock[5] and hour <= 12:
        hour = hour % 12 + (12 if clock[5].upper() == "PM" else 0)
    return time(hour, int(clock[2]), int(clock[3] or 0), int((clock[4] or "").ljust(6, "0")[:6]))


def _zone(clock: re.Match[str]) -> tzinfo | None:
    if not clock[6]:
        return None
    if not clock[7]:
        return timezone(timedelta(hours=_NAMED_OFFSETS_H.get(clock[6].upper(), 0)))
    offset = timedelta(hours=int(clock[8]), minutes=int(clock[9] or 0))
    return timezone(-offset if clock[7] == "-" else offset)


def _local(naive: datetime, text: str) -> datetime:
    moment = datetime.combine(naive, naive.time(), LOCAL)
    if _is_steady(naive.date()) or moment.utcoffset() == moment.replace(fold=1).utcoffset():
        return moment
    if moment.dst():
        sentence = _(
            "“%(value)s” came twice in local time, as the clocks went back. "
            "Add +03:00 for the first time or +02:00 for the second."
        )
    else:
        sentence = _("“%(value)s” does not exist in local time: the clocks went forward then.")
    raise bad_value(sentence, text)


@lru_cache(maxsize=256)
def _is_steady(day: date) -> bool:
    return len({LOCAL.utcoffset(datetime.combine(day, end)) for end in (time.min, time.max)}) == 1
