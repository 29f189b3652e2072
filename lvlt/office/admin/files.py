from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from lvlt.mail import outbox
from lvlt.mail.documents import File
from lvlt.mail.models import Document
from lvlt.office.downloads import download
from lvlt.office.models import Proof
from lvlt.office.roles import PREPARE
from lvlt.office.site import desk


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
