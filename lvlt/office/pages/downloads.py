from collections.abc import Iterator
from itertools import islice

from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header

from lvlt.audit import trail
from lvlt.audit.events import EXPORTED
from lvlt.mail import outbox
from lvlt.mail.documents import File, safe_name
from lvlt.mail.models import Document
from lvlt.office.models import Proof
from lvlt.office.pages.site import desk
from lvlt.office.roles import PREPARE


def download(file: File) -> HttpResponse:
    return HttpResponse(file.content, headers=_as_attachment(file))


def streamed(name: str, lines: Iterator[bytes]) -> StreamingHttpResponse:
    """For a file too large to hold in memory."""
    chunks = iter(lambda: b"".join(islice(lines, 500)), b"")
    return StreamingHttpResponse(chunks, headers=_as_attachment(File(name, b"")))


def export(file: File, record: Model | None = None) -> HttpResponse:
    """A download that takes data out of the product, and so is on the trail."""
    trail.log(EXPORTED, record, name=safe_name(file.name))
    return download(file)


def _as_attachment(file: File) -> dict[str, str | None]:
    """Always as an attachment: what others sent us must never run as a page of ours."""
    shown_safely = file.content_type in {"application/pdf", "text/csv", "application/zip"}
    return {
        "Content-Type": file.content_type if shown_safely else "application/octet-stream",
        "Content-Disposition": content_disposition_header(True, safe_name(file.name)),
    }


@desk.page("documents/<int:pk>/", "document")
def document(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Document, pk=pk)
    return download(File(stored.name, stored.read()))


@desk.page("proofs/<int:pk>/<int:index>/", "proof_file", PREPARE)
def proof_file(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    proof = get_object_or_404(Proof, pk=pk, user=request.user)
    files = outbox.files_of(outbox.parse_own(bytes(proof.raw)))
    if index >= len(files):
        raise Http404
    return download(files[index])
