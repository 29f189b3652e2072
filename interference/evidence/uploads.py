"""A drive test waits as a pending file until the officer has seen how it reads."""

from collections.abc import Iterator
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from interference.evidence import keeping
from interference.models import Complaint, Equipment, PendingFile
from lvlt.audit import trail
from lvlt.audit.keys import key_of
from lvlt.formats.faults import Fault
from lvlt.formats.readings import ReadingList, read_readings
from lvlt.mail.documents import File, safe_name
from lvlt.mail.models import Document, IncomingMessage
from lvlt.office.refusals import Refused
from lvlt.office.workflow.sweep import Job, Stage, duty

KEPT_FOR = timedelta(days=1)


def hold(complaint: Complaint, user: User, file: File) -> PendingFile:
    name = safe_name(file.name)
    return PendingFile.objects.create(
        complaint=complaint, user=user, name=name, content=file.content
    )


def tables_on_file(complaint: Complaint) -> QuerySet[Document]:
    """What the other Party sent, or an officer attached, that may hold readings."""
    about = key_of(complaint)
    filed = IncomingMessage.objects.filter(about=about, state=IncomingMessage.State.FILED)
    is_here = Q(about=about) | Q(pk__in=filed.values("attachments"))
    return Document.objects.filter(
        is_here, name__iregex=r"\.(csv|tsv|txt|xls[xmb]?|ods)$"
    ).order_by("-pk")


def read(pending: PendingFile) -> ReadingList:
    found = read_readings(
        bytes(pending.content), mapping=pending.mapping, defaults=pending.defaults
    )
    latest = keeping.latest_possible_time()
    found.faults += [
        Fault(keeping.not_yet(), reading.row)
        for reading in found.readings
        if reading.measured_at > latest
    ]
    return found


def confirm(pending: PendingFile, measurement: int | None = None) -> keeping.Addition:
    found = read(pending)
    if found.faults:
        raise Refused(_("Nothing was added. %(fault)s") % {"fault": found.faults[0]})
    addition = keeping.prepare(pending.complaint, found.readings, measurement)
    with trail.writing():
        if found.needs_equipment and pending.defaults.get("keep_equipment"):
            values = {name: pending.defaults[name] for name in Equipment.VALUES}
            Equipment.objects.update_or_create(values, name=pending.defaults["equipment"])
        file = File(pending.name, bytes(pending.content))
        keeping.add(pending.complaint, addition, measurement, file)
        pending.delete()
    return addition


@duty(Stage.SLOW)
def discard_forgotten_files() -> Iterator[Job]:
    yield lambda: PendingFile.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
