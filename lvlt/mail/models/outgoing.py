from collections.abc import Sequence

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit.freezing import frozen
from lvlt.audit.remarks import RemarkField
from lvlt.mail.models.documents import Document


@frozen(
    mutable=[
        *("state", "attempts", "due_at", "sent_on", "sent_by_hand", "error"),
        *("edition", "signed", "sender", "recipient", "copies"),  # by `lvlt.mail.editions`
    ]
)
class OutgoingMessage(models.Model):
    class State(models.TextChoices):
        UNSIGNED = "unsigned", _("Waiting for a signature")
        QUEUED = "queued", _("Waiting to be sent")
        SENDING = "sending", _("Being sent")
        SENT = "sent", _("Sent")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("No longer needed")

    about = models.CharField(max_length=80, blank=True, db_index=True)
    about_label = models.CharField(_("record"), max_length=200, blank=True)
    purpose = models.CharField(max_length=60)
    internal = models.BooleanField(_("internal message"), default=False)
    message_id = models.CharField("Message-ID", max_length=250, unique=True)
    sender = models.CharField(_("from"), max_length=254)
    recipient = models.CharField(_("to"), max_length=254)
    copies = models.TextField(_("copies to"), blank=True, default="")  # as in the header Cc
    number = models.CharField(_("letter number"), max_length=80, blank=True, default="")
    subject = models.TextField(_("subject"))
    body = models.TextField(_("text"))
    raw = models.ForeignKey(Document, models.PROTECT, related_name="+")  # as released
    # The message once it is signed or readdressed, and the signed file in it.
    edition = models.ForeignKey(Document, models.PROTECT, null=True, blank=True, related_name="+")
    signed = models.ForeignKey(Document, models.PROTECT, null=True, blank=True, related_name="+")
    attachments = models.ManyToManyField(Document, related_name="+")
    quoted_head = models.CharField(max_length=64, blank=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    last_day = models.DateField(_("not to be sent after"), null=True, blank=True)

    state = models.CharField(_("state"), max_length=20, choices=State, default=State.QUEUED)
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    # When it is next tried; while it is being sent, when that worker's claim lapses.
    due_at = models.DateTimeField(default=timezone.now)
    sent_on = models.DateField(_("sent on"), null=True, blank=True)
    sent_by_hand = models.BooleanField(_("sent by hand"), default=False)
    error = RemarkField(_("last error"), blank=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state", "due_at"])]
        constraints = [
            models.UniqueConstraint(
                fields=["number"], condition=~models.Q(number=""), name="one_letter_a_number"
            )
        ]
        verbose_name = _("outgoing message")
        verbose_name_plural = _("outbox")

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("admin:mail_outgoingmessage_page", args=[self.pk])

    @property
    def current(self) -> Document:
        """The bytes that go, or went."""
        return self.edition or self.raw

    @property
    def recipients(self) -> list[str]:
        return [self.recipient, *filter(None, self.copies.split(", "))]

    def is_addressed(self, sender: str, recipients: Sequence[str]) -> bool:
        return (self.sender, self.recipients) == (sender, list(recipients))

    @property
    def letter_pdf(self) -> Document | None:
        """As released. A letter's PDF is its first attachment."""
        return self.attachments.first()

    @property
    def may_go_by_hand(self) -> bool:
        return self.state in {self.State.QUEUED, self.State.FAILED} and not self.internal

    @property
    def has_come_to_nothing(self) -> bool:
        return self.state in {self.State.FAILED, self.State.CANCELLED}
