"""Old mail is kept and filed by its references. It raises no alert, and holds no deeming."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO
from zipfile import ZipFile

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.mail import filing
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage
from lvlt.mail.reading import mime
from lvlt.mail.reading.messages import Reading, read_upload
from lvlt.mail.reading.problems import MAX_HEADER_BYTES
from lvlt.office.inbox import matching
from lvlt.office.inbox.receiving import receive
from lvlt.office.models import Correspondence, Proof
from lvlt.office.refusals import Refused

State = IncomingMessage.State
HELD = "archive"
ARCHIVED = Event("mail.archived", _("%(actor)s put “%(subject)s” in the archive."), passive=True)


@dataclass(frozen=True)
class Planned:
    reading: Reading
    dated: datetime | None
    records: list[Correspondence]
    stored: IncomingMessage | None  # an earlier copy

    @property
    def is_left_alone(self) -> bool:
        """What waits in the inbox may be a reply, and an upload does not wave it away."""
        return self.stored is not None and self.stored.state in (State.UNFILED, State.SET_ASIDE)


def hold(messages: Sequence[File], user: User) -> Proof:
    """Like a letter in preview, it is the user's alone, and is thrown away after a day."""
    with ZipFile(packed := BytesIO(), "w") as archive:
        for number, message in enumerate(messages):
            archive.writestr(f"{number}/{message.name}", message.content)
    return Proof.objects.create(user=user, fingerprint=HELD, raw=packed.getvalue())


def held(pk: str, user: User) -> tuple[Proof, list[File]]:
    proof = Proof.objects.filter(
        pk=pk[:18] if pk.isdecimal() else 0, user=user, fingerprint=HELD
    ).first()
    if proof is None:
        raise Refused(gettext("This upload has been archived already, or is too old."))
    with ZipFile(BytesIO(proof.raw)) as archive:
        return proof, [File(n.partition("/")[2], archive.read(n)) for n in archive.namelist()]


def plan(messages: Sequence[File]) -> list[Planned]:
    free = matching.FreeReferences()
    hashes = [hashlib.sha256(message.content).hexdigest() for message in messages]
    stored = IncomingMessage.objects.defer("body").in_bulk(hashes, field_name="sha256")
    planned = []
    for message, sha256 in zip(messages, hashes, strict=True):
        reading = read_upload(message)
        text = "\n".join(matching.places_to_search(reading, {}))
        ours = matching.references_in(text)
        records = [*matching.records_called(ours), *free.records_in(text)]
        unique = list(dict.fromkeys(records))
        planned.append(Planned(reading, _dated(reading), unique, stored.get(sha256)))
    return planned


def _dated(reading: Reading) -> datetime | None:
    """Mail that we sent has no time of receipt, only its own date."""
    if reading.kind == IncomingMessage.Kind.FILE:
        return None
    headers = mime.structure_of(reading.raw.content[:MAX_HEADER_BYTES], headers_only=True)
    moments = (reading.received_at, mime.moment_of(headers.get("Date", "")))
    return next((m for m in moments if m and 2000 < m.year <= timezone.now().year), None)


def store(planned: Sequence[Planned]) -> None:
    """Archiving the same mail again files it under the records that have come since."""
    with trail.writing():
        for one in planned:
            message, is_new = receive(one.reading, one.dated, to_archive=True)
            if is_new:
                message.state = State.ARCHIVED
                message.save(update_fields=["state"])
                trail.log(ARCHIVED, message, subject=str(message))
            for record in one.records if message.state in (State.ARCHIVED, State.FILED) else ():
                filing.file_under(message, record, is_news=False)
