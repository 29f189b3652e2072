"""Writes ITU T12 notices, one for each cell. `cells.read_cells` reads them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from lvlt.arrangement.parties import Party
from lvlt.formats.records import Action, CellRecord, TransmitterRecord
from lvlt.formats.t12.remarks import (
    MARK,
    digest,
    polarisation_code,
    remark,
    short_reference,
    site_name,
)
from lvlt.formats.t12.sections import CHARACTER_SET
from lvlt.formats.tables.vocabulary import DIPOLE_GAIN_DBI
from lvlt.formats.values.coordinates import split_dms
from lvlt.formats.values.emission import bandwidth_code, bandwidth_from_code
from lvlt.formats.values.numerals import format_number

EMISSION_CLASS = "W7W--"  # combined modulation, several digital channels, mixed information

Entries = dict[str, str | float | date | None]


def write_t12(cells: Sequence[CellRecord], administration: Party, sent_on: date) -> bytes:
    head: Entries = {"t_char_set": CHARACTER_SET, "t_adm": administration, "t_d_sent": sent_on}
    lines = [
        *_section("HEAD", head),
        *(line for cell in cells for line in _notice(cell, administration)),
        *_section("TAIL", {"t_num_notices": len(cells)}),
    ]
    return "".join(f"{line}\r\n" for line in lines).encode(CHARACTER_SET)


def _notice(cell: CellRecord, administration: Party) -> Iterator[str]:
    if cell.action != Action.ADD and not cell.target_reference:
        raise ValueError(f"A {cell.action} notice needs the reference of the notice it changes.")
    generated = f"{administration}-{digest(repr((cell.operator, cell.station, cell.cell)))}"
    entries: Entries = {
        "t_notice_type": "T12",
        "t_fragment": "NTFD_RR",
        "t_prov": "RR11.2",
        "t_action": cell.action,
        "t_adm_ref_id": short_reference(cell.reference or generated),
        "t_trg_adm_ref_id": short_reference(cell.target_reference),
        "t_site_name": site_name(cell.station),
    }
    antennas: list[str] = []
    if cell.action != Action.SUPPRESS:
        entries |= _assignment(cell)
        antennas = [line for given in cell.transmitters for line in _antenna(cell, given)]
    remarks = [
        f"t_remarks={remark(name, _text(value))}"
        for name, value in _remarks(cell).items()
        if _text(value)
    ]
    return _section("NOTICE", entries, remarks + antennas)


def _assignment(cell: CellRecord) -> Entries:
    return {
        "t_freq_assgn": cell.frequency_mhz,
        "t_d_inuse": cell.in_service,
        "t_ctry": cell.country,
        **_position(cell),
        "t_stn_cls": "FB",
        "t_nat_srv": "CP",
        "t_emi_cls": EMISSION_CLASS,
        "t_bdwdth_cde": bandwidth_code(cell.bandwidth_mhz),
        "t_op_hh_fr": "00:00",
        "t_op_hh_to": "24:00",
        "t_addr_code": "A",
    }


def _remarks(cell: CellRecord) -> Entries:
    """What has no key, and the exact form of what its key cannot hold."""
    coded_mhz = bandwidth_from_code(bandwidth_code(cell.bandwidth_mhz))
    remarks: Entries = {
        MARK[0]: MARK[1],
        "station": _unless(cell.station, site_name(cell.station)),
        "cell": cell.cell,
        "operator": cell.operator,
        "technology": cell.technology,
        "pci": cell.pci,
        "synchronised": "yes" if cell.synchronised else "no",
        "bandwidth_mhz": None if coded_mhz == cell.bandwidth_mhz else cell.bandwidth_mhz,
        "border_dbuvm": cell.stated_border_dbuvm,
        "reference": _unless(cell.reference, short_reference(cell.reference)),
        "target_reference": _unless(cell.target_reference, short_reference(cell.target_reference)),
    }
    for number, given in enumerate(cell.transmitters, start=1):
        remarks |= {
            f"antenna {number} effective_height_m": given.effective_height_m,
            f"antenna {number} vertical_beamwidth_deg": given.vertical_beamwidth_deg,
            f"antenna {number} antenna_pattern": given.antenna_pattern,
            f"antenna {number} polarisation": _unless(
                given.polarisation, polarisation_code(given.polarisation)
            ),
        }
    return remarks


def _antenna(cell: CellRecord, given: TransmitterRecord) -> Iterator[str]:
    entries: Entries = {
        "t_pwr_xyz": "Y",
        "t_pwr_dbw": given.erp_dbw,
        "t_pwr_eiv": "E",
        "t_ant_dir": "ND" if given.azimuth_deg is None else "D",
        "t_azm_max_e": given.azimuth_deg,
        "t_bmwdth": given.beamwidth_deg,
        "t_elev": None if given.downtilt_deg is None else -given.downtilt_deg,
        "t_polar": polarisation_code(given.polarisation),
        "t_hgt_agl": given.antenna_height_m,
    }
    if given.gain_dbi is not None:
        entries |= {
            "t_gain_type": "I",
            "t_gain_max": given.gain_dbi,
            "t_pwr_ant": round(given.erp_dbw + DIPOLE_GAIN_DBI - given.gain_dbi, 2),
        }
    area: Entries = {"t_geo_type": "CIRCLE", **_position(cell), "t_radius": cell.coverage_km}
    return _section(
        "ANTENNA", entries, () if cell.coverage_km is None else _section("RX_STATION", area)
    )


def _position(cell: CellRecord) -> Entries:
    return {"t_long": _packed(cell.longitude, 3), "t_lat": _packed(cell.latitude, 2)}


def _packed(angle_deg: float, digits: int) -> str:
    degrees, minutes, seconds = split_dms(angle_deg)
    return f"{'-' if angle_deg < 0 else '+'}{degrees:0{digits}}{minutes:02}{seconds:02}"


def _section(name: str, entries: Entries, inner: Iterable[str] = ()) -> Iterator[str]:
    yield f"<{name}>"
    yield from (f"{key}={text}" for key, value in entries.items() if (text := _text(value)))
    yield from inner
    yield f"</{name}>"


def _unless(exact: str, written: str) -> str:
    return "" if exact == written else exact


def _text(value: str | float | date | None) -> str:
    if isinstance(value, float):
        return format_number(value)
    return "" if value is None else str(value)
