"""Documents live in the database, so that one backup holds everything."""

import hashlib
import mimetypes
import re
from dataclasses import dataclass

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.mail.models import Document

ATTACHED = Event("document.attached", _("%(actor)s attached %(name)s."), passive=True)

_UNSAFE_IN_NAMES = re.compile(
    r'[\x00-\x1f\x7f-\x9f/\\:*?"<>|\u2028-\u202e\u2066-\u2069\ud800-\udfff]'
)


def safe_name(name: str) -> str:
    """A name that is only a name: no folders, no control characters, its ending kept."""
    name = _UNSAFE_IN_NAMES.sub("_", name).strip(". ") or "file"
    return name if len(name) <= 120 else f"{name[:100]}…{name[-15:]}"


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    @property
    def content_type(self) -> str:
        guessed, encoding = mimetypes.guess_type(safe_name(self.name))
        return guessed if guessed and not encoding else "application/octet-stream"


def store(file: File, record: Model | None = None) -> Document:
    """The caller must name the document's fingerprint in an audit entry."""
    return Document.objects.create(
        about=key_of(record),
        name=safe_name(file.name),
        content_type=file.content_type,
        size=len(file.content),
        sha256=hashlib.sha256(file.content).hexdigest(),
        content=file.content,
    )


def attach(file: File, record: Model | None) -> Document:
    with trail.writing():
        document = store(file, record)
        entry = trail.draft_entry(
            ATTACHED, record, details={"name": document.name}, documents=[document.fingerprint()]
        )
        trail.append([entry])
    return document
