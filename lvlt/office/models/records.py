"""What the records of every app have in common."""

from collections.abc import Iterable
from typing import Any, ClassVar, Protocol

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.tracking import Audited, Changes
from lvlt.office.models.parties import Administration, Office, our_party
from lvlt.office.refusals import Refused
from lvlt.office.text import fold


class Direction(models.TextChoices):
    OUTGOING = "outgoing", _("Outgoing")
    INCOMING = "incoming", _("Incoming")


class Record(Audited):
    """Has a page of its own, an owner, and a place in the search."""

    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("owner"),
    )
    search_text = models.TextField(editable=False, default="")

    unaudited: ClassVar[tuple[str, ...]] = ("search_text",)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(f"admin:{self._meta.app_label}_{self._meta.model_name}_page", args=[self.pk])

    @property
    def is_editable(self) -> bool:
        return True

    def search_terms(self) -> Iterable[object]:
        return [self]

    def index_for_search(self, *more: str) -> None:
        """Each term stands between spaces, so that a whole term such as a PCI can be asked for."""
        terms = (str(term) for term in (*self.search_terms(), *more) if term not in (None, ""))
        self.search_text = f" {fold(' '.join(terms))} "

    def save_and_compare(self, *args: Any, **kwargs: Any) -> Changes:
        self.index_for_search()
        if self._state.adding and self.owner_id is None:
            self.owner = trail.current_actor()
        return super().save_and_compare(*args, **kwargs)


class Counter(models.Model):
    prefix = models.CharField(max_length=20, unique=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.prefix

    @staticmethod
    def prefix_for(letter: str, year: int) -> str:
        return f"{our_party()}-{letter}-{year}"

    @classmethod
    def next_reference(cls, letter: str) -> str:
        prefix = cls.prefix_for(letter, timezone.localdate().year)
        with trail.writing():
            counter = cls.objects.get_or_create(prefix=prefix)[0]
            counter.last += 1
            counter.save()
        return f"{prefix}-{counter.last:04d}"


def reason_after_the_end() -> str:
    ends_on = Office.current().ends_on
    if ends_on is None or timezone.localdate() < ends_on:
        return ""
    return gettext("The Arrangement ended on %(day)s (§4.2), so nothing new can be opened.") % {
        "day": date_format(ends_on)
    }


def refuse_after_the_end() -> None:
    if reason := reason_after_the_end():
        raise Refused(reason)


class Addressee(Protocol):
    @property
    def email(self) -> str: ...
    @property
    def addresses(self) -> list[str]: ...


class Correspondence(Record):
    """A matter with a reference. A subclass adds the django-fsm field `state`."""

    reference_letter: ClassVar[str]  # the C of LVA-C-2026-0001
    is_between_the_parties: ClassVar[bool] = True  # and not with an operator, or the Bureau

    reference = models.CharField(_("reference"), max_length=30, unique=True, editable=False)
    direction = models.CharField(
        _("direction"), max_length=10, choices=Direction, default=Direction.OUTGOING
    )
    their_reference = models.CharField(
        _("their reference"), max_length=100, blank=True, db_index=True
    )
    opened_on = models.DateField(_("opened"), default=timezone.localdate, editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.reference

    @property
    def addressee(self) -> Addressee:
        return Administration.theirs()

    @property
    def is_outgoing(self) -> bool:
        return self.direction == Direction.OUTGOING

    @property
    def is_incoming(self) -> bool:
        return self.direction == Direction.INCOMING

    @property
    def is_editable(self) -> bool:
        return getattr(self, "state", None) == "draft"

    @property
    def is_closed(self) -> bool:
        """Mail for a closed record gets no proposed step."""
        return False

    def search_terms(self) -> Iterable[object]:
        return [self.reference, self.their_reference]

    def save_and_compare(self, *args: Any, **kwargs: Any) -> Changes:
        if not self.reference:
            refuse_after_the_end()
            # A record of the past may bear a reference of our own form.
            while not self.reference or type(self)._default_manager.filter(
                reference=self.reference
            ):
                self.reference = Counter.next_reference(self.reference_letter)
        return super().save_and_compare(*args, **kwargs)


class Proof(models.Model):
    """A message as an Approver was shown it. On release, these very bytes are sent."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    fingerprint = models.CharField(max_length=64)
    quoted_head = models.CharField(max_length=64)
    raw = models.BinaryField()
    particulars = models.JSONField(default=dict)  # its number and signer, and what it answers
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.fingerprint
