"""Translation for the layers that do not know Django, and for sentences that are stored.

The web application plugs itself in.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import lru_cache
from typing import Any

_translate: Callable[[str], str] = str
_write_day: Callable[[date], str] = str


class Phrase(str):
    """A translated text that remembers its `code`, the English source, and the `words` put in it.

    So it can be stored, and said again in another language. Only `%` and `joined` keep that memory.
    """

    code: str
    words: Mapping[str, Any]

    def __str__(self) -> str:
        return self

    def __mod__(self, words: Any) -> str:
        if self.words or not isinstance(words, dict):
            return super().__mod__(words)
        kept = {k: w if isinstance(w, int | float | date) else str(w) for k, w in words.items()}
        written = {k: _write_day(w) if isinstance(w, date) else w for k, w in kept.items()}
        return _phrase(super().__mod__(written), self.code, kept)


def _phrase(text: str, code: str, words: Mapping[str, Any]) -> Phrase:
    phrase = Phrase(text)
    phrase.code, phrase.words = code, words
    return phrase


@lru_cache(maxsize=1024)  # a file of 100,000 rows makes the same few remarks on each
def _without_words(text: str, code: str) -> Phrase:
    return _phrase(text, code, {})


def translate_with(
    translator: Callable[[str], str], write_day: Callable[[date], str] = str
) -> None:
    global _translate, _write_day
    _translate, _write_day = translator, write_day


def gettext(message: str) -> str:
    return _without_words(_translate(message), message)


def joined(sentences: Iterable[str]) -> str:
    words = {str(place): sentence for place, sentence in enumerate(sentences)}
    frame = " ".join(f"%({place})s" for place in words)
    return _phrase(frame, frame, {}) % words if words else ""


def in_english(text: Any) -> Any:
    """The same whatever language it was said in. What is no Phrase stays as it is."""
    if not isinstance(text, Phrase):
        return text
    words = {name: in_english(word) for name, word in text.words.items()}
    return text.code % words if words else text.code


def as_code(text: Any) -> Any:
    """The stored form, fit for JSON."""
    if isinstance(text, Phrase):
        return {"code": text.code, "words": {name: as_code(w) for name, w in text.words.items()}}
    return {"day": text.isoformat()} if isinstance(text, date) else text


def from_code(stored: Any) -> Any:
    """In the reader's language. Plain text, as earlier releases stored it, stays as it is."""
    if not isinstance(stored, dict):
        return stored
    if "day" in stored:
        return date.fromisoformat(stored["day"])
    words = {name: from_code(word) for name, word in stored["words"].items()}
    return gettext(stored["code"]) % words if words else gettext(stored["code"])
