"""A row's e.r.p. from its transmitter's power, its antenna's gain and the losses between them."""

from types import SimpleNamespace

from lvlt.formats.tables.rows import Facts, Remarks
from lvlt.formats.tables.table import Table
from lvlt.formats.tables.vocabulary import DIPOLE_GAIN_DBI
from lvlt.formats.values.ranges import out_of_range
from lvlt.language import gettext as _

SUMS_SHOWN = 20
ROUNDING_DB = 0.5
_LOSSES = ("total_loss_db", "loss_db")
_TERMS = ("tx_power_dbw", "gain_dbi", *_LOSSES)


class Power:
    def __init__(self, table: Table, remarks: Remarks) -> None:
        self._table, self._remarks = table, remarks
        self._sums: set[str] = set()

    def settle(self, facts: Facts) -> None:
        values = facts.values
        loss_db = next((values[fact] for fact in _LOSSES if fact in values), 0.0)
        if "erp_dbw" in values:
            self._compare(facts, loss_db)
        elif facts.lacks("erp_dbw") and not facts.lacks("tx_power_dbw"):
            self._add_up(facts, loss_db)

    def _compare(self, facts: Facts, loss_db: float) -> None:
        values = facts.values
        if "tx_power_dbw" in values and "gain_dbi" in values:
            if abs(_erp_dbw(facts, loss_db) - values["erp_dbw"]) > ROUNDING_DB:
                remark = _(
                    "Transmitter power, gain and loss do not add up to the radiated power given. "
                    "The radiated power is used: check it."
                )
                self._remarks.add(remark, facts.row)
        elif loss_db:
            self._remarks.add(_("The radiated power is taken to include the loss."), facts.row)

    def _add_up(self, facts: Facts, loss_db: float) -> None:
        values, header_of = facts.values, self._table.header_of
        if facts.lacks("gain_dbi"):
            facts.refuse("gain_dbi", _("A value is needed."), header_of("gain_dbi"))
        for fault in out_of_range(SimpleNamespace(**values), values.keys() & _TERMS):
            facts.refuse(fault.column, fault.cause, header_of(fault.column))
        if facts.faulty.intersection(_TERMS):
            facts.faulty.add("erp_dbw")
            return
        values["erp_dbw"] = erp_dbw = _erp_dbw(facts, loss_db)
        numbers = {
            "power": values["tx_power_dbw"] + 30,
            "gain": values["gain_dbi"],
            "loss": loss_db,
            "eirp": erp_dbw + 30 + DIPOLE_GAIN_DBI,
            "erp": erp_dbw,
        }
        remark = _(
            "Power, gain and loss: %(power)g dBm + %(gain)g dBi − %(loss)g dB = "
            "%(eirp)g dBm e.i.r.p., or %(erp)g dBW e.r.p."
        ) % {name: round(number, 2) for name, number in numbers.items()}
        if len(self._sums) < SUMS_SHOWN:
            self._sums.add(remark)
        if remark not in self._sums:
            remark = _("Power, gain and loss were added up in the same way.")
        self._remarks.add(remark, facts.row)


def _erp_dbw(facts: Facts, loss_db: float) -> float:
    eirp_dbw: float = facts.values["tx_power_dbw"] + facts.values["gain_dbi"] - loss_db
    return round(eirp_dbw - DIPOLE_GAIN_DBI, 9)
