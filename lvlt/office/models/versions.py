from collections.abc import Callable
from copy import copy
from datetime import date
from functools import cached_property

from django.core.validators import BaseValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.bands import Band
from lvlt.arrangement.parties import Party
from lvlt.arrangement.terms import PciSet, Terms
from lvlt.audit.freezing import frozen
from lvlt.audit.prepared import prepared
from lvlt.audit.rereading import read_once
from lvlt.audit.tracking import Audited
from lvlt.language import gettext
from lvlt.office.models.parties import Office


def _within(lowest: float, highest: float) -> list[BaseValidator]:
    return [MinValueValidator(lowest), MaxValueValidator(highest)]


FREQUENCY = _within(2000, 3000)
LEVEL = _within(0, 120)
DAYS = _within(1, 365)


class TermsFields(models.Model):
    band_low_mhz = models.FloatField(_("band from (MHz)"), validators=FREQUENCY)
    band_high_mhz = models.FloatField(_("band to (MHz)"), validators=FREQUENCY)
    border_dbuvm = models.FloatField(_("§2.1 level at the border (dBµV/m)"), validators=LEVEL)
    synchronised_border_dbuvm = models.FloatField(
        _("§2.2 level at the border (dBµV/m)"), validators=LEVEL
    )
    synchronised_line_dbuvm = models.FloatField(
        _("§2.2 level at the inner line (dBµV/m)"), validators=LEVEL
    )
    line_distance_km = models.FloatField(
        _("§2.2 distance of the inner line (km)"), validators=_within(0.5, 50)
    )
    pci_dbuvm = models.FloatField(_("§2.3 level for any PCI (dBµV/m)"), validators=LEVEL)
    synchronised_pci_dbuvm = models.FloatField(
        _("§2.4 level for any PCI (dBµV/m)"), validators=LEVEL
    )
    reply_days = models.PositiveSmallIntegerField(_("§3.2 days to reply"), validators=DAYS)
    reminder_days = models.PositiveSmallIntegerField(
        _("§3.2 days after the reminder"), validators=DAYS
    )
    pci_sets = models.JSONField(_("preferential PCI sets"))  # [name, first, last, Party] each

    class Meta:
        abstract = True

    @cached_property
    def terms(self) -> Terms:
        return Terms(
            band=Band.between(self.band_low_mhz, self.band_high_mhz),
            border_dbuvm=self.border_dbuvm,
            synchronised_border_dbuvm=self.synchronised_border_dbuvm,
            synchronised_line_dbuvm=self.synchronised_line_dbuvm,
            line_distance_km=self.line_distance_km,
            pci_dbuvm=self.pci_dbuvm,
            synchronised_pci_dbuvm=self.synchronised_pci_dbuvm,
            reply_days=self.reply_days,
            reminder_days=self.reminder_days,
            pci_sets=tuple(
                PciSet(name, first, last, Party(party))
                for name, first, last, party in self.pci_sets
            ),
        )


TERM_FIELDS = [field.name for field in TermsFields._meta.fields]


@frozen()
class Version(TermsFields, Audited):
    """Terms to which both Parties have consented (§4.1, §5.1)."""

    number = models.PositiveSmallIntegerField(_("number"), unique=True)
    effective_on = models.DateField(_("in force from"))

    class Meta:
        ordering = ["number"]
        verbose_name = _("version of the Arrangement")
        verbose_name_plural = _("versions of the Arrangement")

    def __str__(self) -> str:
        return gettext("Version %(number)s") % {"number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("admin:office_version_page", args=[self.pk])

    @property
    def predecessor(self) -> "Version | None":
        earlier = Version.objects.filter(effective_on__lte=self.effective_on).exclude(
            effective_on=self.effective_on, number__gte=self.number
        )
        return earlier.order_by("effective_on", "number").last()

    @classmethod
    def on(cls, day: date | None = None) -> "Version":
        """The terms of that day, or of today. Before the first version, the first; after the end,
        the last that came into force.
        """
        return cls.by_day()(day or timezone.localdate())

    @classmethod
    def by_day(cls) -> Callable[[date], "Version"]:
        """`on`, for many days with one query."""
        latest_first = list(map(copy, _in_force_latest_first()))
        first = latest_first[-1] if latest_first else cls.objects.earliest("number")
        return lambda day: next((v for v in latest_first if v.effective_on <= day), first)


@read_once
@prepared
def _in_force_latest_first() -> models.QuerySet[Version]:
    ended = models.Exists(Office.objects.filter(ends_on__lte=models.OuterRef("effective_on")))
    return Version.objects.filter(~ended).order_by("-effective_on", "-number")
