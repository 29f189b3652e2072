"""The words in which a cell is judged."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from lvlt.office.pages.presenting import Badge, Tone


class VerdictName(models.TextChoices):
    FREE_2_1 = "free_2_1", _("Free under §2.1")
    FREE_2_2 = "free_2_2", _("Free under §2.2")
    COORDINATE = "coordinate", _("Coordinate, §3.1")


class Standing(models.TextChoices):
    """The verdict, together with what coordination has made of it."""

    FREE = "free", _("Free")
    COORDINATE = "coordinate", _("Needs coordination")
    PENDING = "pending", _("Awaiting reply")
    COORDINATED = "coordinated", _("Coordinated")
    CONDITIONAL = "conditional", _("Coordinated on conditions")
    OVER_CONDITIONS = "over_conditions", _("Above the agreed power")
    NOT_AGREED = "not_agreed", _("Not agreed")
    OUTSIDE_BAND = "outside_band", _("Outside the band")
    LAPSED = "lapsed", _("Arrangement ended")
    UNASSESSED = "unassessed", _("Being assessed")
    RETIRED = "retired", _("Out of use")

    @property
    def allows_use(self) -> bool:
        return self in {Standing.FREE, Standing.COORDINATED, Standing.CONDITIONAL}

    @property
    def badge(self) -> Badge:
        tones = {
            Standing.COORDINATE: Tone.WARN,
            Standing.PENDING: Tone.BUSY,
            Standing.LAPSED: Tone.QUIET,
            Standing.UNASSESSED: Tone.QUIET,
            Standing.RETIRED: Tone.QUIET,
        }
        return Badge(self.label, Tone.GOOD if self.allows_use else tones.get(self, Tone.BAD))


class PciStanding(models.TextChoices):
    """Footnote 3: a wrong PCI is a breach only where both Parties' LTE centres align."""

    NOT_LTE = "not_lte", _("No PCI rule")
    OK = "ok", _("PCI allowed")
    WARNING = "warning", _("PCI warning")
    BREACH = "breach", _("PCI breach")

    @property
    def badge(self) -> Badge:
        tones = {"ok": Tone.GOOD, "warning": Tone.WARN, "breach": Tone.BAD}
        return Badge(self.label, tones.get(self.value, Tone.QUIET))
