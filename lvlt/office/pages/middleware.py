from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.models import Permission, User
from django.db.models import Q, QuerySet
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


@prepared
def _permissions(user: int) -> QuerySet[Permission, tuple[str, str]]:
    own = Permission.objects.filter(user=user).values("pk")
    by_role = Permission.objects.filter(group__user=user).values("pk")
    held = Permission.objects.filter(Q(pk__in=own) | Q(pk__in=by_role)).order_by()
    return held.values_list("content_type__app_label", "codename")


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
        # Django would build two queries to fill its cache. A backend of our own in its place
        # would end every stored session, since each names the backend that began it.
        if user and not user.is_superuser:
            held = {".".join(name) for name in _permissions(user=user.pk)}
            user._perm_cache = held  # type: ignore[attr-defined]
        with trail.acting_as(user), remembering_reads():
            return get_response(request)

    return middleware
