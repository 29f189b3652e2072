"""Typed values from one section of a notice, each fault with its line and key."""

from collections.abc import Callable
from typing import TypeVar

from lvlt.formats.faults import Fault, line_fault, shown
from lvlt.formats.t12.sections import Section
from lvlt.language import gettext as _

T = TypeVar("T")


class Keys:
    def __init__(self, section: Section, faults: list[Fault]) -> None:
        self.section, self.faults = section, faults

    def get(self, key: str, parse: Callable[[str], T]) -> T | None:
        """None where the key is absent, empty or faulty."""
        if key not in self.section.entries:
            return None
        (first_line, text), *repeats = self.section.entries[key]
        for line, other in repeats:
            if other != text:
                cause = _("Line %(line)s gives this key another value.") % {"line": first_line}
                self.faults.append(line_fault(cause, line, key))
        try:
            return parse(text)
        except ValueError as error:
            self.refuse(key, str(error))
            return None

    def need(self, key: str, parse: Callable[[str], T]) -> T | None:
        if key not in self.section.entries:
            self.refuse(key, _("The section that begins here needs a value for this key."))
        return self.get(key, parse)

    def refuse(self, key: str, cause: str) -> None:
        self.faults.append(line_fault(cause, self.section.line_of(key), key))


def one_of(*codes: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.upper() not in codes:
            raise ValueError(
                _("“%(value)s” is none of these: %(codes)s.")
                % {"value": shown(text), "codes": ", ".join(codes)}
            )
        return text.upper()

    return parse
