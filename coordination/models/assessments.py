from dataclasses import fields
from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.models.standing import VerdictName
from lvlt.arrangement.parties import Party
from lvlt.audit.freezing import frozen
from lvlt.formats.records import CellRecord, Technology, TransmitterRecord
from lvlt.office.models import Version
from lvlt.radio.prediction import Peak
from lvlt.radio.terrain import credit_for


def inputs_of(record: CellRecord) -> dict[str, Any]:
    """The stored form of a cell's parameters."""
    inputs = {f.name: getattr(record, f.name) for f in fields(record) if f.compare}
    return inputs | {
        "transmitters": [dict(vars(transmitter)) for transmitter in record.transmitters],
        "in_service": record.in_service and record.in_service.isoformat(),
    }


@frozen()
class Assessment(models.Model):
    """A prediction and its verdict, with everything that they rested on."""

    # Empty for a cell of an incoming request, which is not in the register until it is agreed.
    cell = models.ForeignKey("Cell", models.PROTECT, null=True, related_name="assessments")
    made_at = models.DateTimeField(_("assessed"), default=timezone.now)
    inputs = models.JSONField()

    method = models.CharField(_("method"), max_length=50)
    border_name = models.CharField(_("border data"), max_length=200)
    border_digest = models.CharField(max_length=64)
    line_distance_km = models.FloatField()
    terrain_offered = models.BooleanField()
    terrain_source = models.CharField(max_length=200, blank=True)
    terrain_digest = models.CharField(max_length=64, blank=True)  # release 0.1.0 kept none
    terrain_used = models.BooleanField()
    terrain_gaps = models.JSONField(default=list)
    border_dbuvm = models.FloatField(_("at the border (dBµV/m)"))
    line_dbuvm = models.FloatField(_("at the inner line (dBµV/m)"))
    peaks = models.JSONField()
    stated_border_dbuvm = models.FloatField(null=True)  # what the other Party's request predicts
    # Assessments sent for coordination with other parameters, whose field this one stays within.
    stays_within = models.JSONField(default=list)

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    synchronised = models.BooleanField(_("counts as synchronised"))
    verdict = models.CharField(_("verdict"), max_length=20, choices=VerdictName)
    pci_rule = models.CharField(max_length=20, blank=True)
    pci_ok = models.BooleanField(null=True)

    class Meta:
        verbose_name = _("assessment")
        verbose_name_plural = _("assessments")

    def __str__(self) -> str:
        return gettext("Assessment of %(cell)s") % {"cell": self.label}

    @property
    def label(self) -> str:
        return f"{self.inputs['station']} / {self.inputs['cell']}"

    @property
    def terrain_name(self) -> str:
        """What the other Party needs to know that it has the same ground."""
        is_named = self.terrain_used and self.terrain_digest
        return f"{self.terrain_source} (SHA-256 {self.terrain_digest})" if is_named else ""

    @property
    def terrain_credit(self) -> str:
        return credit_for(self.terrain_source) if self.terrain_used else ""

    @cached_property
    def record(self) -> CellRecord:
        inputs = self.inputs
        typed = {
            "country": Party(inputs["country"]),
            "technology": Technology(inputs["technology"]),
            "transmitters": tuple(TransmitterRecord(**t) for t in inputs["transmitters"]),
            "in_service": inputs["in_service"] and date.fromisoformat(inputs["in_service"]),
        }
        return CellRecord(**inputs | typed)

    @property
    def border_peak(self) -> Peak:
        return Peak(**self.peaks["border"])

    @property
    def line_peak(self) -> Peak:
        return Peak(**self.peaks["line"])
