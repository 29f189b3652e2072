"""What a complaint leads to: reports, and measures against the interference."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell
from interference.models.complaints import Complaint
from lvlt.audit.freezing import frozen
from lvlt.audit.tracking import Audited
from lvlt.language import gettext
from lvlt.mail.models import Document, OutgoingMessage


@frozen()
class Report(models.Model):
    """An Appendix 10 report as it was issued."""

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="reports")
    revision = models.PositiveSmallIntegerField()  # 0 for the first report
    issued_on = models.DateField()
    items = models.JSONField()
    measurement = models.PositiveSmallIntegerField()  # 0 if it went without readings
    median_dbuvm = models.FloatField(null=True)
    evidence_stands = models.BooleanField()
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    message = models.ForeignKey(OutgoingMessage, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["revision"]
        constraints = [
            models.UniqueConstraint(fields=["complaint", "revision"], name="one_revision")
        ]

    def __str__(self) -> str:
        if self.revision:
            return gettext("Appendix 10 report, revision %(number)s") % {"number": self.revision}
        return gettext("Appendix 10 report")


@frozen("OLD.told")
class Measure(Audited):
    """§3.5: something done to end the interference, by either Party."""

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="measures")
    taken_on = models.DateField(_("date"))
    cell = models.ForeignKey(Cell, models.PROTECT, null=True, related_name="+")
    cell_name = models.CharField(_("cell"), max_length=410, blank=True)
    action = models.TextField(_("what was done"))
    effect = models.TextField(_("effect"), blank=True)
    told = models.BooleanField(_("known to both Parties"), default=False)

    class Meta:
        ordering = ["taken_on", "pk"]

    def __str__(self) -> str:
        return gettext("measure of %(day)s") % {"day": self.taken_on.isoformat()}

    @property
    def audit_subject(self) -> Complaint:
        return self.complaint
