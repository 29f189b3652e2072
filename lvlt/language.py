"""Translation for the layers that do not know Django. The web application plugs itself in."""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def translate_with(translator: Callable[[str], str]) -> None:
    global _translate
    _translate = translator


def gettext(message: str) -> str:
    return _translate(message)
