"""What makes a cell impossible or outside the Arrangement, whether it was typed or uploaded.

`Fault.column` is the name of the record's field.
"""

from lvlt.arrangement.bands import Band
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import LTE_PCIS
from lvlt.formats.faults import Fault
from lvlt.formats.records import CellRecord, Technology, TransmitterRecord
from lvlt.formats.tables.positions import in_region, outside_fault
from lvlt.formats.values.ranges import RANGES, out_of_range, too_long
from lvlt.language import gettext as _
from lvlt.radio.border import Border

UNCERTAIN_KM = 0.1  # this near the line, the stated country decides
BLOCK_SIZES_MHZ = (0.1, 100)
_TRANSMITTER_NUMBERS = (
    "antenna_height_m",
    "effective_height_m",
    "erp_dbw",
    "azimuth_deg",
    "beamwidth_deg",
    "downtilt_deg",
    "vertical_beamwidth_deg",
    "gain_dbi",
)


def check_cell(
    record: CellRecord, *, band: Band, border: Border | None, country: Party | None = None
) -> list[Fault]:
    """`country`, if given, is the one that the cell must be in."""
    faults = [
        *check_details(record),
        *check_country(record.country, country),
        *check_site(record.latitude, record.longitude, record.country, border),
        *check_carrier(
            record.frequency_mhz, record.bandwidth_mhz, record.technology, record.pci, band
        ),
        *(fault for given in record.transmitters for fault in check_transmitter(given)),
    ]
    if not record.transmitters:
        faults.append(Fault(_("A cell needs at least one transmitter."), column="transmitters"))
    return faults


def check_details(record: CellRecord) -> list[Fault]:
    return too_long(record, ("station", "cell", "operator")) + out_of_range(record, ["coverage_km"])


def check_country(stated: Party, required: Party | None) -> list[Fault]:
    if required in (None, stated):
        return []
    cause = _("The cell is in %(stated)s, and only cells in %(required)s can be taken here.")
    return [Fault(cause % {"stated": stated, "required": required}, column="country")]


def check_site(
    latitude: float, longitude: float, country: Party, border: Border | None
) -> list[Fault]:
    if not in_region(latitude, longitude):
        return [outside_fault(latitude, longitude)]
    border = border or Border.bundled()
    found = border.country_at(latitude, longitude)
    if found == country or (inside_km := border.distance_km(latitude, longitude)) <= UNCERTAIN_KM:
        return []
    if found is None:
        return [outside_fault(latitude, longitude)]
    cause = _(
        "The site is in the other country: %(latitude).5f, %(longitude).5f lies %(distance).1f km "
        "inside %(found)s, not in %(country)s."
    ) % {
        "latitude": latitude,
        "longitude": longitude,
        "distance": inside_km,
        "found": found,
        "country": country,
    }
    return [Fault(cause, column="latitude")]


def country_of_site(latitude: float, longitude: float, border: Border) -> Party:
    """For a file that names no country. Raises ValueError where the position does not tell."""
    found = border.country_at(latitude, longitude) if in_region(latitude, longitude) else None
    if found is None:
        raise ValueError(outside_fault(latitude, longitude).cause)
    if border.distance_km(latitude, longitude) <= UNCERTAIN_KM:
        raise ValueError(_("The site is within 100 m of the border, so its country must be given."))
    return found


def check_carrier(
    frequency_mhz: float, bandwidth_mhz: float, technology: Technology, pci: int | None, band: Band
) -> list[Fault]:
    return _check_block(frequency_mhz, bandwidth_mhz, band) + _check_pci(technology, pci)


def check_transmitter(record: TransmitterRecord) -> list[Fault]:
    faults = out_of_range(record, _TRANSMITTER_NUMBERS)
    faults += too_long(record, ("antenna_pattern", "polarisation"))
    if (
        record.azimuth_deg is not None
        and record.beamwidth_deg is None
        and not record.antenna_pattern
    ):
        cause = _(
            "An antenna with an azimuth needs a beamwidth or a pattern. "
            "For an omnidirectional antenna, leave the azimuth empty."
        )
        faults.append(Fault(cause, column="beamwidth_deg"))
    return faults


def _check_block(frequency_mhz: float, bandwidth_mhz: float, band: Band) -> list[Fault]:
    low, high = BLOCK_SIZES_MHZ
    if not low <= bandwidth_mhz <= high:
        cause = _(
            "A block of %(value)g MHz is outside the possible sizes, %(low)g to %(high)g MHz."
        )
        values = {"value": bandwidth_mhz, "low": low, "high": high}
        return [Fault(cause % values, column="bandwidth_mhz")]
    if not band.low_mhz <= frequency_mhz <= band.high_mhz:
        cause = _("%(value)g MHz is outside the band %(band)s.")
        return [Fault(cause % {"value": frequency_mhz, "band": band}, column="frequency_mhz")]
    if not band.contains(block := Band.channel(frequency_mhz, bandwidth_mhz)):
        cause = _("The block %(block)s reaches outside the band %(band)s.")
        return [Fault(cause % {"block": block, "band": band}, column="frequency_mhz")]
    return []


def _check_pci(technology: Technology, pci: int | None) -> list[Fault]:
    highest = LTE_PCIS[-1] if technology == Technology.LTE else RANGES["pci"][1]
    if pci is None or 0 <= pci <= highest:
        return []
    cause = _("PCI %(pci)g is outside 0–%(highest)s, the range for %(technology)s.")
    return [Fault(cause % {"pci": pci, "highest": highest, "technology": technology}, column="pci")]
