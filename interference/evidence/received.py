"""The readings that came with the other Party's report."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from interference import payloads
from interference.evidence import keeping
from interference.evidence.files import runs
from interference.models import Complaint
from lvlt.formats.readings import ReadingRecord, read_readings
from lvlt.mail.models import IncomingMessage

_MOST_FILES = 10


@dataclass(frozen=True)
class Received:
    addition: keeping.Addition
    left_out: list[tuple[int, int, str]]  # by the complaint's own numbers
    fault: str = ""  # why the readings that the message announces could not be taken

    def store(self, complaint: Complaint) -> None:
        """Readings that extend a known measurement join it. Others are a new one."""
        known = self.addition.known
        sets = complaint.reading_sets.filter(last__gte=known[0]) if known else None
        joined = sets.first() if sets else None
        number = joined.measurement if joined else keeping.last_measurement_number(complaint) + 1
        keeping.add(complaint, self.addition, number)
        # What their earlier report left out, this one may count. Our officers' choices stay.
        sent_again = set(known)
        for earlier in complaint.exclusions.filter(from_their_report=True):
            is_repeated = (earlier.first, earlier.last, earlier.reason) in self.left_out
            if earlier.first in sent_again and not is_repeated:
                keeping.restore(earlier)
        for first, last, reason in self.left_out:
            keeping.leave_out(complaint, first, last, reason, from_their_report=True)


def received_with(mail: IncomingMessage | None, complaint: Complaint | None = None) -> Received:
    """Only files that another installation names are taken unseen. Others get the preview."""
    records: list[ReadingRecord] = []
    if mail is None:
        return Received(keeping.prepare(None, records), [])
    attached = {document.name: document for document in mail.attachments.all()}
    for name in payloads.listed(mail.data_of(payloads.Kind.REPORT), "readings", _MOST_FILES):
        if (document := attached.get(str(name))) is None:
            return _failed(_("The file of readings that the message names is not attached."))
        found = read_readings(document.read())
        if found.faults:
            fault = _("The readings in %(name)s cannot be read. %(fault)s")
            return _failed(fault % {"name": document.name, "fault": found.faults[0]})
        records += found.readings
    addition = keeping.prepare(complaint, records)
    reasons = [""] * len(records)
    for first, last, reason in payloads.left_out_in(mail):
        reasons[first - 1 : last] = [reason] * len(reasons[first - 1 : last])
    return Received(addition, runs(set(zip(addition.numbers, reasons, strict=True))))


def _failed(fault: str) -> Received:
    return Received(keeping.prepare(None, []), [], fault)
