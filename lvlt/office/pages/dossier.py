from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from lvlt.mail.documents import File
from lvlt.office.pages.downloads import export
from lvlt.office.pages.presenting import Link
from lvlt.office.pages.records import RecordAdmin
from lvlt.office.workflow.dossier import dossier


class DossierAdmin(RecordAdmin):
    """Gives the page of a Correspondence its dossier: `class CaseAdmin(DossierAdmin, ...)`."""

    def dossier_files(self, record: Any) -> Iterable[File]:
        """What belongs in the dossier besides documents, mail and the audit extract."""
        return []

    def record_links(self, request: HttpRequest, record: Any) -> list[Link]:
        link = Link(_("Dossier (ZIP)"), reverse(self.url_name("dossier"), args=[record.pk]))
        return [*super().record_links(request, record), link]

    def routes(self) -> list[URLPattern]:
        return [self.route("<int:pk>/dossier/", self.dossier_view, "dossier"), *super().routes()]

    def dossier_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = self.record(request, pk)
        return export(dossier(record, self.dossier_files(record)), record)
