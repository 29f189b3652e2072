from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from interference.models.complaints import Complaint
from lvlt.audit.freezing import frozen
from lvlt.language import gettext
from lvlt.mail.models import Document


@frozen()
class ReadingSet(models.Model):
    """Readings that were added together. Within a complaint they are numbered from 1, for good.

    They are kept as columns in one document and not as rows: the trail then vouches for every
    value, and a drive test is stored in an instant.
    """

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="reading_sets")
    # Readings taken after measures must not be mixed with those complained of.
    measurement = models.PositiveSmallIntegerField()
    first = models.PositiveIntegerField()
    last = models.PositiveIntegerField()
    columns = models.ForeignKey(Document, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["first"]
        constraints = [models.UniqueConstraint(fields=["complaint", "first"], name="one_numbering")]

    def __str__(self) -> str:
        return f"{self.first}–{self.last}"


@frozen()
class Correction(models.Model):
    """The right values of a reading that was mistyped, and that no letter had yet carried."""

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="corrections")
    number = models.PositiveIntegerField()
    columns = models.ForeignKey(Document, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["pk"]  # the last stands

    def __str__(self) -> str:
        return str(self.number)


class Exclusion(models.Model):
    """Readings that an officer left out. They stay in view, with the reason."""

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="exclusions")
    first = models.PositiveIntegerField()
    last = models.PositiveIntegerField()
    reason = models.CharField(_("reason"), max_length=200)
    from_their_report = models.BooleanField(default=False)
    corrected_as = models.PositiveIntegerField(null=True)  # the reading that took its place

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}–{self.last}"

    @property
    def reason_in_words(self) -> str:
        return mistyped(self.corrected_as) if self.corrected_as else self.reason


def mistyped(corrected_as: int) -> str:
    return gettext("mistyped, and corrected as no. %(number)s") % {"number": corrected_as}


class PendingFile(models.Model):
    """An upload between its preview and its confirmation. It is no part of the complaint yet."""

    complaint = models.ForeignKey(Complaint, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    mapping = models.JSONField(default=dict)
    defaults = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Equipment(models.Model):
    """A named antenna and cable. Readings keep a copy of the values, so these may change."""

    VALUES = ("antenna_factor_db", "gain_dbi", "cable_loss_db")

    name = models.CharField(max_length=200, unique=True)
    antenna_factor_db = models.FloatField(null=True)
    gain_dbi = models.FloatField(null=True)
    cable_loss_db = models.FloatField(null=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
