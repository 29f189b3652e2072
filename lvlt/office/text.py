from typing import TYPE_CHECKING

from anyascii import anyascii

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise as Text
else:
    Text = str

__all__ = ["Text", "fold"]


def fold(text: str) -> str:
    """The form in which text is searched: Šiauliai becomes siauliai."""
    return anyascii(text).lower()
