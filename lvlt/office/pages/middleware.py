from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from lvlt.audit import trail
from lvlt.audit.prepared import first, prepared
from lvlt.audit.rereading import remembering_reads
from lvlt.office.models import Profile

View = Callable[[HttpRequest], HttpResponse]

_languages = prepared(
    lambda user: Profile.objects.filter(user=user).values_list("language", flat=True)
)


def chosen_language(user: User) -> str:
    return first(_languages(user=user.pk)) or ""


def in_language_of(user: User) -> translation.override:
    """For text that is written to a user outside a request of theirs."""
    return translation.override(chosen_language(user) or settings.LANGUAGE_CODE)


def as_signed_in_user(get_response: View) -> View:
    """Whatever the request changes is on the trail in this user's name, and in their language."""

    def middleware(request: HttpRequest) -> HttpResponse:
        user = request.user if isinstance(request.user, User) else None
        if user and (language := chosen_language(user)):
            translation.activate(language)
            request.LANGUAGE_CODE = language
        with trail.acting_as(user), remembering_reads():
            return get_response(request)

    return middleware
