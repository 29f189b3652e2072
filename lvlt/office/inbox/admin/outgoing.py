from __future__ import annotations

from datetime import date
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.formats import date_format, localize
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.clock import local_day
from lvlt.mail import editions, outbox, signatures
from lvlt.mail.models import OutgoingMessage
from lvlt.office.inbox.admin.messages import Handling, MessageAdmin
from lvlt.office.models import Office
from lvlt.office.pages.downloads import download
from lvlt.office.pages.fields import PastDayField, UploadField
from lvlt.office.pages.forms import StepForm, long_text
from lvlt.office.pages.presenting import Link, Note, Tone
from lvlt.office.roles import PREPARE, RELEASE
from lvlt.office.text import Text
from lvlt.office.workflow.addressing import is_misaddressed, readdress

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
    explanation = _("The same message goes again, to the present addresses of its addressee.")


class ReaddressForm(StepForm):
    explanation = _(
        "The message gets the addressee's present addresses. The letter in it stays as released."
    )


class SignedForm(StepForm):
    explanation = _(
        "lvlt checks that the file holds exactly the letter that was released, and then it goes. "
        "It does not judge whether the signature is valid, or whose it is: check that in the tool "
        "with which you sign."
    )
    file = UploadField(label=_("Signed letter"), help_text=_("A signed PDF, .edoc or .asice."))

    def clean_file(self) -> signatures.Signed:
        released = outbox.files_of(outbox.parse_own(self.record.raw.read()))
        try:
            return signatures.examine(self.cleaned_data["file"], released)
        except signatures.NotAsReleased as error:
            raise forms.ValidationError(str(error)) from error

    def arguments(self) -> dict[str, Any]:
        signed = self.cleaned_data["file"]
        return {"signed": signed.file, "replacing": signed.replacing}


class WaiverForm(StepForm):
    explanation = _("The office no longer signs its letters. This one goes as it was released.")


class UndeliveredForm(StepForm):
    explanation = _(
        "For a message that left but never arrived. A clock that it started stops, "
        "and the message can be sent again."
    )
    error = long_text(_("How do we know?"))


class GiveUpForm(StepForm):
    explanation = _(
        "The message can no longer be sent. "
        "Its addressee has not received it, and it starts no clock."
    )


def _send_again(message: OutgoingMessage) -> bool:
    readdress(message)
    return outbox.resend(message)


def _is_unsigned(message: OutgoingMessage) -> bool:
    return message.state == State.UNSIGNED


def _may_go_again(message: OutgoingMessage) -> bool:
    too_late = message.last_day is not None and message.last_day < timezone.localdate()
    return message.state == State.FAILED and bool(settings.LVLT_SMTP) and not too_late


@admin.register(OutgoingMessage)
class OutboxAdmin(MessageAdmin):
    menu_rank = 20
    empty_text = _("Nothing has been sent yet. Letters appear here when an Approver releases them.")
    list_display = ["subject", "state_badge", "number", "recipient", "created_at", "sent_on"]
    list_filter = ["state", "internal"]
    search_fields = ["subject", "number", "recipient", "message_id"]
    tones = {
        State.UNSIGNED: Tone.WARN,
        State.QUEUED: Tone.WARN,
        State.SENDING: Tone.BUSY,
        State.SENT: Tone.GOOD,
        State.FAILED: Tone.BAD,
    }
    handlings = [
        Handling("resend", _("Send again"), ResendForm, _send_again, _may_go_again, RELEASE),
        Handling(
            "sent-by-hand",
            _("Record as sent by hand"),
            SentByHandForm,
            outbox.record_sent_by_hand,
            lambda message: message.may_go_by_hand,
        ),
        Handling(
            "sign",
            _("Upload the signed letter"),
            SignedForm,
            editions.sign,
            _is_unsigned,
            locks_late=True,
        ),
        Handling(
            "waive-signature",
            _("Send without a signature"),
            WaiverForm,
            outbox.waive_signature,
            lambda message: _is_unsigned(message) and not Office.current().signs_letters,
            RELEASE,
        ),
        Handling(
            "readdress",
            _("Use the corrected address"),
            ReaddressForm,
            readdress,
            is_misaddressed,
            RELEASE,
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
            lambda message: message.state in {State.FAILED, State.UNSIGNED},
            RELEASE,
        ),
    ]

    def routes(self) -> list[URLPattern]:
        return [self.route("<int:pk>/draft/", self.draft_view, "draft", PREPARE), *super().routes()]

    def draft_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        message = self.record(request, pk)
        if message.may_go_by_hand:
            return download(editions.as_draft(message))
        messages.error(request, gettext("This message does not wait to be sent by hand."))
        return redirect(message)

    def record_links(self, request: HttpRequest, record: OutgoingMessage) -> list[Link]:
        links = [Link(_("Download the message"), record.current.get_absolute_url())]
        if record.edition:
            links.append(Link(_("Download as released"), record.raw.get_absolute_url()))
        if _is_unsigned(record) and (pdf := record.letter_pdf):
            links.append(Link(_("Download the letter to sign"), pdf.get_absolute_url()))
        if record.may_go_by_hand and request.user.has_perm(PREPARE):
            draft = reverse(self.url_name("draft"), args=[record.pk])
            links.append(Link(_("Download to send by hand"), draft))
        return links

    def facts(self, record: OutgoingMessage) -> list[tuple[Text, object]]:
        return [
            (_("record"), self.links_to({record.about: record.about_label})),
            (_("letter number"), record.number),
            (_("from"), record.sender),
            (_("to"), record.recipient),
            (_("copies to"), record.copies),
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
        elif _is_unsigned(record):
            text = gettext(
                "This letter has not been sent. Download it, sign it with the office's own tool, "
                "and upload the signed file."
            )
            notes.append(Note(text))
        elif record.state == State.QUEUED and not settings.LVLT_SMTP:
            text = gettext(
                "No mail server is set. Download the message, send it from your own mail "
                "program, and then record that here. Until then it has not been sent."
            )
            notes.append(Note(text))
        elif record.state == State.QUEUED and record.error:
            text = gettext("The next attempt is at %(time)s. The last one failed: %(error)s")
            notes.append(Note(text % words))
        if is_misaddressed(record):
            notes.append(
                Note(gettext("The addresses have changed since this message was written."))
            )
        if record.signed:
            text = gettext(
                "%(name)s holds the letter as released. lvlt has not judged whether its signature "
                "is valid."
            )
            notes.append(Note(text % {"name": record.signed.name}, Tone.BUSY))
        return notes

    def page_context(self, request: HttpRequest, record: OutgoingMessage) -> dict[str, Any]:
        history = outbox.history_of(record).reverse()
        context = super().page_context(request, record) | {"history": history}
        if record.signed:
            context["attachments"] = [record.signed, *context["attachments"]]
        return context
