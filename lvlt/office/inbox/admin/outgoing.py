from __future__ import annotations

from datetime import date
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.formats import date_format, localize
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.clock import local_day
from lvlt.mail import outbox
from lvlt.mail.models import OutgoingMessage
from lvlt.office.inbox.admin.messages import Handling, MessageAdmin
from lvlt.office.models import Administration
from lvlt.office.pages.fields import PastDayField
from lvlt.office.pages.forms import StepForm, long_text
from lvlt.office.pages.presenting import Note, Tone
from lvlt.office.roles import RELEASE
from lvlt.office.text import Text

State = OutgoingMessage.State


class SentByHandForm(StepForm):
    explanation = _(
        "Record this only once the message has really left, with all its attachments. "
        "The time for a reply counts from this day."
    )
    sent_on = PastDayField(label=_("Sent on"), initial=timezone.localdate)

    def clean_sent_on(self) -> date:
        sent_on: date = self.cleaned_data["sent_on"]
        released_on, last_day = local_day(self.record.created_at), self.record.last_day
        if sent_on < released_on:
            text = gettext("The message was only released on %(day)s.")
            raise forms.ValidationError(text % {"day": date_format(released_on)})
        if last_day and sent_on > last_day:
            text = gettext("The message was not to be sent after %(day)s.")
            raise forms.ValidationError(text % {"day": date_format(last_day)})
        return sent_on


class ResendForm(StepForm):
    explanation = _("The very same message goes again, to the same address.")


class UndeliveredForm(StepForm):
    explanation = _(
        "For a message that left but never arrived. A clock that it started stops, "
        "and the message can be sent again."
    )
    error = long_text(_("How do we know?"))


class GiveUpForm(StepForm):
    explanation = _(
        "The message leaves the list of failed mail and can no longer be sent. "
        "The other Party has not received it, and it starts no clock."
    )


def _may_go_by_hand(message: OutgoingMessage) -> bool:
    return message.state in {State.QUEUED, State.FAILED} and not message.internal


def _may_go_again(message: OutgoingMessage) -> bool:
    too_late = message.last_day is not None and message.last_day < timezone.localdate()
    return message.state == State.FAILED and bool(settings.LVLT_SMTP) and not too_late


@admin.register(OutgoingMessage)
class OutboxAdmin(MessageAdmin):
    menu_rank = 20
    empty_text = _("Nothing has been sent yet. Letters appear here when an Approver releases them.")
    list_display = ["subject", "state_badge", "recipient", "created_at", "sent_on"]
    list_filter = ["state", "internal"]
    search_fields = ["subject", "recipient", "message_id"]
    tones = {
        State.QUEUED: Tone.WARN,
        State.SENDING: Tone.BUSY,
        State.SENT: Tone.GOOD,
        State.FAILED: Tone.BAD,
    }
    handlings = [
        Handling("resend", _("Send again"), ResendForm, outbox.resend, _may_go_again, RELEASE),
        Handling(
            "sent-by-hand",
            _("Record as sent by hand"),
            SentByHandForm,
            outbox.record_sent_by_hand,
            _may_go_by_hand,
        ),
        Handling(
            "undelivered",
            _("Record as not delivered"),
            UndeliveredForm,
            outbox.mark_failed,
            lambda message: message.state == State.SENT and not message.internal,
        ),
        Handling(
            "give-up",
            _("Give up sending"),
            GiveUpForm,
            outbox.cancel,
            lambda message: message.state == State.FAILED,
            RELEASE,
        ),
    ]

    def facts(self, record: OutgoingMessage) -> list[tuple[Text, object]]:
        return [
            (_("record"), self.links_to({record.about: record.about_label})),
            (_("from"), record.sender),
            (_("to"), record.recipient),
            (_("created"), record.created_at),
            (_("sent by hand") if record.sent_by_hand else _("sent on"), record.sent_on),
            (_("not to be sent after"), record.last_day),
            (_("attempts"), record.attempts or None),
            ("Message-ID", record.message_id),
        ]

    def notes(self, record: OutgoingMessage) -> list[Note]:
        words = {"error": record.error, "time": localize(timezone.localtime(record.due_at))}
        notes = []
        if record.state == State.FAILED:
            text = gettext("This message was not delivered: %(error)s")
            notes.append(Note(text % words, Tone.BAD))
        elif record.state == State.QUEUED and not settings.LVLT_SMTP:
            text = gettext(
                "No mail server is set. Download the message, send it from your own mail "
                "program, and then record that here. Until then it has not been sent."
            )
            notes.append(Note(text))
        elif record.state == State.QUEUED and record.error:
            text = gettext("The next attempt is at %(time)s. The last one failed: %(error)s")
            notes.append(Note(text % words))
        if _may_go_by_hand(record) and (now := Administration.theirs().email) != record.recipient:
            text = gettext(
                "The other Party's address is now %(address)s. To use it, download the message "
                "and send it by hand."
            )
            notes.append(Note(text % {"address": now}))
        return notes

    def page_context(self, request: HttpRequest, record: OutgoingMessage) -> dict[str, Any]:
        history = outbox.history_of(record).reverse()
        return super().page_context(request, record) | {"history": history}
