"""To the provider and back, to log in or to tie an account that has a password."""

import time
from collections.abc import Callable
from functools import wraps

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET

from lvlt.addresses import client_address
from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.office.accounts import identities, provider
from lvlt.office.accounts.admin.two_step import PasswordForm
from lvlt.office.accounts.sessions import IDENTITY
from lvlt.office.models import Identity
from lvlt.office.pages.middleware import View
from lvlt.office.pages.site import desk, user_of
from lvlt.office.refusals import Refused

NEXT, TIE_UNTIL = "sso_next", "sso_tie_until"
TIE_SECONDS = 600
LOGGED_IN = Event(
    "user.signed_on",
    _("%(record)s logged in by single sign-on from %(address)s."),
    passive=True,
)


def _leg(view: View) -> Callable[[HttpRequest], HttpResponse]:
    @never_cache
    @require_GET
    @wraps(view)
    def explained(request: HttpRequest) -> HttpResponse:
        if not settings.LVLT_OIDC:
            raise Http404
        try:
            return view(request)
        except Refused as refusal:
            page = _page(request, refusal=str(refusal))
            page.status_code = 503 if isinstance(refusal, provider.Unreachable) else 403
            return page

    return explained


@_leg
def start(request: HttpRequest) -> HttpResponse:
    """A link, not a form: the content security policy lets no form lead to another host."""
    request.session[NEXT] = request.GET.get("next", "")
    return provider.send_away(request)


@_leg
def come_back(request: HttpRequest) -> HttpResponse:
    next_url, tie_until = request.session.pop(NEXT, ""), request.session.pop(TIE_UNTIL, 0)
    person = provider.person_returning(request)
    if tie_until and isinstance(request.user, User):
        if time.time() > tie_until:
            raise Refused(_("This login was begun elsewhere, or is too old. Try again."))
        identities.tie(request.user, person)
        messages.success(request, _("From now on, you log in by single sign-on."))
    user = identities.admit(person)
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session[IDENTITY] = Identity.objects.get(user=user).pk
    with trail.acting_as(user):
        trail.log(LOGGED_IN, user, address=client_address(request))
    is_ours = url_has_allowed_host_and_scheme(next_url, None) and next_url.startswith("/")
    return HttpResponseRedirect(next_url if is_ours else reverse("admin:index"))


@desk.page("single-sign-on/", "single_sign_on")
@sensitive_post_parameters()
def tie_page(request: HttpRequest) -> HttpResponse:
    if not settings.LVLT_OIDC:
        return _page(request, refusal=_("Single sign-on is not switched on here."))
    identities.check_may_tie(user_of(request))
    form = PasswordForm(request)
    if form.is_valid():
        request.session[TIE_UNTIL] = time.time() + TIE_SECONDS
    return _page(request, form=form, may_go=form.is_valid())


def _page(request: HttpRequest, **context: object) -> HttpResponse:
    template = "office/accounts/single_sign_on.html"
    return desk.render(request, template, title=_("Single sign-on"), **context)
