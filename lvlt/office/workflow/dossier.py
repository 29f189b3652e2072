"""All that the office holds on one matter, as a ZIP that can be checked without the product."""

import hashlib
import zipfile
from collections.abc import Iterable, Iterator
from io import BytesIO

from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from lvlt.audit.events import sentence
from lvlt.audit.export import json_lines
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.mail.documents import File, safe_name
from lvlt.mail.models import Document, IncomingMessage, OutgoingMessage
from lvlt.office.models import Correspondence
from lvlt.office.refusals import Refused
from lvlt.office.workflow.notes import COMMENTED, RETRACTED
from lvlt.office.workflow.pdf import letterhead

MANIFEST = "manifest.sha256"


def dossier(record: Correspondence, extra: Iterable[File] = ()) -> File:
    """`extra` are the app's own files, which go beside the manifest.

    Comments are left out: a dossier may go to the Bureau (RR 15.42), and they stay in the office.
    """
    internal = [COMMENTED.kind, RETRACTED.kind]
    entries = list(Entry.objects.filter(about=key_of(record)).exclude(kind__in=internal))
    with translation.override("en"):
        history = [(entry, sentence(entry)) for entry in entries]
        context = {"record": record, "history": history, "made_at": timezone.now()}
        readme = render_to_string("office/workflow/dossier.txt", letterhead() | context)
    files = {
        "README.txt": readme.encode(),
        **{safe_name(file.name): file.content for file in extra},
        **{path: _verified(document) for path, document in _stored(record)},
        "audit.jsonl": b"".join(json_lines(entries)),
    }
    files[MANIFEST] = "".join(
        f"{hashlib.sha256(content).hexdigest()}  {path}\n" for path, content in files.items()
    ).encode()
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return File(f"{record.reference} dossier.zip", packed.getvalue())


def _stored(record: Correspondence) -> Iterator[tuple[str, Document]]:
    """Each name begins with the document's id, by which audit entries name it too."""
    about = key_of(record)
    for document in Document.objects.filter(about=about).defer(None):
        yield f"documents/{document.pk} {document.name}", document
    for sent in OutgoingMessage.objects.filter(about=about).select_related("raw").reverse():
        folder = "sent" if sent.state == OutgoingMessage.State.SENT else "not-sent"
        yield f"mail/{folder}/{sent.current.pk} {sent.current.name}", sent.current
        if sent.edition:
            yield f"mail/as-released/{sent.raw.pk} {sent.raw.name}", sent.raw
    filed = IncomingMessage.objects.filed_under(about)
    for received in filed.select_related("raw").reverse():
        yield f"mail/received/{received.raw.pk} {received.raw.name}", received.raw


def _verified(document: Document) -> bytes:
    content = document.read()
    if hashlib.sha256(content).hexdigest() != document.sha256:
        raise Refused(
            _("%(name)s no longer matches its hash, so no dossier was made. Verify the trail.")
            % {"name": document.name}
        )
    return content
