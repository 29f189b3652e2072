"""What is wrong with a file, and where."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from lvlt.language import gettext as _

QUOTED_CHARACTERS = 60
LISTED = 10


@dataclass(frozen=True)
class Fault:
    cause: str
    row: int | None = None
    column: str = ""
    by_line: bool = field(default=False, compare=False)  # T12 and MSI have lines and keys
    # The meanings that would settle it, if one were chosen for the column. "" is to ignore it.
    answers: tuple[str, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        if self.row is None and not self.column:
            return self.cause
        if self.row is None:
            sentence = _("Column %(column)s: %(cause)s")
        elif self.by_line and self.column:
            sentence = _("Line %(row)s, %(column)s: %(cause)s")
        elif self.by_line:
            sentence = _("Line %(row)s: %(cause)s")
        elif self.column:
            sentence = _("Row %(row)s, column %(column)s: %(cause)s")
        else:
            sentence = _("Row %(row)s: %(cause)s")
        return sentence % {"row": self.row, "column": shown(self.column), "cause": self.cause}


class FormatError(ValueError):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def refusal(cause: str, row: int | None = None) -> FormatError:
    return FormatError([Fault(cause, row)])


def line_fault(cause: str, line: int, key: str = "") -> Fault:
    return Fault(cause, line, key, by_line=True)


def shown(text: str, limit: int = QUOTED_CHARACTERS) -> str:
    """A user's text as a message quotes it: short, printable and on one line."""
    short = "".join(c if c.isprintable() else " " for c in text[:limit]).strip()
    return short + "…" if len(text) > limit else short


def bad_value(sentence: str, text: str) -> ValueError:
    """`sentence` is translated, and has one placeholder, `value`."""
    return ValueError(sentence % {"value": shown(text)})


def listed(items: Iterable[object]) -> str:
    names = [shown(str(item)) for item in islice(items, LISTED + 1)]
    return ", ".join(names[:LISTED]) + (", …" if len(names) > LISTED else "")
