"""The page on which users set up their own two-step login."""

from base64 import b32encode
from textwrap import wrap
from typing import Any

import django_otp
import segno
from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from lvlt.office.accounts import two_step
from lvlt.office.accounts.login import code_field
from lvlt.office.pages.site import desk, user_of

OFFERED_KEY = "offered_totp_key"


class PasswordForm(forms.Form):
    """An open session is not enough. Wrong guesses count towards the lockout."""

    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request = request

    def clean_password(self) -> None:
        username, password = user_of(self.request).username, self.cleaned_data["password"]
        if not auth.authenticate(self.request, username=username, password=password):
            raise forms.ValidationError(_("The password is wrong."))


class EnrolmentForm(PasswordForm):
    code = code_field(label=_("The six digits that the app shows now"))


@desk.page("two-step/", "two_step")
@sensitive_post_parameters()
def two_step_page(request: HttpRequest) -> HttpResponse:
    return _manage(request) if two_step.device_of(user_of(request)) else _enrol(request)


def _enrol(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), EnrolmentForm(request)
    key = request.session.setdefault(OFFERED_KEY, default_key())
    if form.is_valid():
        if codes := two_step.turn_on(user, key, form.cleaned_data["code"]):
            del request.session[OFFERED_KEY]
            django_otp.login(request, two_step.device_of(user))
            return _page(request, "recovery_codes", codes=codes)
        form.add_error("code", _("The code is wrong. Check the time on your phone, and try again."))
    offered = TOTPDevice(user=user, key=key)
    return _page(
        request,
        "two_step_off",
        form=form,
        qr_code=segno.make(offered.config_url).svg_data_uri(scale=4, light="white"),
        key=" ".join(wrap(b32encode(offered.bin_key).decode(), 4)),
    )


def _manage(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), PasswordForm(request)
    if form.is_valid() and "renew" in request.POST:
        return _page(request, "recovery_codes", codes=two_step.renew_recovery_codes(user))
    if form.is_valid() and "turn_off" in request.POST:
        two_step.turn_off(user)
        del request.session[django_otp.DEVICE_ID_SESSION_KEY]
        if not settings.LVLT_REQUIRE_TOTP:
            messages.success(request, _("Two-step login is off."))
        return redirect("admin:two_step")
    return _page(request, "two_step_on", form=form, codes_left=two_step.codes_left(user))


def _page(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    context |= {"title": _("Two-step login"), "is_compulsory": settings.LVLT_REQUIRE_TOTP}
    return desk.render(request, f"office/accounts/{name}.html", **context)
