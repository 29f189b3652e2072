"""A page with one form that makes something new, where no record exists yet to take a step."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from lvlt.office.pages.base import DeskAdmin
from lvlt.office.pages.site import desk
from lvlt.office.refusals import Refused
from lvlt.office.text import Text


class TaskForm(forms.Form):
    """A subclass adds `perform()`, which calls the work and returns the record or page to show."""

    title: Text
    button: Text
    explanation: Text = ""
    page_template = "office/pages/task.html"


def task_view(
    request: HttpRequest, form_class: Any, model_admin: DeskAdmin, **form_options: Any
) -> HttpResponse:
    if not request.user.has_perm(model_admin.write_permission):
        raise PermissionDenied
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*posted, **form_options)
    if form.is_valid():
        try:
            return redirect(form.perform())
        except Refused as refusal:
            form.add_error(None, str(refusal))
    context = {"title": form.title, "form": form, "opts": model_admin.opts, "add": True}
    return desk.render(request, form.page_template, **context)
