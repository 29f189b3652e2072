from django.db.models import Model
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from lvlt.audit import trail
from lvlt.audit.events import EXPORTED
from lvlt.mail.documents import File, safe_name


def download(file: File) -> HttpResponse:
    """Always as an attachment: what others sent us must never run as a page of ours."""
    shown_safely = file.content_type in {"application/pdf", "text/csv", "application/zip"}
    content_type = file.content_type if shown_safely else "application/octet-stream"
    disposition = content_disposition_header(True, safe_name(file.name))
    return HttpResponse(file.content, content_type, headers={"Content-Disposition": disposition})


def export(file: File, record: Model | None = None) -> HttpResponse:
    """A download that takes data out of the product, and so is on the trail."""
    trail.log(EXPORTED, record, name=safe_name(file.name))
    return download(file)
