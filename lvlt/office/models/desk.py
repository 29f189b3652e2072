"""The office's own notes to itself."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit.freezing import frozen
from lvlt.audit.models import Entry


@frozen()
class Comment(models.Model):
    about = models.CharField(max_length=80, db_index=True)
    author = models.CharField(max_length=150)
    text = models.TextField()
    written_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class Alert(models.Model):
    """An audit entry that officers must not miss. It stays on Home until one dismisses it."""

    key = models.CharField(max_length=200, unique=True)
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="+")
    link = models.CharField(max_length=200, blank=True)
    dismissed = models.BooleanField(default=False, db_index=True)

    def __str__(self) -> str:
        return self.key


class Profile(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="profile")
    language = models.CharField(_("language"), max_length=2, choices=settings.LANGUAGES, blank=True)
    signs_as = models.CharField(max_length=150, blank=True, default="")
    post = models.CharField(max_length=150, blank=True, default="")
    wants_digest = models.BooleanField(default=True)
    digest_on = models.DateField(null=True, blank=True)  # the last day that was seen to
    calendar_token_sha256 = models.CharField(max_length=64, blank=True)
    calendar_issued_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return str(self.user)


class Pulse(models.Model):
    """When a recurring job last ran, and what went wrong if anything did."""

    name = models.CharField(max_length=60, unique=True)
    at = models.DateTimeField()
    fault = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def beat(cls, name: str, fault: str = "") -> None:
        cls.objects.update_or_create(name=name, defaults={"at": timezone.now(), "fault": fault})
