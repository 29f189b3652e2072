"""The statement as it goes to the operator: an e-mail, a PDF and a workbook, in its language."""

from collections.abc import Sequence

from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from coordination.models import Statement
from coordination.operators.wording import Line, lines_for
from lvlt.formats.tables.spreadsheet import undated, write_xlsx
from lvlt.mail.documents import File
from lvlt.office.workflow.letters import Letter


def statement_letter(statement: Statement) -> Letter:
    """The e-mail quotes no case, so that an answer to it is not taken for a reply in one."""
    operator = statement.addressee
    with translation.override(operator.written_in):
        lines = lines_for(statement.cells())
        words = {
            "operator": operator.name,
            "day": date_format(timezone.localdate()),
            "count": len(lines),
            "allowed": sum(line.on_air for line in lines),
        }
        paragraphs = [
            _(
                "This statement gives the standing of cells of %(operator)s on %(day)s, under the "
                "Latvian–Lithuanian Arrangement on 2300–2390 MHz in border areas. "
                "Cells in it: %(count)s. Of those, allowed on air: %(allowed)s."
            )
            % words,
            _(
                "Each answer holds only for the parameters stated with it. Tell us before you "
                "change a cell's site, block, power, antenna or PCI, as a change can end its "
                "coordination. This statement is not a licence."
            ),
        ]
        return Letter(
            statement,
            _("Statement on your cells"),
            paragraphs,
            template="coordination/letters/statement.html",
            context={"lines": lines},
            attachments=[File(f"{statement.reference}.xlsx", _workbook(lines, statement))],
            pdf_name=f"{statement.reference}.pdf",
            language=operator.written_in,
            text_template="coordination/letters/statement.txt",
        )


def _workbook(lines: Sequence[Line], statement: Statement) -> bytes:
    header = [
        _("station"),
        _("cell"),
        _("Answer"),
        _("Allowed from"),
        _("highest e.r.p. (dBW)"),
        _("Conditions"),
        _("reference"),
        _("PCIs that it may use"),
        _("Reason"),
        _("Ways to comply"),
        _("latitude"),
        _("longitude"),
        _("technology"),
        _("centre frequency (MHz)"),
        _("block size (MHz)"),
        "PCI",
        _("e.r.p. (dBW)"),
        _("Antennas"),
    ]
    rows = (
        [
            line.record.station,
            line.record.cell,
            line.answer,
            line.since,
            line.max_erp_dbw,
            " ".join(line.conditions),
            line.reference,
            line.pcis,
            " ".join(line.reasons),
            " ".join(line.ways),
            line.record.latitude,
            line.record.longitude,
            line.record.technology,
            line.record.frequency_mhz,
            line.record.bandwidth_mhz,
            line.record.pci,
            line.erp_dbw,
            "; ".join(line.antennas),
        ]
        for line in lines
    )
    return undated(write_xlsx([str(capfirst(name)) for name in header], rows, statement.reference))
