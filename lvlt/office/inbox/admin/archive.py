"""The upload of an old mail folder, and its preview."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.mail.archives import MOST_MB, MOST_MESSAGES, ArchiveError, messages_in
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage
from lvlt.office.inbox import archive
from lvlt.office.pages.fields import UploadsField
from lvlt.office.pages.site import desk, user_of
from lvlt.office.roles import PREPARE

TITLE = _("Archive old mail")


class ArchiveForm(forms.Form):
    messages = UploadsField(label=_("Messages, a ZIP or an mbox"), most_mb=MOST_MB)

    def clean_messages(self) -> list[File]:
        try:
            found = messages_in(self.cleaned_data["messages"])
        except ArchiveError as error:
            raise forms.ValidationError(str(error)) from error
        if not found:
            raise forms.ValidationError(gettext("There is no message in this."))
        return found


@desk.page("mail/archive/", "mail_archive", PREPARE)
def page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if "held" in request.POST:
        proof, files = archive.held(request.POST["held"], user)
        planned = archive.plan(files)
        with trail.writing():
            archive.store(planned)
            proof.delete()
        text = gettext("Messages archived: %(count)s. Of those, filed under a record: %(filed)s.")
        messages.success(request, text % _counts(planned))
        return redirect(reverse("admin:mail_incomingmessage_changelist"))
    form = ArchiveForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    context: dict[str, Any] = {"form": form, "most": MOST_MESSAGES, "most_mb": MOST_MB}
    if form.is_valid():
        files = form.cleaned_data["messages"]
        planned = archive.plan(files)
        context |= {"planned": planned, "held": archive.hold(files, user)} | _counts(planned)
    opts = IncomingMessage._meta
    return desk.render(request, "office/inbox/archive.html", title=TITLE, opts=opts, **context)


def _counts(planned: list[archive.Planned]) -> dict[str, int]:
    taken = [one for one in planned if not one.is_left_alone]
    return {"count": len(taken), "filed": sum(bool(one.records) for one in taken)}
