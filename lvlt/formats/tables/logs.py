"""The habits of phones' and GPS loggers' files."""

import re

from lvlt.formats.tables.headers import name_and_units, words_of
from lvlt.formats.tables.interpreting import Implied
from lvlt.formats.tables.table import Table
from lvlt.language import gettext as _

_OF_A_PHONE = {"networktech", "nettype", "lterssi", "mcc", "mnc", "lac", "tac", "asu", "rsrq"}
_OF_A_VEHICLE = re.compile(r"speed|velocity|atrums|greitis|hdop|satellites")
_DIRECTIONS = {"bearing", "azimuth", "azimuts", "azimutas"}

_UNKNOWN = r"nan|[-+]?inf|-{2,}|no ?(fix|gps|signal|data)|-?2147483647|-?999+([.,]0+)?"
_NO_VALUE = {
    ("latitude", "longitude", "northing", "easting", "field_dbuvm"): re.compile(_UNKNOWN, re.I),
    ("level_dbm", "rsrp_dbm"): re.compile(rf"({_UNKNOWN}|-200([.,]0+)?)", re.I),
    ("rsrp_dbm",): re.compile("0|-1|99"),
    ("pci",): re.compile("-1|65535|2147483647"),
}
_NO_VOLTS = re.compile(r"0([.,]0+)?( ?[mµμu]?V/m)?")


def implied_meanings(headers: list[str]) -> Implied:
    keys = ["".join(words_of(header)) for header in headers]
    names = ["".join(name_and_units(header)[0]) for header in headers]
    is_a_phone = len(_OF_A_PHONE.intersection(keys)) > 1
    has_rsrp = any("rsrp" in key for key in keys)
    is_moving = any(map(_OF_A_VEHICLE.search, keys))
    implied = {}
    for position, (key, name) in enumerate(zip(keys, names, strict=True)):
        if is_a_phone and not has_rsrp and key in ("level", "leveldbm", "dbm", "signal"):
            implied[position] = "rsrp_dbm", _("In a phone's log, the column %(header)s is RSRP.")
        elif is_a_phone and key == "psc" and "pci" not in keys:
            implied[position] = "pci", ""
        elif (is_moving or is_a_phone) and name in _DIRECTIONS:
            why = _("The column %(header)s is taken as the vehicle's course, which is no bearing.")
            implied[position] = "", why
    return implied


def blank_placeholders(table: Table) -> None:
    """Empties what instruments write where they have no value."""
    patterns = [
        (position, pattern)
        for facts, pattern in _NO_VALUE.items()
        for position in {position for fact in facts for position in table.positions_of(fact)}
    ]
    patterns += [
        (position, _NO_VOLTS)
        for position, meaning in table.meanings.items()
        if meaning.unit in ("vm", "mvm", "uvm")
    ]
    for position, pattern in patterns:
        for _number, texts in table.rows:
            if pattern.fullmatch(texts[position]):
                texts[position] = ""


def is_lte(technology: str) -> bool:
    return re.search("LTE|4G|E-?UTRA", technology.upper()) is not None
