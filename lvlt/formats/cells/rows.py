"""One row of a cell list as a cell with a single transmitter."""

import re
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Any

from lvlt.arrangement.bands import Band, format_mhz
from lvlt.arrangement.parties import Party
from lvlt.formats.cells.checks import check_cell, country_of_site
from lvlt.formats.cells.power import Power
from lvlt.formats.faults import Fault, shown
from lvlt.formats.records import CellRecord, Technology, TransmitterRecord
from lvlt.formats.tables.positions import Positions
from lvlt.formats.tables.rows import BLANKS, Facts, Remarks, missing_columns
from lvlt.formats.tables.table import Table
from lvlt.formats.values.emission import designated_mhz
from lvlt.formats.values.numerals import format_number
from lvlt.language import gettext as _
from lvlt.radio.border import Border

REQUIRED = {
    "station": "station",
    "antenna_height_m": "antenna_height_m",
    "frequency_mhz": "frequency_mhz, earfcn, nr_arfcn",
    "bandwidth_mhz": "bandwidth_mhz",
    "erp_dbw": "erp_dbw, erp_dbm, erp_w, eirp_dbw, eirp_dbm, tx_power_dbm",
}
UNUSUAL_ERP_DBW = 45
_NR_ARFCN = re.compile(r"4\d{5}")
_TRANSMITTER_FIELDS = [field.name for field in fields(TransmitterRecord)]
# A check that reads a missing or faulty fact would only repeat that fault in other words.
_CHECKED_WITH = {
    "latitude": ("longitude", "country"),
    "country": ("latitude", "longitude"),
    "frequency_mhz": ("bandwidth_mhz",),
    "beamwidth_deg": ("antenna_pattern",),
    "pci": ("technology",),
}


@dataclass(frozen=True)
class Setting:
    """What the cells of a file are checked against."""

    band: Band
    border: Border
    country: Party | None
    patterns: Collection[str]


def sector_name(frequency_mhz: float, azimuth_deg: float | None) -> str:
    """For a cell that its file does not name; the same whenever it is sent again."""
    direction = "omni" if azimuth_deg is None else format_number(round(azimuth_deg % 360, 3))
    return f"{format_mhz(frequency_mhz)}-{direction}"


def assumed_unsynchronised() -> str:
    return _("Synchronisation is not stated, so the cell counts as not synchronised.")


def assumed_lte() -> str:
    return _(
        "The technology is not stated, so the cell counts as LTE, to which the PCI rules apply."
    )


def pci_unknown() -> str:
    return _("No PCI is given for an LTE cell, so its PCI cannot be checked.")


def on_whole_degrees() -> str:
    return _("The site lies on whole degrees. Check that its minutes and seconds were not lost.")


class CellRows:
    def __init__(self, table: Table, setting: Setting, remarks: Remarks) -> None:
        self._table, self._setting, self._remarks = table, setting, remarks
        self.positions = Positions(table)
        self._power = Power(table, remarks)
        self.header_of = self.positions.header_of
        self._patterns = {name.casefold(): name for name in setting.patterns}
        channels = {m.name for m in table.meanings.values() if m.fact == "frequency_mhz"}
        if channels == {"channel"}:
            position = table.positions_of("frequency_mhz")[0]
            if all(_NR_ARFCN.match(texts[position]) for _number, texts in table.rows):
                channels = {"nr_arfcn"}
        self._implied_technology = Technology.NR if channels == {"nr_arfcn"} else None

    def missing_columns(self) -> list[Fault]:
        required = dict(REQUIRED)
        if self._table.header_of("tx_power_dbw") or "tx_power_dbw" in self._table.unclear_facts:
            if not self._table.header_of("erp_dbw"):
                required["gain_dbi"] = "gain_dbi, gain_dbd"
            del required["erp_dbw"]
        if self._table.header_of("emission"):
            del required["bandwidth_mhz"]
        return missing_columns(self._table, required) + self.positions.missing_columns()

    def record(self, facts: Facts) -> CellRecord:
        """Adds the row's faults to `facts`. The record is whole only if there are none."""
        self._power.settle(facts)
        if mhz := designated_mhz(facts.values.get("emission", "")):
            facts.values.setdefault("bandwidth_mhz", mhz)
        if facts.values.get("directional") is False:
            facts.values.pop("azimuth_deg", None)
        for fact in filter(facts.lacks, REQUIRED):
            facts.refuse(fact, _("A value is needed."), self.header_of(fact))
        self.positions.settle(facts)
        self._settle_country(facts)
        self._settle_pattern(facts)
        self._settle_tilt(facts)
        record = self._build(facts)
        setting = self._setting
        for fault in check_cell(
            record, band=setting.band, border=setting.border, country=setting.country
        ):
            fact = fault.column
            needed = {fact, *_CHECKED_WITH.get(fact, ())}
            if fact == "latitude" and "latitude" not in facts.values:
                continue
            if not needed & facts.faulty:
                facts.faults.append(Fault(fault.cause, facts.row, self.header_of(fact)))
        if not facts.faults:
            self._remark_on(record)
        return record

    def _build(self, facts: Facts) -> CellRecord:
        # Stand-ins for what is faulty let the rest of the row be checked all the same.
        values: dict[str, Any] = dict.fromkeys(REQUIRED, 1.0) | {"station": ""} | facts.values
        technology = values.get("technology", self._implied_technology)
        assumptions = []
        if technology is None:
            technology = Technology.LTE
            assumptions.append(assumed_lte())
        if technology is Technology.LTE and "pci" not in values:
            assumptions.append(pci_unknown())
        if "synchronised" not in values:
            assumptions.append(assumed_unsynchronised())
        given = {name: values[name] for name in _TRANSMITTER_FIELDS if name in values}
        return CellRecord(
            station=values["station"],
            cell=values.get("cell", ""),
            operator=values.get("operator", ""),
            country=values.get("country", self._setting.country or Party.LVA),
            latitude=values.get("latitude", 0.0),
            longitude=values.get("longitude", 0.0),
            frequency_mhz=values["frequency_mhz"],
            bandwidth_mhz=values["bandwidth_mhz"],
            technology=technology,
            pci=values.get("pci"),
            synchronised=values.get("synchronised", False),
            transmitters=(TransmitterRecord(**given),),
            coverage_km=values.get("coverage_km"),
            in_service=values.get("in_service"),
            out_of_use=values.get("out_of_use", False),
            assumptions=tuple(assumptions),
            row=facts.row,
            stated_border_dbuvm=values.get("border_dbuvm"),
        )

    def _settle_country(self, facts: Facts) -> None:
        values = facts.values
        located = "latitude" in values and "longitude" in values
        if facts.lacks("country") and not self._setting.country and located:
            try:
                values["country"] = country_of_site(
                    values["latitude"], values["longitude"], self._setting.border
                )
            except ValueError as error:
                facts.refuse("latitude", str(error), self.header_of("latitude"))

    def _settle_pattern(self, facts: Facts) -> None:
        name = facts.values.get("antenna_pattern")
        if name is None or name in self._setting.patterns:
            return
        if known := self._patterns.get(name.casefold()):
            facts.values["antenna_pattern"] = known
        elif name.lower() in BLANKS:
            del facts.values["antenna_pattern"]
        else:
            cause = _(
                "There is no antenna pattern named “%(name)s”. "
                "Upload its file first, or leave this empty and give the beamwidths."
            ) % {"name": shown(name)}
            facts.refuse("antenna_pattern", cause, self.header_of("antenna_pattern"))

    def _settle_tilt(self, facts: Facts) -> None:
        values = facts.values
        additional = values.get("additional_tilt_deg", 0.0)
        if "mechanical_tilt_deg" not in values and "electrical_tilt_deg" not in values:
            if additional:
                values["downtilt_deg"] = round(values.get("downtilt_deg", 0.0) + additional, 9)
            return
        beside_pattern = round(values.get("mechanical_tilt_deg", 0.0) + additional, 9)
        total = round(beside_pattern + values.get("electrical_tilt_deg", 0.0), 9)
        if abs(values.get("downtilt_deg", total) - total) > 0.051:
            cause = _("This is not the sum of the mechanical and electrical tilts, %(total)g°.")
            facts.refuse("downtilt_deg", cause % {"total": total}, self.header_of("downtilt_deg"))
        else:  # a pattern has its electrical tilt in it already
            values["downtilt_deg"] = beside_pattern if "antenna_pattern" in values else total

    def _remark_on(self, record: CellRecord) -> None:
        given, remarks = record.transmitters[0], list(record.assumptions)
        if record.latitude % 1 == 0 and record.longitude % 1 == 0:
            remarks.append(on_whole_degrees())
        if given.erp_dbw > UNUSUAL_ERP_DBW:
            remarks.append(_("The e.r.p. is unusually high. Check that it is not in dBm."))
        if (given.downtilt_deg or 0) < 0:
            remarks.append(_("A negative downtilt points the antenna upwards. Down is positive."))
        if given.azimuth_deg is None and (given.beamwidth_deg or 360) < 360:
            remarks.append(
                _("With no azimuth the antenna is omnidirectional, whatever its beamwidth.")
            )
        if given.antenna_pattern and given.downtilt_deg:
            remarks.append(_("A pattern holds its electrical tilt, so the downtilt is mechanical."))
        for remark in remarks:
            self._remarks.add(remark, record.row)
