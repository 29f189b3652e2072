from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lvlt.arrangement.clock import local_day
from lvlt.audit.freezing import frozen
from lvlt.audit.remarks import RemarkField
from lvlt.mail.models.documents import Document


class IncomingQuerySet(models.QuerySet["IncomingMessage"]):
    def concerning(self, key: str) -> "IncomingQuerySet":
        """Filed under that record, or waiting as if it belonged there."""
        further = FurtherFiling.objects.filter(about=key).values("message")
        return self.filter(models.Q(about=key) | models.Q(pk__in=further))

    def filed_under(self, key: str) -> "IncomingQuerySet":
        return self.concerning(key).filter(state=IncomingMessage.State.FILED)


@frozen(mutable=["state", "about", "about_label", "received_at", "from_other_party"])
class IncomingMessage(models.Model):
    class State(models.TextChoices):
        UNFILED = "unfiled", _("Unfiled")
        FILED = "filed", _("Filed")
        SET_ASIDE = "set_aside", pgettext_lazy("state", "Set aside")
        ARCHIVED = "archived", _("Archived")

    class Kind(models.TextChoices):
        LETTER = "letter", _("Message")
        FILE = "file", _("Uploaded file")
        AUTOMATIC = "automatic", _("Automatic answer")
        BOUNCE = "bounce", _("Bounce")
        DELAY = "delay", _("Delay warning")
        RECEIPT = "receipt", _("Delivery or read receipt")
        OWN = "own", _("Copy of our own message")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.LETTER)
    raw = models.ForeignKey(Document, models.PROTECT, related_name="+")
    sha256 = models.CharField(max_length=64, unique=True)
    message_id = models.CharField("Message-ID", max_length=250, blank=True, db_index=True)
    sender = models.CharField(_("from"), max_length=254, blank=True)
    from_other_party = models.BooleanField(_("known sender"), default=False)
    # Someone else passes on, or quotes, what this address of the other Party wrote.
    forwarded_from = models.CharField(_("forwarded from"), max_length=254, blank=True)
    subject = models.TextField(_("subject"), blank=True)
    body = models.TextField(_("text"), blank=True)
    attachments = models.ManyToManyField(Document, related_name="+")
    payload = models.JSONField(default=dict, blank=True)
    # Every reference such as LVA-C-2026-0001 that it quotes anywhere, between spaces.
    references = models.TextField(blank=True)
    # Why it was not read in full: a `Problem` and the name of a file, for each.
    problems = models.JSONField(default=list, blank=True)
    received_at = models.DateTimeField(_("received"), db_index=True)

    state = models.CharField(
        _("state"), max_length=20, choices=State, default=State.UNFILED, db_index=True
    )
    # While unfiled, the record that the message seems to belong to.
    about = models.CharField(max_length=80, blank=True, db_index=True)
    about_label = models.CharField(_("record"), max_length=200, blank=True)

    objects = IncomingQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("incoming message")
        verbose_name_plural = _("inbox")

    def __str__(self) -> str:
        return self.subject or self.raw.name

    def get_absolute_url(self) -> str:
        return reverse("admin:mail_incomingmessage_page", args=[self.pk])

    @property
    def received_on(self) -> date:
        return local_day(self.received_at)

    def filings(self) -> dict[str, str]:
        """The key and the label of each record under which it is filed."""
        if self.state != self.State.FILED:
            return {}
        further = self.further_filings.order_by("pk").values_list("about", "about_label")
        return {self.about: self.about_label} | dict(further)

    def data_of(self, kind: str) -> dict[str, Any]:
        """What another installation attached, if it is of this kind. Nothing vouches for it."""
        data = self.payload.get("data") if self.payload.get("kind") == kind else None
        return data if isinstance(data, dict) else {}


class FurtherFiling(models.Model):
    """One letter may answer several requests. The message itself names only the first."""

    message = models.ForeignKey(IncomingMessage, models.PROTECT, related_name="further_filings")
    about = models.CharField(max_length=80, db_index=True)
    about_label = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.about_label


class Mailbox(models.Model):
    """The one row that says how far the IMAP mailbox has been read."""

    # When the last complete reading began: all that had arrived by then is stored.
    read_at = models.DateTimeField(null=True, blank=True)
    error = RemarkField(blank=True)
    identity = models.TextField(blank=True)  # of the folder in which `last_uid` counts
    last_uid = models.BigIntegerField(default=0)
    # Since `read_at`: messages that left the folder unread, less those that turned up in others.
    unaccounted = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return "IMAP"


class OtherFolder(models.Model):
    """How far another folder of the mailbox has been searched."""

    identity = models.TextField(unique=True)
    last_uid = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.identity
