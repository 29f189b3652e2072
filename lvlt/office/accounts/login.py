"""Logging in and out, and every attempt on the trail."""

import json
from typing import Any

from axes.signals import user_locked_out
from django import forms
from django.conf import settings
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_out, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.addresses import client_address
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.audit.models import Entry
from lvlt.office.accounts import two_step
from lvlt.office.pages.site import desk

LOGGED_IN = Event("user.logged_in", _("%(record)s logged in from %(address)s."), passive=True)
LOGGED_OUT = Event("user.logged_out", _("%(record)s logged out."), passive=True)
FAILED = Event(
    "user.login_failed", _("A login as %(record)s from %(address)s failed."), passive=True
)
UNKNOWN = Event(
    "user.unknown", _("A login under an unknown name from %(address)s failed."), passive=True
)
LOCKED = Event("user.locked", _("Logins as %(record)s from %(address)s were locked."), passive=True)


def code_field(**options: Any) -> forms.CharField:
    attributes = {"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"}
    return forms.CharField(max_length=20, widget=forms.TextInput(attributes), **options)


class LoginForm(AdminAuthenticationForm):
    """Password and code come together, so that nobody is ever half logged in."""

    code = code_field(
        label=_("Code"),
        required=False,
        help_text=_("Only with two-step login: the code in your app, or a recovery code."),
    )
    error_messages = {
        **AdminAuthenticationForm.error_messages,
        "invalid_login": _("The username or the password is wrong."),
    }

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        user: Any = self.user_cache
        if user is None or self.errors:
            return cleaned
        if device := two_step.device_of(user):
            if not cleaned["code"]:
                raise forms.ValidationError(_("Enter your password together with a code."))
            if not two_step.use_code(user, cleaned["code"]):
                credentials = {"username": cleaned["username"]}
                user_login_failed.send(__name__, credentials=credentials, request=self.request)
                raise forms.ValidationError(_("The code is wrong, or has been used before."))
            user.otp_device = device  # django-otp notes it in the session
        with trail.acting_as(user):
            trail.log(LOGGED_IN, user, address=self.request and client_address(self.request))
        return cleaned


desk.login_form = LoginForm


def locked_out(request: HttpRequest, response: HttpResponse, credentials: Any) -> HttpResponse:
    minutes = int(settings.AXES_COOLOFF_TIME.total_seconds() // 60)
    page = desk.render(
        request, "office/accounts/locked.html", title=_("Login locked"), minutes=minutes
    )
    page.status_code = 429
    return page.render()


@receiver(user_login_failed)
def _log_failure(credentials: dict[str, Any], request: Any = None, **kwargs: Any) -> None:
    """The trail cannot be pruned, so a stranger must not be able to fill it."""
    if request is None or getattr(request, "axes_locked_out", False):
        return
    address = client_address(request)
    if user := User.objects.filter(username=credentials.get("username", "")).first():
        trail.log(FAILED, user, address=address)
    elif not _recent(UNKNOWN, None, address):
        trail.log(UNKNOWN, address=address)  # never the name: it may be a misplaced password


@receiver(user_locked_out)
def _log_lockout(username: str, ip_address: str | None, **kwargs: Any) -> None:
    user = User.objects.filter(username=username).first()
    if user and not _recent(LOCKED, user, ip_address):
        trail.log(LOCKED, user, address=ip_address)


def _recent(event: Event, user: User | None, address: str | None) -> bool:
    return Entry.objects.filter(
        kind=event.kind,
        about=key_of(user),
        at__gte=timezone.now() - settings.AXES_COOLOFF_TIME,
        data__contains=json.dumps(address),
    ).exists()


@receiver(user_logged_out)
def _log_logout(user: User | None, **kwargs: Any) -> None:
    if user:
        trail.log(LOGGED_OUT, user)
