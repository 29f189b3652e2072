from dataclasses import dataclass, field

from django.utils.translation import gettext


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
