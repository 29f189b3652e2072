"""One T12 notice as cells. What it leaves out is assumed on the cautious side, and said."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import LTE_PCIS
from lvlt.formats.cells.checks import check_cell, country_of_site
from lvlt.formats.cells.rows import (
    Setting,
    assumed_lte,
    assumed_unsynchronised,
    on_whole_degrees,
    pci_unknown,
    sector_name,
)
from lvlt.formats.faults import Fault
from lvlt.formats.records import Action, CellRecord, Target, Technology, Withdrawal
from lvlt.formats.t12.antenna import Antenna, read_antenna
from lvlt.formats.t12.keys import Keys, one_of
from lvlt.formats.t12.remarks import own_remarks, short_reference, site_name
from lvlt.formats.t12.sections import Section
from lvlt.formats.values.emission import bandwidth_code, bandwidth_from_code
from lvlt.formats.values.numerals import whole
from lvlt.formats.values.parsing import (
    format_dms,
    parse_country,
    parse_date,
    parse_latitude,
    parse_longitude,
    parse_name,
    parse_number,
    parse_stated_field,
    parse_technology,
    parse_yes_no,
)
from lvlt.language import gettext as _

NARROW_BLOCK_MHZ = 5.0  # §2.5 raises no level for it
_KEYS = {
    "station": "t_site_name",
    "country": "t_ctry",
    "latitude": "t_lat",
    "frequency_mhz": "t_freq_assgn",
    "bandwidth_mhz": "t_bdwdth_cde",
    "coverage_km": "t_radius",
}
_WITHDRAW = "WITHDRAW"  # of a notice still pending; here too the assignment is given up
_TARGET_KEYS = {
    "t_trg_freq_assgn": parse_number,
    "t_trg_lat": parse_latitude,
    "t_trg_long": parse_longitude,
}
_ONE_PCI = re.compile(r"\bPCI\s?[=:]?\s?(\d{1,4})\b(?!\s?(?:[-–,;/&+.]+|and|to|or)?\s?\d)", re.I)

Sector = list[Antenna]
T = TypeVar("T")


def name_of(target: Target) -> str:
    """It stands in for a reference."""
    return f"{target.frequency_mhz:.9g} MHz {format_dms(target.latitude, target.longitude)}"


class Notice:
    """Whatever is read adds to `faults`; its results count only while that is empty."""

    def __init__(self, section: Section, setting: Setting) -> None:
        self.faults: list[Fault] = []
        self._section, self._setting = section, setting
        self._assumptions: list[str] = []
        own = own_remarks(section)
        self.is_foreign = own is None
        self.free_text = (
            "" if own else " ".join(v for _n, v in section.entries.get("t_remarks", []))
        )
        self._keys = Keys(section, self.faults)
        self._extras = Keys(own or Section("", section.line), self.faults)
        action = self._keys.get("t_action", one_of(*Action, _WITHDRAW)) or Action.ADD
        self.action = Action.SUPPRESS if action == _WITHDRAW else Action(action)
        self._station = self._exact("t_site_name", parse_name, "station", parse_name, site_name)
        self._reference = self._reference_in("t_adm_ref_id", "reference")
        self._target = self._reference_in("t_trg_adm_ref_id", "target_reference")
        self.target: Target | None = None
        if self.action is not Action.ADD and not self._target:
            self._name_target()

    def _name_target(self) -> None:
        if not _TARGET_KEYS.keys() & self._section.entries.keys():
            self._keys.need("t_trg_adm_ref_id", str)
            return
        parts = [self._keys.need(key, parse) for key, parse in _TARGET_KEYS.items()]
        if None not in parts:
            self.target = Target(*(part or 0.0 for part in parts))
            self._target = name_of(self.target)

    def withdrawal(self) -> Withdrawal:
        return Withdrawal(self._target, self._station or "", self._section.line)

    def cells(self) -> list[CellRecord]:
        shared = self._shared_facts()
        sectors = self._sectors()
        if self.faults:
            return []
        shared |= self._carrier(len(sectors))
        cells = [self._cell(shared, sector) for sector in sectors]
        setting = self._setting
        for cell in cells:
            for fault in check_cell(
                cell, band=setting.band, border=setting.border, country=setting.country
            ):
                key = _KEYS.get(fault.column, "t_remarks")
                self._keys.refuse(key, fault.cause)
        return cells

    def _exact(
        self,
        key: str,
        parse: Callable[[str], T],
        remark: str,
        parse_remark: Callable[[str], T],
        shorten: Callable[[T], str],
    ) -> T | None:
        """The key decides. A remark refines it only if it is still the same value."""
        value, exact = self._keys.get(key, parse), self._extras.get(remark, parse_remark)
        return exact if exact is not None and parse(shorten(exact)) == value else value

    def _reference_in(self, key: str, remark: str) -> str:
        return self._exact(key, parse_name, remark, str, short_reference) or ""

    def _shared_facts(self) -> dict[str, Any]:
        keys = self._keys
        if not self._station and not self._reference:
            keys.need("t_site_name", str)
        elif not self._station:
            self._assumptions.append(_("The site has no name, so the notice's reference is used."))
        latitude, longitude = (
            keys.need("t_lat", parse_latitude),
            keys.need("t_long", parse_longitude),
        )
        if latitude and longitude and latitude % 1 == longitude % 1 == 0:
            self._assumptions.append(on_whole_degrees())
        bandwidth_mhz = self._exact(
            "t_bdwdth_cde", bandwidth_from_code, "bandwidth_mhz", _coded_bandwidth, bandwidth_code
        )
        if bandwidth_mhz is None:
            bandwidth_mhz = NARROW_BLOCK_MHZ
            self._assumptions.append(
                _("The bandwidth is not stated, so the lowest levels apply, those for 5 MHz.")
            )
        return {
            "station": self._station or self._reference,
            "operator": self._extras.get("operator", parse_name) or "",
            "country": self._country(latitude, longitude),
            "latitude": latitude,
            "longitude": longitude,
            "frequency_mhz": keys.need("t_freq_assgn", parse_number),
            "bandwidth_mhz": bandwidth_mhz,
            "in_service": keys.get("t_d_inuse", parse_date),
            "stated_border_dbuvm": self._extras.get("border_dbuvm", parse_stated_field),
            "action": self.action,
            "reference": self._reference,
            "target_reference": self._target,
            "row": self._section.line,
        }

    def _country(self, latitude: float | None, longitude: float | None) -> Party | None:
        country = self._keys.get("t_ctry", parse_country) or self._setting.country
        if country or latitude is None or longitude is None:
            return country
        try:
            return country_of_site(latitude, longitude, self._setting.border)
        except ValueError as error:
            self._keys.refuse("t_lat", str(error))
            return None

    def _sectors(self) -> list[Sector]:
        """Our own notice is one cell. In another's, each azimuth is a cell."""
        antennas = self._section.named("ANTENNA")
        if not antennas:
            self._keys.refuse("", _("The notice has no <ANTENNA> section."))
        sectors: dict[str, Sector] = {}
        for number, section in enumerate(antennas, start=1):
            keys = Keys(section, self.faults)
            if antenna := read_antenna(keys, self._extras, number, self._setting.patterns):
                direction = sector_name(0, antenna.stated_azimuth_deg) if self.is_foreign else ""
                sectors.setdefault(direction, []).append(antenna)
        return list(sectors.values())

    def _carrier(self, sectors: int) -> dict[str, Any]:
        technology = self._extras.get("technology", parse_technology)
        pci = self._extras.get("pci", lambda text: whole(parse_number(text)))
        synchronised = self._extras.get("synchronised", parse_yes_no)
        stated = _ONE_PCI.search(self.free_text)
        certain = sectors == 1 and self.free_text.upper().count("PCI") == 1
        if stated and certain and int(stated[1]) in LTE_PCIS:
            pci = int(stated[1])
            self._assumptions.append(_("The PCI is taken from the notice's remarks."))
        words = set(re.findall(r"\w+", self.free_text.upper()))
        if {"5G", "NR"} <= words and not words & {"LTE", "4G"}:  # "Nr." alone means "number"
            technology = Technology.NR
            self._assumptions.append(_("The technology, NR, is taken from the notice's remarks."))
        if technology is None:
            technology = Technology.LTE
            if "LTE" not in words:
                self._assumptions.append(assumed_lte())
        if technology is Technology.LTE and pci is None:
            self._assumptions.append(pci_unknown())
        if synchronised is None:
            self._assumptions.append(assumed_unsynchronised())
        return {"technology": technology, "pci": pci, "synchronised": bool(synchronised)}

    def _cell(self, shared: dict[str, Any], sector: Sector) -> CellRecord:
        radii = [antenna.radius_km for antenna in sector if antenna.radius_km is not None]
        assumptions = self._assumptions + [s for antenna in sector for s in antenna.assumptions]
        name = self._extras.get("cell", parse_name)
        return CellRecord(
            **shared,
            cell=name or sector_name(shared["frequency_mhz"], sector[0].stated_azimuth_deg),
            transmitters=tuple(antenna.transmitter for antenna in sector),
            coverage_km=max(radii, default=None),
            assumptions=tuple(dict.fromkeys(assumptions)),
        )


def _coded_bandwidth(text: str) -> float:
    bandwidth_code(mhz := parse_number(text))
    return mhz
