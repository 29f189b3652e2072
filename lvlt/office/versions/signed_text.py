"""The text that the Parties signed, kept with its version. The latest file stands."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from lvlt.audit import trail
from lvlt.audit.keys import key_of
from lvlt.mail.documents import File, attach
from lvlt.mail.models import Document
from lvlt.office.models import Version
from lvlt.office.refusals import Refused

_BEGINNINGS = {
    "pdf": b"%PDF-",
    **dict.fromkeys(["edoc", "asice", "adoc", "zip"], b"PK\x03\x04"),
}


def files_of(version: Version) -> QuerySet[Document]:
    """The latest first."""
    return Document.objects.filter(about=key_of(version)).order_by("-pk")


def keep(version: Version, file: File) -> None:
    beginning = _BEGINNINGS.get(file.name.lower().rpartition(".")[2])
    if not (beginning and beginning in file.content[:1024]):
        raise Refused(_("This is not a PDF, a signed container (.edoc, .asice, .adoc) or a ZIP."))
    with trail.writing():
        if (latest := files_of(version).first()) and latest.read() == file.content:
            raise Refused(_("This file is the signed text already."))
        attach(file, version)
