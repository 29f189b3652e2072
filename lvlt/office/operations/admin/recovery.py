"""The page on which an Approver ends the hold that follows a restore."""

from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from lvlt.audit import restores, trail
from lvlt.mail.models import OutgoingMessage
from lvlt.office.operations import recovery
from lvlt.office.pages.site import desk
from lvlt.office.roles import RELEASE

State = OutgoingMessage.State
HIGHEST_NUMBER = 99_999


class CountersForm(forms.Form):
    def __init__(self, data: Any, made_at: datetime) -> None:
        super().__init__(data)
        for model, counter in recovery.counters_since(made_at):
            self.fields[counter.prefix] = forms.IntegerField(
                label=f"{capfirst(model._meta.verbose_name_plural)}, {counter.prefix}-…",
                initial=counter.last,
                min_value=counter.last,
                max_value=max(HIGHEST_NUMBER, counter.last),
            )


@desk.page("restore/", "restore")
def after_a_restore(request: HttpRequest) -> HttpResponse:
    is_post, may_confirm = request.method == "POST", request.user.has_perm(RELEASE)
    if is_post and not may_confirm:
        raise PermissionDenied
    made_at = restores.lost_since()
    form = CountersForm(request.POST if is_post else None, made_at) if made_at else None
    if form and form.is_valid():
        with trail.writing():
            recovery.move_counters(form.cleaned_data)
            if "confirm" in request.POST:
                recovery.confirm()
                messages.success(
                    request, _("Letters go out again, and requests can be deemed coordinated.")
                )
                return redirect("admin:index")
        messages.success(
            request, _("The numbers are saved. Nothing is sent until the comparison is confirmed.")
        )
        return redirect("admin:restore")
    waiting = OutgoingMessage.objects.filter(
        state__in=[State.QUEUED, State.SENDING], internal=False
    )
    return desk.render(
        request,
        "office/operations/restore.html",
        title=_("After the restore"),
        made_at=made_at,
        form=form,
        may_confirm=may_confirm,
        letters=waiting.order_by("pk"),
    )
