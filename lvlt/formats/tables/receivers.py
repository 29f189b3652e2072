"""A row's level, in whichever unit, as a field strength."""

from types import SimpleNamespace

from lvlt.formats.faults import Fault
from lvlt.formats.tables.rows import Facts
from lvlt.formats.tables.table import Table
from lvlt.formats.values import levels
from lvlt.formats.values.ranges import out_of_range
from lvlt.language import gettext as _

LEVELS = ("field_dbuvm", "rsrp_dbm", "level_dbm")  # the first that a file has is used
_ANTENNA = ("antenna_factor_db", "gain_dbi")


class Receiver:
    def __init__(self, table: Table) -> None:
        self._table = table
        best = [position for fact in LEVELS for position in table.positions_of(fact)][:1]
        # More than one only where each row has its own unit.
        self.facts = [fact for fact in LEVELS if set(best) & set(table.positions_of(fact))]
        self.needs_equipment = bool(set(self.facts) - {"field_dbuvm"})
        self.gives_rsrp = self.facts == ["rsrp_dbm"]

    def missing(self, typed: set[str]) -> list[Fault]:
        header_of, causes = self._table.header_of, []
        if self.needs_equipment and not any(f in typed or header_of(f) for f in _ANTENNA):
            causes.append(_needs_antenna())
        if self.gives_rsrp and "bandwidth_mhz" not in typed and not header_of("bandwidth_mhz"):
            causes.append(_needs_block())
        return [Fault(cause, column=header_of(self.facts[-1])) for cause in causes]

    def settle(self, facts: Facts) -> None:
        """Leaves `field_dbuvm` in the row's values, and how it was come by."""
        values = facts.values
        fact = next(fact for fact in self.facts if fact in values)
        if not isinstance(level := values[fact], levels.Level):
            return
        unit = levels.RSRP if self.gives_rsrp else level.raw_unit
        conversion: levels.Conversion | None
        if fact == "field_dbuvm":
            conversion = levels.Conversion(0, levels.field_conversion(unit))
        elif not (conversion := self._conversion(facts, fact, unit)):
            return
        values["field_dbuvm"] = round(level + conversion.gain_db, 2)
        values |= {"raw_value": level.raw_value, "raw_unit": unit, "conversion": conversion.words}

    def _conversion(self, facts: Facts, fact: str, unit: str) -> levels.Conversion | None:
        values, header_of = facts.values, self._table.header_of
        terms = [n for n in (fact, *_ANTENNA, "cable_loss_db", "frequency_mhz") if n in values]
        for fault in out_of_range(SimpleNamespace(**values), terms):
            facts.refuse(fault.column, fault.cause, header_of(fault.column))
        block_mhz = values.get("bandwidth_mhz") if self.gives_rsrp else None
        if all(map(facts.lacks, _ANTENNA)):
            facts.refuse(fact, _needs_antenna(), header_of(fact))
        elif self.gives_rsrp and block_mhz not in levels.RESOURCE_BLOCKS:
            facts.refuse(fact, _needs_block(), header_of(fact))
        if facts.faults:
            return None
        return levels.receiver_conversion(
            unit,
            values["frequency_mhz"],
            values.get("antenna_factor_db"),
            values.get("gain_dbi", 0.0),
            values.get("cable_loss_db", 0.0),
            block_mhz,
        )


def _needs_antenna() -> str:
    return _(
        "This level is the power at the receiver, and §3.4 needs field strength. "
        "Give the antenna's gain or its antenna factor, and the cable loss."
    )


def _needs_block() -> str:
    return _("RSRP needs the LTE cell's bandwidth: 1.4, 3, 5, 10, 15 or 20 MHz.")
