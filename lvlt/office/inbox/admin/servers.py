"""The pages about the mail servers themselves."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import sentence
from lvlt.mail import vanished
from lvlt.mail.models import IncomingMessage, Mailbox
from lvlt.office.desk.alerts import settle
from lvlt.office.inbox.trial import try_the_mail
from lvlt.office.pages.forms import long_text
from lvlt.office.pages.site import desk

TEST_THE_MAIL = _("Test the mail")


class ClearingForm(forms.Form):
    newest = forms.IntegerField(widget=forms.HiddenInput)
    reason = long_text(_("What did the search show?"))

    def clean_newest(self) -> None:
        if vanished.doubts().filter(number__gt=self.cleaned_data["newest"]).exists():
            raise forms.ValidationError(
                gettext("More mail has vanished since. Open this page again.")
            )


def trial_view(request: HttpRequest) -> HttpResponse:
    return desk.render(
        request,
        "office/inbox/trial.html",
        title=TEST_THE_MAIL,
        opts=IncomingMessage._meta,
        findings=try_the_mail() if request.method == "POST" else [],
    )


def vanished_view(request: HttpRequest) -> HttpResponse:
    doubts = list(vanished.doubts())
    form = ClearingForm(initial={"newest": doubts[-1].number if doubts else 0})
    if request.method == "POST" and doubts:
        with trail.writing():
            form = ClearingForm(request.POST)
            if form.is_valid():
                vanished.clear(form.cleaned_data["reason"])
                settle(Mailbox(pk=1), vanished.VANISHED)
                messages.success(request, gettext("The doubt is cleared."))
                return redirect("admin:mail_incomingmessage_changelist")
    return desk.render(
        request,
        "office/inbox/vanished.html",
        title=_("Vanished mail"),
        opts=IncomingMessage._meta,
        doubts=[sentence(entry) for entry in doubts],
        form=form,
    )
