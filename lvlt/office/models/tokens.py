"""What lets another program call the API in a user's name."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit.tracking import Audited


class ApiTokenQuerySet(models.QuerySet["ApiToken"]):
    def in_force(self) -> "ApiTokenQuerySet":
        return self.filter(revoked_on=None, valid_until__gte=timezone.localdate())


class ApiToken(Audited):
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", verbose_name=_("user")
    )
    name = models.CharField(_("name"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    role = models.CharField(_("role"), max_length=20)  # its user's, when it was made
    may_write = models.BooleanField(_("may import cell lists"), default=False)
    valid_until = models.DateField(_("Valid until"))  # the last day on which it works
    revoked_on = models.DateField(_("revoked on"), null=True)

    objects = ApiTokenQuerySet.as_manager()

    unaudited = ("sha256",)  # every Viewer reads the trail

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.valid_until < timezone.localdate()
