from dataclasses import dataclass, field

from django.utils.translation import gettext, gettext_noop

LONGEST_VALUE = 120
DIFFERS = gettext_noop("%(record)s: %(field)s is %(value)s, but the trail says %(told)s.")
FOUND_CHANGED = gettext_noop(
    "%(record)s: entry %(entry)s found %(field)s to be %(value)s, but the trail said %(told)s."
)
INSERTED = gettext_noop("%(record)s exists, but no entry tells of its creation.")
REMOVED = gettext_noop("%(record)s is missing, but no entry tells of its deletion.")
UNREADABLE = gettext_noop("%(record)s holds a value that cannot be read.")


@dataclass(frozen=True)
class Fault:
    """Something that verification found wrong.

    The sentence is kept untranslated, so that a stored result can be read in any language.
    It may use `entry` and any of `words`.
    """

    sentence: str
    entry: int | None = None
    words: dict[str, str | int] = field(default_factory=dict)

    def __str__(self) -> str:
        return gettext(self.sentence) % {"entry": self.entry, **self.words}


def differing(
    record: str, name: str, value: object, told: object, entry: int | None, *, earlier: bool = False
) -> Fault:
    """`earlier`: the value is not the row's, but the one that `entry` found in it."""
    words: dict[str, str | int] = {"value": _short(value), "told": _short(told)}
    return Fault(
        FOUND_CHANGED if earlier else DIFFERS, entry, {"record": record, "field": name} | words
    )


def _short(value: object) -> str:
    return "–" if value in (None, "") else str(value)[:LONGEST_VALUE]
