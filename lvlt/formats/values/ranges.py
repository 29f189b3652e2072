"""The values that each quantity can really take. One outside is a slip or a wrong unit."""

from collections.abc import Iterable

from lvlt.formats.faults import Fault
from lvlt.language import gettext as _

RANGES: dict[str, tuple[float, float]] = {
    "antenna_height_m": (0.1, 500),
    "effective_height_m": (-300, 1000),
    "erp_dbw": (-40, 55),
    "max_erp_dbw": (-60, 70),
    "azimuth_deg": (0, 360),
    "beamwidth_deg": (1, 360),
    "downtilt_deg": (-90, 90),
    "mechanical_tilt_deg": (-90, 90),
    "electrical_tilt_deg": (-90, 90),
    "additional_tilt_deg": (-90, 90),
    "tx_power_dbw": (-40, 35),
    "loss_db": (0, 40),
    "total_loss_db": (0, 40),
    "cable_loss_db": (0, 60),
    "antenna_factor_db": (0, 80),
    "level_dbm": (-170, 20),
    "rsrp_dbm": (-160, -20),
    "latitude_minutes": (0, 60),
    "latitude_seconds": (0, 60),
    "longitude_minutes": (0, 60),
    "longitude_seconds": (0, 60),
    "raw_value": (-200, 1e8),
    "vertical_beamwidth_deg": (0.5, 180),
    "gain_dbi": (-20, 50),
    "coverage_km": (0, 200),
    "frequency_mhz": (2000, 2700),  # of a reading, which may be of a neighbouring band
    "bandwidth_mhz": (0.0001, 200),
    "pci": (0, 1007),
    "height_m": (0, 500),
    "field_dbuvm": (-20, 160),
    "bearing_deg": (0, 360),
    "northing": (100_000, 7_000_000),
    "easting": (100_000, 7_000_000),
}
MAX_NAME_CHARACTERS = 200


def out_of_range(record: object, names: Iterable[str]) -> list[Fault]:
    """Faults for those of the record's fields that are given and impossible, NaN among them."""
    return [
        range_fault(name, value)
        for name in names
        if (value := getattr(record, name)) is not None
        and not RANGES[name][0] <= value <= RANGES[name][1]
    ]


def range_fault(name: str, value: float) -> Fault:
    if name == "erp_dbw":
        sentence = _(
            "An e.r.p. of %(value)g dBW is outside %(low)g to %(high)g dBW. "
            "Is the power in another unit, such as dBm or W?"
        )
    elif name == "field_dbuvm" and value < 0:
        sentence = _(
            "%(value)g is too low for a field strength in dBµV/m. It looks like a receiver "
            "level in dBm, which cannot be converted without the antenna factor."
        )
    else:
        sentence = _("%(value)g is outside the possible range, %(low)g to %(high)g.")
    low, high = RANGES[name]
    return Fault(sentence % {"value": value, "low": low, "high": high}, column=name)


def too_long(record: object, names: Iterable[str], limit: int = MAX_NAME_CHARACTERS) -> list[Fault]:
    return [
        Fault(_("The text is longer than %(limit)s characters.") % {"limit": limit}, column=name)
        for name in names
        if len(getattr(record, name)) > limit
    ]
