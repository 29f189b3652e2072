import re
from copy import copy
from datetime import date
from functools import cache

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.core.validators import MaxValueValidator, MinValueValidator, validate_email
from django.db import models
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.close_calls import Margins
from lvlt.arrangement.parties import Party
from lvlt.audit import trail
from lvlt.audit.freezing import frozen
from lvlt.audit.prepared import first, prepared
from lvlt.audit.rereading import read_once
from lvlt.audit.tracking import Audited
from lvlt.mail.models import Document
from lvlt.office.models.terrain import StoredTerrain


class Country(models.TextChoices):
    LVA = "LVA", _("Latvia")
    LTU = "LTU", _("Lithuania")


class WrongParty(CommandError):
    """LVLT_PARTY is missing at the first start, or contradicts the database."""


SERIAL = re.compile(r"\{(n{1,8})\}")  # in the pattern of letter numbers


def addresses_in(text: str) -> list[str]:
    return text.replace(",", " ").replace(";", " ").split()


def validate_addresses(text: str) -> None:
    for address in addresses_in(text):
        try:
            validate_email(address)
            address.encode("ascii")
        except (ValidationError, UnicodeError) as error:
            message = _("%(address)s is not an e-mail address.")
            raise ValidationError(message, params={"address": address}) from error


def validate_number_pattern(pattern: str) -> None:
    rest, serials = SERIAL.subn("", pattern.replace("{year}", "").replace("{reference}", ""))
    if serials != 1 or "{" in rest or "}" in rest or not rest.isprintable():
        raise ValidationError(
            _("The pattern needs {n} once, and may also have {year} and {reference}.")
        )


class Administration(Audited):
    party = models.CharField(_("Party"), max_length=3, choices=Country, unique=True)
    name = models.CharField(
        _("name"), max_length=200, help_text=_("In English, as it appears in letters.")
    )
    email = models.EmailField(_("e-mail address"), blank=True)
    copy_addresses = models.TextField(
        _("further addresses"),
        blank=True,
        default="",
        validators=[validate_addresses],
        help_text=_("One on each line. Each gets a copy of every letter to this Party."),
    )
    other_senders = models.TextField(
        _("other known senders"),
        blank=True,
        help_text=_("One address, or one domain such as @example.org, on each line."),
    )
    postal_address = models.TextField(_("postal address"), blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("Party")
        verbose_name_plural = _("Parties")

    def __str__(self) -> str:
        return self.name

    @property
    def addresses(self) -> list[str]:
        """The main one first, and each once."""
        distinct: dict[str, str] = {}
        for address in (self.email, *addresses_in(self.copy_addresses)):
            distinct.setdefault(address.lower(), address)
        return list(distinct.values())

    def writes_from(self, address: str) -> bool:
        """A domain counts only whole: @example.org is neither bad-example.org nor a.example.org."""
        known = {self.email.lower(), *self.other_senders.lower().replace(",", " ").split()}
        known.update(address.lower() for address in self.addresses)
        domain = address.lower().rpartition("@")[2]
        return "@" in address and bool({address.lower(), domain, f"@{domain}"} & known - {""})

    @classmethod
    def ours(cls) -> "Administration":
        return cls.objects.get(party=our_party())

    @classmethod
    def theirs(cls) -> "Administration":
        return cls.objects.get(party=our_party().other)


@frozen(fields=["party"])
class Office(Audited):
    """The one row that says whose installation this is, with that office's own settings."""

    party = models.CharField(_("Party"), max_length=3, choices=Country, editable=False)
    follow_up_days = models.PositiveSmallIntegerField(
        _("days of silence before a follow-up"),
        default=14,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
        help_text=_("For complaints. Article 15 sets no period, so this one is the office's own."),
    )
    evidence_distance_km = models.FloatField(
        _("readings count up to (km from the border)"),
        default=1.0,
        validators=[MinValueValidator(0.01), MaxValueValidator(50)],
    )
    border_area_km = models.FloatField(
        _("width of the border area (km)"),
        default=30.0,
        validators=[MinValueValidator(1), MaxValueValidator(400)],
        help_text=_("LTE and synchronised cells this close to the border call for a notice."),
    )
    border = models.ForeignKey(
        Document, models.PROTECT, null=True, blank=True, verbose_name=_("official border line")
    )
    number_pattern = models.CharField(
        _("pattern of letter numbers"),
        max_length=40,
        blank=True,
        default="",
        validators=[validate_number_pattern],
        help_text=_(
            "Such as 4.1-2/{year}/{n}. {n} counts on from the highest number of that shape, and "
            "{nnnn} has four digits. If empty, letters are counted within their record."
        ),
    )
    logo = models.ForeignKey(
        Document, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("logo")
    )
    signs_letters = models.BooleanField(
        _("letters wait for a signature"),
        default=False,
        help_text=_(
            "A released letter goes once it is signed with the office's own tool and uploaded. "
            "The automatic reminder never waits."
        ),
    )
    four_eyes = models.BooleanField(
        _("four eyes"), default=False, help_text=_("Whoever prepared a letter may not release it.")
    )
    terrain = models.ForeignKey(
        StoredTerrain, models.PROTECT, null=True, blank=True, verbose_name=_("terrain")
    )
    close_call_db = models.FloatField(
        _("close call without terrain: margin under (dB)"),
        default=Margins.without_terrain_db,
        validators=[MinValueValidator(0), MaxValueValidator(30)],
        help_text=_("A free verdict or a free choice of PCI with less margin is pointed out."),
    )
    close_call_with_terrain_db = models.FloatField(
        _("close call with terrain: margin under (dB)"),
        default=Margins.with_terrain_db,
        validators=[MinValueValidator(0), MaxValueValidator(30)],
    )
    ends_on = models.DateField(
        _("first day without the Arrangement"), null=True, blank=True, editable=False
    )

    class Meta:
        verbose_name = _("office settings")
        verbose_name_plural = _("office settings")
        permissions = [
            ("read", "Read every record"),
            ("prepare", "Prepare and record"),
            ("release", "Release to the other Party"),
            ("administer", "Administer users"),
        ]

    def __str__(self) -> str:
        return self.party

    @property
    def margins(self) -> Margins:
        return Margins(self.close_call_db, self.close_call_with_terrain_db)

    def has_ended_by(self, day: date) -> bool:
        return self.ends_on is not None and day >= self.ends_on

    @staticmethod
    def check_party(stored: str | None) -> None:
        wanted = settings.LVLT_PARTY
        if wanted and wanted not in Country.values:
            raise WrongParty(f"LVLT_PARTY must be LVA or LTU, not {wanted!r}.")
        if wanted and stored and wanted != stored:
            raise WrongParty(
                f"This database belongs to {stored}, but LVLT_PARTY is {wanted}. "
                "One installation serves one Party: use another data directory or database."
            )

    @classmethod
    def current(cls) -> "Office":
        """Stores the Party at the first start, and refuses another ever after."""
        office = copy(first(_offices()))
        if office is None:
            cls.check_party(None)
            if not settings.LVLT_PARTY:
                raise WrongParty("At the first start, set LVLT_PARTY to LVA or LTU.")
            with trail.writing():
                office = cls.objects.first() or cls.objects.create(party=settings.LVLT_PARTY)
        cls.check_party(office.party)
        return office


@cache
def our_party() -> Party:
    return Party(Office.current().party)


_offices = read_once(prepared(lambda: Office.objects.order_by("pk")[:1]))
