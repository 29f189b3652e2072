"""A T12 file as a cell list."""

from collections import Counter, defaultdict
from dataclasses import replace

from lvlt.formats.cells.rows import Setting
from lvlt.formats.faults import line_fault, shown
from lvlt.formats.records import Action, CellList, CellRecord
from lvlt.formats.t12.keys import Keys
from lvlt.formats.t12.notice import Notice, name_of
from lvlt.formats.t12.sections import is_xml_form, read_notices
from lvlt.formats.tables.rows import Remarks
from lvlt.formats.values.parsing import format_dms
from lvlt.language import gettext as _

REMARK_CHARACTERS = 500


def read_t12(data: bytes, setting: Setting) -> CellList:
    """Raises FormatError for a file that is cut or malformed."""
    result, remarks = CellList(), Remarks()
    for section in read_notices(data):
        kind = Keys(section, result.faults).need("t_notice_type", str.upper)
        if kind == "T12":
            _take(Notice(section, setting), section.line, result, remarks)
        elif kind:
            sentence = _("A %(type)s notice was skipped: only T12 describes a base station.")
            remarks.add(sentence % {"type": shown(kind)}, section.line)
    if not (result.cells or result.withdrawals or result.faults):
        result.faults.append(line_fault(_("The file holds no T12 notice."), 1))
    result.cells = _with_distinct_cells(_with_distinct_stations(result.cells))
    for cell in result.cells:
        for assumption in cell.assumptions:
            remarks.add(assumption, cell.row)
    result.remarks = remarks.sentences(by_line=True)
    if is_xml_form(data):
        result.remarks.append(
            _("The XML form of a notice is unverified here. Compare the cells with the file.")
        )
    return result


def _take(notice: Notice, line: int, result: CellList, remarks: Remarks) -> None:
    suppresses = notice.action is Action.SUPPRESS
    cells = [] if suppresses else notice.cells()
    if notice.free_text:
        remarks.add(
            _("The notice remarks: “%(text)s”.")
            % {"text": shown(notice.free_text, REMARK_CHARACTERS)},
            line,
        )
    if notice.target:
        result.targets[name_of(notice.target)] = notice.target
    if notice.faults:
        result.faults += sorted(dict.fromkeys(notice.faults), key=lambda fault: fault.row or 0)
    elif suppresses:
        result.withdrawals.append(notice.withdrawal())
    else:
        result.cells += cells


def _with_distinct_stations(cells: list[CellRecord]) -> list[CellRecord]:
    """A site's name is often just its town's, so one name may stand for several stations."""
    places = defaultdict(set)
    for cell in cells:
        places[cell.operator, cell.station].add((cell.latitude, cell.longitude))
    return [
        cell
        if len(places[cell.operator, cell.station]) == 1
        else replace(
            cell,
            station=f"{cell.station} {format_dms(cell.latitude, cell.longitude)}",
            assumptions=(
                *cell.assumptions,
                _("Several sites share one name, so each has its position added to it."),
            ),
        )
        for cell in cells
    ]


def _with_distinct_cells(cells: list[CellRecord]) -> list[CellRecord]:
    seen: Counter[tuple[str, str, str]] = Counter()
    distinct = []
    for cell in cells:
        seen[cell.operator, cell.station, cell.cell] += 1
        if (count := seen[cell.operator, cell.station, cell.cell]) > 1:
            assumption = _(
                "An earlier notice describes the same sector. This one counts as a separate cell; "
                "if both are one cell, their powers add (§2.3)."
            )
            cell = replace(
                cell, cell=f"{cell.cell} ({count})", assumptions=(*cell.assumptions, assumption)
            )
        distinct.append(cell)
    return distinct
