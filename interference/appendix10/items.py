"""Items a to x, in their order and under their three headings."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

from lvlt.office.text import Text

_NAME = _("Name, call sign or other means of identification")
_FREQUENCY = _("Frequency measured, with date and time (UTC)")
_EMISSION = _("Class of emission")
_BANDWIDTH = _("Bandwidth, measured or estimated")
_FACILITY = _("Location of the facility that measured")
_LOCATION = _("Location, position or area")

GROUPS: list[tuple[Text, dict[str, Text]]] = [
    (
        _("Station causing the interference"),
        {
            "a": _NAME,
            "b": _FREQUENCY,
            "c": _EMISSION,
            "d": _BANDWIDTH,
            "e": _("Measured field strength or power flux-density, with date and time (UTC)"),
            "f": _("Observed polarization"),
            "g": _("Class of station and nature of service"),
            "h": _("Location, position, area or bearing (QTE)"),
            "i": _FACILITY,
        },
    ),
    (
        _("Transmitting station interfered with"),
        {
            "j": _NAME,
            "k": _("Frequency assigned"),
            "l": _FREQUENCY,
            "m": _EMISSION,
            "n": _BANDWIDTH,
            "o": _LOCATION,
            "p": _FACILITY,
        },
    ),
    (
        _("Receiving station experiencing the interference"),
        {
            "q": _("Name of the station"),
            "r": _LOCATION,
            "s": _("Dates and times (UTC) of occurrence"),
            "t": _("Bearings (QTE) or other particulars"),
            "u": _("Nature of the interference"),
            "v": _(
                "Field strength or power flux-density of the wanted emission, "
                "with date and time (UTC)"
            ),
            "w": _("Polarization of the receiving antenna, or observed"),
            "x": _("Action requested"),
        },
    ),
]
LABELS = {letter: label for _heading, items in GROUPS for letter, label in items.items()}
EMISSION_CLASSES = ("c", "m")
NATURE = "u"  # is a field of the complaint itself


@dataclass(frozen=True)
class Item:
    letter: str
    label: Text
    text: str

    @property
    def is_long(self) -> bool:
        """Then it may run on over a page break."""
        return len(self.text) > 600 or self.text.count("\n") > 10


def still_empty(texts: Mapping[str, str]) -> list[tuple[Text, list[Item]]]:
    """Not an item with a dash, by which an officer has said that it is to stay blank."""
    groups = ((heading, [i for i in items if not i.text]) for heading, items in grouped(texts))
    return [(heading, items) for heading, items in groups if items]


def grouped(texts: Mapping[str, str]) -> list[tuple[Text, list[Item]]]:
    """Every item is there, also one with no text."""
    return [
        (heading, [Item(letter, label, texts.get(letter, "")) for letter, label in items.items()])
        for heading, items in GROUPS
    ]
