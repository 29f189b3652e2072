"""What an instrument shows, and the field strength that it stands for."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from lvlt.formats.faults import bad_value
from lvlt.formats.values.numerals import format_number
from lvlt.language import gettext as _

DBUV_AT_0_DBM = 106.99  # in 50 Ω
ISOTROPIC_DB = 77.22  # from dBm at an isotropic antenna to dBµV/m, less 20·lg(MHz)
RESOURCE_BLOCKS = {1.4: 6, 3: 15, 5: 25, 10: 50, 15: 75, 20: 100}  # 3GPP TS 36.101, table 5.6-1
SUBCARRIERS_A_BLOCK = 12
RSRP = "dBm RSRP"

_LINEAR_DB = {"V/m": 120, "mV/m": 60, "µV/m": 0}
_SHIFT_DB = {"dBV/m": 120, "dBmV/m": 60, "dBµV": -DBUV_AT_0_DBM, "dBm": 0}


class Level(float):
    """In dBµV/m if it is a field and in dBm if not. It remembers how the instrument gave it."""

    raw_value: float
    raw_unit: str

    @classmethod
    def of(cls, unit: str, value: float) -> Self:
        if unit in _SHIFT_DB:
            level = cls(value + _SHIFT_DB[unit])
        elif value > 0:
            level = cls(20 * math.log10(value) + _LINEAR_DB[unit])
        else:
            raise bad_value(
                _("A field in volts a metre cannot be %(value)s."), format_number(value)
            )
        level.raw_value, level.raw_unit = value, unit
        return level


@dataclass(frozen=True)
class Conversion:
    gain_db: float
    words: str  # in English, for the report


def field_conversion(unit: str) -> str:
    if unit in _SHIFT_DB:
        return f"E = level in {unit} + {_SHIFT_DB[unit]:g}"
    return f"E = 20·lg(level in {unit}) + {_LINEAR_DB[unit]}"


@lru_cache(maxsize=256)
def receiver_conversion(
    unit: str,
    frequency_mhz: float,
    factor_db: float | None,
    gain_dbi: float,
    loss_db: float,
    block_mhz: float | None = None,
) -> Conversion:
    """From dBm to dBµV/m, by the antenna factor or else the gain. `block_mhz` is for RSRP."""
    if factor_db is not None:
        total_db, antenna = DBUV_AT_0_DBM + factor_db, f"+ antenna factor {factor_db:g} dB/m"
        constant = DBUV_AT_0_DBM
    else:
        total_db = ISOTROPIC_DB + 20 * math.log10(frequency_mhz) - gain_dbi
        antenna, constant = f"+ 20·lg(f in MHz) − antenna gain {gain_dbi:g} dBi", ISOTROPIC_DB
    shift_db = round(constant + _SHIFT_DB.get(unit, 0), 2)
    start = f"E = level in {unit}" + (
        f" {'+−'[shift_db < 0]} {abs(shift_db):g}" if shift_db else ""
    )
    words = f"{start} {antenna} + cable loss {loss_db:g} dB"
    if block_mhz is not None:
        load_db = 10 * math.log10(SUBCARRIERS_A_BLOCK * RESOURCE_BLOCKS[block_mhz])
        total_db += load_db
        words += f" + {load_db:.1f} dB; an estimate for a fully loaded block of {block_mhz:g} MHz"
    return Conversion(total_db + loss_db, words)
