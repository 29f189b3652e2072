"""Small pieces from which every page is built."""

from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from django.db.models import Model
from django.urls import NoReverseMatch, reverse
from django.utils.formats import get_format
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from lvlt.audit.keys import key_of
from lvlt.office.text import Text


class Tone(StrEnum):
    """Each has a colour and a sign of its own, in badges, notes and on maps."""

    GOOD = "good"
    BUSY = "busy"
    WARN = "warn"
    BAD = "bad"
    QUIET = "quiet"


@dataclass(frozen=True)
class Badge:
    label: Text
    tone: Tone = Tone.QUIET

    def __str__(self) -> SafeString:
        return format_html('<span class="badge {}">{}</span>', self.tone, self.label)

    __html__ = __str__


@dataclass(frozen=True)
class Note:
    """Something that the reader of a page must know."""

    text: Text
    tone: Tone = Tone.WARN


@dataclass(frozen=True)
class Link:
    label: Text
    url: str


def link_to(record: Model) -> SafeString:
    return format_html('<a href="{}">{}</a>', url_for(key_of(record)), record)


def decimal(value: float, places: int = 1) -> str:
    """Rounded, with the reader's decimal mark."""
    return _with_decimal_mark(f"{round(value, places) + 0.0:.{places}f}")


def plain_number(value: float) -> str:
    """Without needless zeros, with the reader's decimal mark."""
    return _with_decimal_mark(f"{value:.6f}".rstrip("0").rstrip("."))


def _with_decimal_mark(number: str) -> str:
    return number.replace(".", get_format("DECIMAL_SEPARATOR")) if "." in number else number


def url_for(key: str) -> str:
    """The page of the record with this key, or nothing if its kind has no page."""
    label, _, pk = key.partition(":")
    return _pattern_for(label).format(pk) if pk.isdecimal() else ""


def address_pattern(model: type[Model]) -> str:
    """To be formatted with a key. For thousands of rows, reversing each takes most of the time."""
    return _pattern_for(model._meta.label_lower)


@lru_cache
def _pattern_for(label: str) -> str:
    try:
        return reverse(f"admin:{label.replace('.', '_')}_page", args=[0]).replace("/0/", "/{}/")
    except NoReverseMatch:
        return ""


def marked(badge: Badge, record: object) -> Badge:
    """A state, with the mark that a matter from outside lvlt bears wherever it is listed."""
    if getattr(record, "struck_out", False):
        return Badge(gettext("Struck out"))
    if getattr(record, "afterwards_at", None):
        mark = gettext("recorded afterwards")
        return Badge(f"{badge.label} · {mark}", badge.tone)
    return badge
