"""A station is a site; a cell is one carrier in one sector; its transmitters add as powers."""

from collections.abc import Iterable
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from coordination.models.standing import PciStanding, Standing, VerdictName
from lvlt.arrangement.bands import Band
from lvlt.arrangement.parties import Party
from lvlt.audit.freezing import frozen
from lvlt.audit.tracking import Audited, Changes
from lvlt.formats.records import CellRecord, Technology, TransmitterRecord
from lvlt.language import gettext
from lvlt.mail.models import Document
from lvlt.office.geography import current_border
from lvlt.office.models import Administration, Record, our_party
from lvlt.office.models.parties import Country, addresses_in, validate_addresses
from lvlt.office.pages.presenting import Badge
from lvlt.radio.border import Border
from lvlt.radio.emitter import Pattern

if TYPE_CHECKING:
    from coordination.models.assessments import Assessment

LANGUAGE_OF = {Party.LVA: "lv", Party.LTU: "lt"}


class Operator(Record):
    name = models.CharField(_("name"), max_length=200, unique=True)
    contact = models.CharField(_("contact person"), max_length=200, blank=True, default="")
    emails = models.TextField(
        _("e-mail addresses"),
        blank=True,
        default="",
        validators=[validate_addresses],
        help_text=_("One on each line. Statements go to the first, with a copy to the others."),
    )
    postal_address = models.TextField(_("postal address"), blank=True, default="")
    language = models.CharField(
        _("language"),
        max_length=2,
        choices=settings.LANGUAGES,
        blank=True,
        default="",
        help_text=_("Of its statements. Empty: the language of this country."),
    )
    # After a merger or a renaming. It is never one that has a successor itself.
    successor = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="predecessors",
        verbose_name=_("now called"),
    )

    class Meta:
        ordering = ["name"]
        verbose_name = _("operator")
        verbose_name_plural = _("operators")

    def __str__(self) -> str:
        return self.name

    @property
    def present(self) -> "Operator":
        return self.successor or self

    @property
    def is_editable(self) -> bool:
        return self.successor_id is None

    @property
    def addresses(self) -> list[str]:
        return list({address.lower(): address for address in addresses_in(self.emails)}.values())

    @property
    def email(self) -> str:
        return next(iter(self.addresses), "")

    @property
    def written_in(self) -> str:
        return self.language or LANGUAGE_OF[our_party()]

    def doubt_about_addresses(self) -> str:
        """Its cells must not reach the other Party, nor its answers pass for theirs."""
        if address := next(filter(Administration.theirs().writes_from, self.addresses), None):
            return gettext("%(address)s is an address of the other Party.") % {"address": address}
        return ""

    def search_terms(self) -> Iterable[object]:
        return [self.name, self.contact]


class Station(Record):
    name = models.CharField(_("name"), max_length=200)
    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="stations", verbose_name=_("operator")
    )
    country = models.CharField(_("country"), max_length=3, choices=Country, editable=False)
    latitude = models.FloatField(_("latitude"))
    longitude = models.FloatField(_("longitude"))
    border_km = models.FloatField(editable=False)

    unaudited = ("search_text", "border_km")

    class Meta:
        constraints = [
            # With the position, as the other Party's requests may name two sites alike.
            models.UniqueConstraint(
                fields=["name", "operator", "country", "latitude", "longitude"], name="one_station"
            )
        ]
        verbose_name = _("station")
        verbose_name_plural = _("stations")

    def __str__(self) -> str:
        return self.name

    @property
    def is_ours(self) -> bool:
        return self.country == our_party()

    @property
    def is_editable(self) -> bool:
        """The other Party's stations are as their requests gave them."""
        return self.is_ours

    def search_terms(self) -> Iterable[object]:
        return [self.name, self.operator]

    def derive(self, border: Border) -> None:
        self.border_km = border.distance_km(self.latitude, self.longitude)

    def save_and_compare(self, *args: Any, **kwargs: Any) -> Changes:
        self.derive(current_border())
        return super().save_and_compare(*args, **kwargs)


class FormerName(Audited):
    """How lists called a station before it was sold or renamed."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="former_names")
    operator = models.ForeignKey(
        Operator, models.CASCADE, related_name="+", verbose_name=_("operator")
    )
    name = models.CharField(_("name"), max_length=200)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("former name")
        verbose_name_plural = _("former names")

    def __str__(self) -> str:
        return f"{self.name} ({self.operator})"


@frozen(mutable=["owner"])
class AntennaPattern(Record):
    """Never changes, because assessments name it as one of their inputs."""

    name = models.CharField(
        _("name"),
        max_length=200,
        unique=True,
        help_text=_("Cell lists give this name in the column antenna_pattern."),
    )
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    frequency_mhz = models.FloatField(_("frequency (MHz)"), null=True, blank=True)
    gain_dbi = models.FloatField(_("gain (dBi)"), null=True, blank=True)
    horizontal_db = models.JSONField()
    vertical_db = models.JSONField()

    unaudited = ("search_text", "horizontal_db", "vertical_db")

    class Meta:
        ordering = ["name"]
        verbose_name = _("antenna pattern")
        verbose_name_plural = _("antenna patterns")

    def __str__(self) -> str:
        return self.name

    @property
    def is_editable(self) -> bool:
        return False

    @cached_property
    def pattern(self) -> Pattern:
        return Pattern(tuple(self.horizontal_db), tuple(self.vertical_db))

    @classmethod
    def used_by(cls, records: Iterable[CellRecord]) -> dict[str, Pattern]:
        """The argument for `CellRecord.emitter`."""
        names = {t.antenna_pattern for record in records for t in record.transmitters} - {""}
        used = cls.objects.filter(name__in=names) if names else []
        return {stored.name: stored.pattern for stored in used}


class CellQuerySet(models.QuerySet["Cell"]):
    def ours(self) -> "CellQuerySet":
        return self.filter(station__country=our_party())

    def theirs(self) -> "CellQuerySet":
        return self.filter(station__country=our_party().other)

    def in_use(self) -> "CellQuerySet":
        return self.filter(retired=False)

    def changed(self) -> "CellQuerySet":
        """Those whose standing moved by no doing of an officer's, until one has looked."""
        return self.filter(was_standing__in=Standing.values).exclude(standing=Standing.UNASSESSED)

    def overlapping(self, band: Band) -> "CellQuerySet":
        half = models.F("bandwidth_mhz") / 2 - 0.0005  # blocks that only touch do not overlap
        return self.filter(
            frequency_mhz__gt=band.low_mhz - half, frequency_mhz__lt=band.high_mhz + half
        )

    def assessed(self) -> "CellQuerySet":
        """With `cell.assessment.record`, which has all of a cell's parameters, in one query."""
        return self.exclude(assessment=None).select_related("station__operator", "assessment")


class Cell(Record):
    station = models.ForeignKey(
        Station, models.PROTECT, related_name="cells", verbose_name=_("station")
    )
    name = models.CharField(_("cell"), max_length=200)
    frequency_mhz = models.FloatField(_("centre frequency (MHz)"))
    bandwidth_mhz = models.FloatField(_("block size (MHz)"))
    technology = models.CharField(
        _("technology"),
        max_length=10,
        choices=[("LTE", "LTE"), ("NR", "NR"), ("other", _("other"))],
        default="LTE",
    )
    pci = models.PositiveSmallIntegerField("PCI", null=True, blank=True)
    synchronised = models.BooleanField(
        _("declared synchronised"),
        default=False,
        help_text=_("Counts only while §2.6 notices of both Parties cover the whole block."),
    )
    coverage_km = models.FloatField(_("coverage radius (km)"), null=True, blank=True)
    in_service = models.DateField(_("entry into service"), null=True, blank=True)
    retired = models.BooleanField(_("out of use"), default=False)
    from_history = models.BooleanField(
        _("known only from earlier cases"), default=False, editable=False
    )
    notice_reference = models.CharField(
        _("T12 reference"), max_length=200, blank=True, editable=False, db_index=True
    )

    # Kept up to date by coordination.register.judging.
    assessment = models.ForeignKey(
        "Assessment", models.PROTECT, null=True, editable=False, related_name="+"
    )
    verdict = models.CharField(_("verdict"), max_length=20, choices=VerdictName, editable=False)
    standing = models.CharField(
        _("standing"),
        max_length=20,
        choices=Standing,
        default=Standing.UNASSESSED,
        editable=False,
        db_index=True,
    )
    pci_standing = models.CharField(
        _("PCI verdict"),
        max_length=20,
        choices=PciStanding,
        default=PciStanding.NOT_LTE,
        editable=False,
        db_index=True,
    )
    was_standing = models.CharField(max_length=20, choices=Standing, editable=False, db_index=True)
    was_pci_standing = models.CharField(max_length=20, choices=PciStanding, editable=False)

    objects = CellQuerySet.as_manager()
    is_close_call = False  # not stored: a list marks the cells that it shows

    JUDGED = (
        "assessment",
        "verdict",
        "standing",
        "pci_standing",
        "was_standing",
        "was_pci_standing",
    )
    unaudited = ("search_text", *JUDGED)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "name"], name="one_cell")]
        verbose_name = _("cell")
        verbose_name_plural = _("cells")

    def __str__(self) -> str:
        return f"{self.station.name} / {self.name}"

    @property
    def is_editable(self) -> bool:
        return self.station.is_ours

    @property
    def assessed(self) -> "Assessment":
        """Only while a cell is being stored has it no assessment."""
        assert self.assessment is not None
        return self.assessment

    @property
    def block(self) -> Band:
        return Band.channel(self.frequency_mhz, self.bandwidth_mhz)

    @property
    def may_go_on_air(self) -> bool:
        return Standing(self.standing).allows_use and self.pci_standing != PciStanding.BREACH

    @property
    def standing_badge(self) -> Badge:
        return Standing(self.standing).badge

    @property
    def pci_badge(self) -> Badge | None:
        is_lte = self.pci_standing != PciStanding.NOT_LTE
        return PciStanding(self.pci_standing).badge if is_lte else None

    def search_terms(self) -> Iterable[object]:
        pci = None if self.pci is None else f"PCI {self.pci}"
        return [self.station.name, self.name, self.station.operator, pci, self.notice_reference]

    def as_record(self) -> CellRecord:
        station = self.station
        return CellRecord(
            station=station.name,
            cell=self.name,
            operator=station.operator.name,
            country=Party(station.country),
            latitude=station.latitude,
            longitude=station.longitude,
            frequency_mhz=self.frequency_mhz,
            bandwidth_mhz=self.bandwidth_mhz,
            technology=Technology(self.technology),
            pci=self.pci,
            synchronised=self.synchronised,
            transmitters=tuple(t.as_record() for t in self.transmitters.all()),
            coverage_km=self.coverage_km,
            in_service=self.in_service,
        )


class Transmitter(Audited):
    cell = models.ForeignKey(Cell, models.CASCADE, related_name="transmitters")
    erp_dbw = models.FloatField(
        _("e.r.p. (dBW)"), help_text=_("In the main beam, over the whole block.")
    )
    antenna_height_m = models.FloatField(_("antenna height above ground (m)"))
    effective_height_m = models.FloatField(_("effective height (m)"), null=True, blank=True)
    azimuth_deg = models.FloatField(
        _("azimuth (°)"), null=True, blank=True, help_text=_("Empty: omnidirectional.")
    )
    beamwidth_deg = models.FloatField(_("beamwidth (°)"), null=True, blank=True)
    downtilt_deg = models.FloatField(
        _("downtilt (°)"),
        null=True,
        blank=True,
        help_text=_("Down is positive. With a pattern, the mechanical tilt only."),
    )
    vertical_beamwidth_deg = models.FloatField(_("vertical beamwidth (°)"), null=True, blank=True)
    antenna_pattern = models.ForeignKey(
        AntennaPattern,
        models.PROTECT,
        to_field="name",
        null=True,
        blank=True,
        related_name="transmitters",
        verbose_name=_("antenna pattern"),
    )
    polarisation = models.CharField(_("polarisation"), max_length=200, blank=True)
    gain_dbi = models.FloatField(_("gain (dBi)"), null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("transmitter")
        verbose_name_plural = _("transmitters")

    def __str__(self) -> str:
        return gettext("antenna at %(height)s m") % {"height": f"{self.antenna_height_m:g}"}

    @property
    def audit_subject(self) -> Cell:
        return self.cell

    def as_record(self) -> TransmitterRecord:
        values = {f.name: self.serializable_value(f.name) for f in fields(TransmitterRecord)}
        values["antenna_pattern"] = self.antenna_pattern_id or ""
        return TransmitterRecord(**values)
