"""Writes ITU T12 notices, one for each cell. `cells.read_cells` reads them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from hashlib import sha256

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


@dataclass(frozen=True)
class BureauNotice:
    """For the Master Register. It has none of our remarks, which only another lvlt could read."""

    cell: CellRecord
    agreed_by: Sequence[Party] = ()

    def sections(self) -> list[str]:
        if self.cell.action == Action.SUPPRESS:
            return []
        agreed = [f"t_adm={party}" for party in self.agreed_by]
        return [*_antennas(self.cell), *(_section("COORD", {}, agreed) if agreed else ())]

    @property
    def digest(self) -> str:
        """Changes when anything that it says of the assignment does."""
        entries = {"t_site_name": site_name(self.cell.station), **_assignment(self.cell)}
        return sha256("\n".join(_section("NOTICE", entries, self.sections())).encode()).hexdigest()


def write_t12(cells: Sequence[CellRecord], administration: Party, sent_on: date) -> bytes:
    """For a request, which never has a `COORD`: nobody has agreed yet."""
    notices = [_notice(c, administration, [*_remark_lines(c), *_antennas(c)]) for c in cells]
    return _file(notices, administration, sent_on)


def write_for_bureau(notices: Sequence[BureauNotice], administration: Party, day: date) -> bytes:
    sections = [_notice(one.cell, administration, one.sections()) for one in notices]
    return _file(sections, administration, day)


def _file(notices: Sequence[Iterable[str]], administration: Party, sent_on: date) -> bytes:
    head: Entries = {"t_char_set": CHARACTER_SET, "t_adm": administration, "t_d_sent": sent_on}
    lines = [
        *_section("HEAD", head),
        *(line for notice in notices for line in notice),
        *_section("TAIL", {"t_num_notices": len(notices)}),
    ]
    return "".join(f"{line}\r\n" for line in lines).encode(CHARACTER_SET)


def _notice(cell: CellRecord, administration: Party, inner: Iterable[str]) -> Iterator[str]:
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
    if cell.action != Action.SUPPRESS:
        entries |= _assignment(cell)
    return _section("NOTICE", entries, inner)


def _antennas(cell: CellRecord) -> list[str]:
    transmitters = () if cell.action == Action.SUPPRESS else cell.transmitters
    return [line for given in transmitters for line in _antenna(cell, given)]


def _remark_lines(cell: CellRecord) -> list[str]:
    return [
        f"t_remarks={remark(name, _text(value))}"
        for name, value in _remarks(cell).items()
        if _text(value)
    ]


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
