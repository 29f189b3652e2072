"""Pages with one form that work on a complaint and leave its state alone."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from interference.models import Complaint
from lvlt.office.pages.site import desk
from lvlt.office.refusals import Refused
from lvlt.office.text import Text


class ComplaintTask(forms.Form):
    title: Text
    button: Text
    explanation: Text = ""
    page_template = "interference/task.html"

    def __init__(self, *args: Any, complaint: Complaint, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.complaint = complaint

    def perform(self, request: HttpRequest) -> Any:
        """Calls the work, and returns the record or address to show next."""
        raise NotImplementedError


def complaint_task_view(
    request: HttpRequest,
    complaint: Complaint,
    form_class: type[ComplaintTask],
    seen: int,
    **named: Any,
) -> HttpResponse:
    if complaint.is_closed:
        messages.error(request, _("The complaint is closed. Reopen it to change it."))
        return redirect(complaint)
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*posted, complaint=complaint, **named)
    if form.is_valid():
        try:
            return redirect(form.perform(request))
        except Refused as refusal:
            form.add_error(None, str(refusal))
    return desk.render(
        request,
        form.page_template,
        title=form.title,
        opts=complaint._meta,
        record=complaint,
        form=form,
        seen=seen,
    )
