from django.db import models
from django.utils.translation import gettext_lazy as _

from lvlt.audit.freezing import frozen
from lvlt.audit.tracking import Audited
from lvlt.mail.models import Document


@frozen()
class StoredTerrain(Audited):
    """A checked set of height files. It stays for good, because assessments name its digest."""

    source = models.CharField(_("source"), max_length=200)
    digest = models.CharField("SHA-256", max_length=64, unique=True)
    files = models.JSONField(_("files"))  # by name, the SHA-256 of its document

    class Meta:
        verbose_name = _("terrain")
        verbose_name_plural = _("terrain")

    def __str__(self) -> str:
        return f"{self.source} ({self.digest[:12]})"

    def documents(self) -> dict[str, Document]:
        found = Document.objects.filter(sha256__in=self.files.values()).order_by("name")
        return {one.name: one for one in found if self.files.get(one.name) == one.sha256}
