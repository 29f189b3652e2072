from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit.freezing import frozen


class DocumentManager(models.Manager["Document"]):
    def get_queryset(self) -> models.QuerySet["Document"]:
        return super().get_queryset().defer("content")


@frozen()
class Document(models.Model):
    about = models.CharField(max_length=80, blank=True, db_index=True)
    name = models.CharField(_("name"), max_length=200)
    content_type = models.CharField(max_length=120)
    size = models.PositiveIntegerField(_("size"))
    sha256 = models.CharField(max_length=64)
    stored_at = models.DateTimeField(_("stored"), default=timezone.now)
    content = models.BinaryField()

    objects = DocumentManager()

    class Meta:
        ordering = ["pk"]
        verbose_name = _("document")
        verbose_name_plural = _("documents")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("admin:document", args=[self.pk])

    def read(self) -> bytes:
        return bytes(self.content)

    def fingerprint(self) -> dict[str, Any]:
        """How an audit entry vouches for this document."""
        return {"id": self.pk, "name": self.name, "sha256": self.sha256}
