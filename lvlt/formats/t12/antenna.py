"""One <ANTENNA> section of a T12 notice as a transmitter."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from lvlt.formats.cells.checks import check_transmitter
from lvlt.formats.faults import shown
from lvlt.formats.records import TransmitterRecord
from lvlt.formats.t12.keys import Keys, one_of
from lvlt.formats.t12.remarks import polarisation_code
from lvlt.formats.tables.vocabulary import DIPOLE_GAIN_DBI, shifted
from lvlt.formats.values.parsing import parse_name, parse_number
from lvlt.language import gettext as _

_KEYS = {
    "antenna_height_m": "t_hgt_agl",
    "erp_dbw": "t_pwr_dbw",
    "azimuth_deg": "t_azm_max_e",
    "beamwidth_deg": "t_bmwdth",
    "downtilt_deg": "t_elev",
    "gain_dbi": "t_gain_max",
    "polarisation": "t_polar",
}


@dataclass(frozen=True)
class Antenna:
    transmitter: TransmitterRecord
    stated_azimuth_deg: float | None  # kept even where the transmitter counts as omnidirectional
    radius_km: float | None
    assumptions: list[str]


def read_antenna(
    keys: Keys, extras: Keys, number: int, patterns: Collection[str]
) -> Antenna | None:
    """`extras` are the notice's remarks, in which this antenna goes by `number`."""
    assumptions: list[str] = []
    gain_dbi = _gain_dbi(keys)
    erp_dbw = _erp_dbw(keys, gain_dbi, assumptions)
    height_m = keys.need("t_hgt_agl", parse_number)
    elevation_deg = keys.get("t_elev", parse_number)
    azimuth_deg = _azimuth_deg(keys, assumptions)
    if erp_dbw is None or height_m is None:
        return None
    prefix = f"antenna {number} "
    code = keys.get("t_polar", parse_name) or ""
    exact = extras.get(prefix + "polarisation", parse_name)
    transmitter = TransmitterRecord(
        antenna_height_m=height_m,
        erp_dbw=erp_dbw,
        effective_height_m=extras.get(prefix + "effective_height_m", parse_number),
        azimuth_deg=azimuth_deg,
        beamwidth_deg=keys.get("t_bmwdth", parse_number),
        downtilt_deg=None if elevation_deg is None else 0.0 - elevation_deg,
        vertical_beamwidth_deg=extras.get(prefix + "vertical_beamwidth_deg", parse_number),
        antenna_pattern=extras.get(prefix + "antenna_pattern", parse_name) or "",
        polarisation=exact if exact and polarisation_code(exact) == code else code,
        gain_dbi=gain_dbi,
    )
    transmitter = _made_usable(transmitter, patterns, assumptions)
    for fault in check_transmitter(transmitter):
        if fault.column in _KEYS:
            keys.refuse(_KEYS[fault.column], fault.cause)
        else:
            extras.refuse(prefix + fault.column, fault.cause)
    areas = [Keys(area, keys.faults) for area in keys.section.named("RX_STATION")]
    radii = [radius for a in areas if (radius := a.get("t_radius", parse_number)) is not None]
    return Antenna(transmitter, azimuth_deg, max(radii, default=None), assumptions)


def _gain_dbi(keys: Keys) -> float | None:
    """A gain of no stated type is over a dipole, which is the larger reading."""
    gain = keys.get("t_gain_max", parse_number)
    if gain is None or keys.get("t_gain_type", one_of("I", "D")) == "I":
        return gain
    return shifted(DIPOLE_GAIN_DBI)(gain)


def _erp_dbw(keys: Keys, gain_dbi: float | None, assumptions: list[str]) -> float | None:
    if "t_pwr_dbw" not in keys.section.entries and gain_dbi is not None:
        fed_dbw = keys.get("t_pwr_ant", parse_number)
        if fed_dbw is not None:
            assumptions.append(
                _("No radiated power is stated, so it is the power into the antenna plus its gain.")
            )
            return shifted(gain_dbi - DIPOLE_GAIN_DBI)(fed_dbw)
    power_dbw = keys.need("t_pwr_dbw", parse_number)
    kind = keys.get("t_pwr_eiv", one_of("E", "I"))
    if kind is None:
        assumptions.append(
            _("The power is not marked e.r.p. or e.i.r.p., so it counts as the stronger e.r.p.")
        )
    return (
        shifted(-DIPOLE_GAIN_DBI)(power_dbw) if power_dbw is not None and kind == "I" else power_dbw
    )


def _azimuth_deg(keys: Keys, assumptions: list[str]) -> float | None:
    if keys.get("t_ant_dir", one_of("D", "ND")) == "ND":
        return None
    azimuth_deg = keys.get("t_azm_max_e", parse_number)
    if azimuth_deg is None:
        assumptions.append(_("No azimuth is stated, so the antenna counts as omnidirectional."))
    return azimuth_deg


def _made_usable(
    given: TransmitterRecord, patterns: Collection[str], assumptions: list[str]
) -> TransmitterRecord:
    if given.antenna_pattern and given.antenna_pattern not in patterns:
        assumptions.append(
            _("The antenna pattern “%(name)s” is not on file here, so it is not used.")
            % {"name": shown(given.antenna_pattern)}
        )
        # The electrical tilt went with the pattern, so the beam's true elevation is unknown.
        given = replace(given, antenna_pattern="", vertical_beamwidth_deg=None)
    if given.azimuth_deg is None and given.beamwidth_deg == 0:
        given = replace(given, beamwidth_deg=None)
    if not given.antenna_pattern:
        if given.azimuth_deg is not None and given.beamwidth_deg is None:
            assumptions.append(
                _("No beamwidth is stated, so the antenna counts as omnidirectional.")
            )
            given = replace(given, azimuth_deg=None)
        if given.vertical_beamwidth_deg is None:
            assumptions.append(_("No vertical beamwidth is stated, so tilt brings no loss."))
    if given.effective_height_m is None:
        assumptions.append(
            _("No effective height is stated, so the terrain or the antenna's height gives it.")
        )
    return given
