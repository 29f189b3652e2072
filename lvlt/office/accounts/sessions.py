"""A session holds while it is in use, and while the second step or identity it began with does."""

import time
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_in
from django.contrib.sessions.backends.db import SessionStore
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django_otp import DEVICE_ID_SESSION_KEY

from lvlt.office.accounts import two_step
from lvlt.office.models import Identity
from lvlt.office.pages.middleware import View
from lvlt.office.workflow import sweep

RENEWED_AT = "renewed_at"
IDENTITY = "identity"  # of a session that began at the provider, which sees to any second step
# Saving a session restarts its idle time. Doing so at every request would make each one a write.
RENEWALS_PER_IDLE_TIME = 60
OPEN_BEFORE_ENROLMENT = ("admin:two_step", "admin:logout", "admin:jsi18n", "set_language", "health")


@receiver(user_logged_in)
def renew(request: HttpRequest, **kwargs: Any) -> None:
    request.session[RENEWED_AT] = time.time()


def while_session_holds(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if not isinstance(request.user, User):
            return get_response(request)
        if identity := request.session.get(IDENTITY):
            holds, must_enrol = Identity.objects.filter(pk=identity).exists(), False
        else:
            device = two_step.device_of(request.user)
            holds = request.session.get(DEVICE_ID_SESSION_KEY) == (device and device.persistent_id)
            must_enrol = settings.LVLT_REQUIRE_TOTP and not device
        if not holds:
            auth.logout(request)
            return redirect(settings.LOGIN_URL)
        seconds = time.time() - request.session.get(RENEWED_AT, 0)
        if seconds > settings.SESSION_COOKIE_AGE / RENEWALS_PER_IDLE_TIME:
            renew(request)
        if must_enrol and request.path not in map(reverse, OPEN_BEFORE_ENROLMENT):
            return redirect("admin:two_step")
        return get_response(request)

    return middleware


@sweep.duty(sweep.Stage.SLOW)
def discard_expired_sessions() -> Iterator[sweep.Job]:
    yield SessionStore.clear_expired
