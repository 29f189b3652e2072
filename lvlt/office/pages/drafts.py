"""The form of a matter that either Party may open: our draft, or their letter as we enter it."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.mail.documents import attach
from lvlt.mail.filing import file_under
from lvlt.mail.models import IncomingMessage
from lvlt.office.models import Direction
from lvlt.office.models.records import refuse_after_the_end
from lvlt.office.pages.base import revision_seen
from lvlt.office.pages.fields import FIELD_CLASSES, PastDayField, UploadField
from lvlt.office.pages.presenting import Link
from lvlt.office.pages.site import desk
from lvlt.office.pages.workflows import WorkflowAdmin, mail_in
from lvlt.office.refusals import Refused
from lvlt.office.text import Text
from lvlt.office.workflow.runner import Step, check_unchanged


def desk_field(field: models.Field[Any, Any], **kwargs: Any) -> forms.Field | None:
    return field.formfield(**FIELD_CLASSES.get(type(field), {}) | kwargs)


class DraftForm(forms.ModelForm):
    """For a model with `told_on`. Only a received letter has the `receipt_fields`."""

    receipt_fields = ["their_reference", "told_on", "attachment"]

    told_on = PastDayField(label=_("Received on"))
    attachment = UploadField(label=_("Their letter"), required=False)

    class Meta:
        formfield_callback = desk_field

    def __init__(self, *args: Any, mail: IncomingMessage | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.mail = mail
        if self.instance.is_outgoing:
            for name in self.receipt_fields:
                del self.fields[name]
        elif mail:
            del self.fields["attachment"]
            self.initial = {**self.initial, **self.initial_from(mail)}
        elif not self.instance.pk:
            self.initial["told_on"] = timezone.localdate()

    def initial_from(self, mail: IncomingMessage) -> dict[str, Any]:
        reference = mail.payload.get("reference")
        return {
            "told_on": mail.received_on,
            "their_reference": reference if isinstance(reference, str) else "",
        }

    def receipt(self) -> list[forms.BoundField]:
        return [self[name] for name in self.receipt_fields if name in self.fields]


class DraftAdmin(WorkflowAdmin):
    """`add/` opens a draft of ours, and `add/?direction=incoming` takes down one of theirs."""

    draft_form: type[DraftForm]
    draft_template: str
    new_label: Text
    received_label: Text
    record_step: Step[Any]  # confirms what was taken down

    def blank(self, request: HttpRequest) -> Any:
        incoming = request.GET.get("direction") == Direction.INCOMING or "mail" in request.GET
        return self.model(direction=Direction.INCOMING if incoming else Direction.OUTGOING)

    def list_links(self, request: HttpRequest) -> list[Link]:
        if not self.has_change_permission(request):
            return []
        url = reverse(self.url_name("add"))
        return [Link(self.new_label, url), Link(self.received_label, f"{url}?direction=incoming")]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # the two links stand in for Django's own button

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Any = None,
    ) -> HttpResponse:
        if not self.has_change_permission(request):
            raise PermissionDenied
        if request.method != "POST":
            return self._draft_view(request, object_id)
        with trail.writing():
            return self._draft_view(request, object_id)

    def _draft_view(self, request: HttpRequest, object_id: str | None) -> HttpResponse:
        if object_id is None:
            refuse_after_the_end()
        shown = self.revision_shown(request, object_id)
        record = self.get_object(request, object_id) if object_id else self.blank(request)
        if record is None:
            raise Http404
        posted = (request.POST, request.FILES) if request.method == "POST" else ()
        form = self.draft_form(*posted, instance=record, mail=mail_in(request))
        if form.is_valid():
            try:
                return self._save(form, revision_seen(request))
            except Refused as refusal:
                form.add_error(None, str(refusal))
        new_title = self.new_label if record.is_outgoing else self.received_label
        return desk.render(
            request,
            self.draft_template,
            title=str(record) if record.pk else new_title,
            opts=self.opts,
            add=not record.pk,
            record=record if record.pk else None,
            form=form,
            seen=shown,
        )

    def _save(self, form: DraftForm, seen: int | None) -> HttpResponse:
        record = form.instance
        check_unchanged(record, seen)
        if not record.is_editable:
            raise PermissionDenied
        form.save()
        if form.mail:
            file_under(form.mail, record)
        if file := form.cleaned_data.get("attachment"):
            attach(file, record)
        return redirect(self.step_url(record, self.record_step) if record.is_incoming else record)
