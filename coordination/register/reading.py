"""Finds the cells of a request among the files that came with it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from coordination.register.targets import with_reference
from coordination.register.uploads import read_list
from lvlt.formats.faults import Fault
from lvlt.formats.records import CellList, CellRecord
from lvlt.formats.t12.sections import is_t12
from lvlt.formats.tables import workbook
from lvlt.mail.documents import File
from lvlt.mail.reading.contents import is_container
from lvlt.office.models import our_party

TABLE_ENDINGS = (".csv", ".tsv", *workbook.ENDINGS)
ONE_SECOND_DEG = 1 / 3600


def request_files(files: Iterable[File]) -> list[File]:
    """The T12 files, as §3.3 asks for; failing those, the tables."""
    # A forwarded message or an archive may show the text of notices that were unpacked from it.
    files = list({f.content: f for f in files if not is_container(f.name, f.content)}.values())
    notices = [file for file in files if is_t12(file.content)]
    return notices or [file for file in files if file.name.lower().endswith(TABLE_ENDINGS)]


def read_request(files: Sequence[File], beside: Sequence[File] = ()) -> CellList:
    """Reads `files` as one list. A table `beside` them may give the positions more exactly."""
    whole = CellList()
    for file in files:
        part = read_list(file.content, our_party().other)
        whole.cells += map(with_reference, part.cells) if part.kind == "t12" else part.cells
        whole.withdrawals += part.withdrawals
        whole.remarks += part.remarks
        whole.faults += [Fault(f"{file.name}: {fault}") for fault in part.faults]
    seen = set()
    for record in whole.cells:
        if (key := (record.operator, record.station, record.cell)) in seen:
            cause = _("%(cell)s is in more than one of the files.")
            whole.faults.append(Fault(cause % {"cell": f"{record.station} / {record.cell}"}))
        seen.add(key)
    exact = {
        (record.station, record.cell): record
        for file in request_files(file for file in beside if file not in files)
        for record in read_list(file.content, our_party().other).cells
    }
    whole.cells = [_placed(r, exact.get((r.station, r.cell))) for r in whole.cells]
    return whole


def _placed(record: CellRecord, exact: CellRecord | None) -> CellRecord:
    """T12 rounds to a second of arc, which can be several dB for a site beside the border."""
    if exact is None:
        return record
    offsets = abs(exact.latitude - record.latitude), abs(exact.longitude - record.longitude)
    if max(offsets) > ONE_SECOND_DEG:
        return record
    return replace(record, latitude=exact.latitude, longitude=exact.longitude)
