"""Middleware for every request."""

import logging
import time

from django.core.handlers.wsgi import WSGIRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

from lvlt.addresses import client_address
from lvlt.office.pages.middleware import View
from lvlt.stack import roomy

logger = logging.getLogger("lvlt.requests")
SLOW_SECONDS = 5


class Utf8Request(WSGIRequest):
    """Django would read the query in the body's charset, and fail on one such as `hex`."""

    encoding = property(lambda request: None, lambda request, charset: None)


def logged(get_response: View) -> View:
    """Plain reading is logged only at DEBUG. The query never is: it holds what officers typed."""

    @roomy
    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = get_response(request)
        seconds = time.monotonic() - started
        is_notable = request.method == "POST" or response.status_code >= 400
        # Only a user who is already loaded: the database may be the very thing that is down.
        user = getattr(request, "user", None) if hasattr(request, "_cached_user") else None
        logger.log(
            logging.INFO if is_notable or seconds > SLOW_SECONDS else logging.DEBUG,
            "%s %s %s in %.0f ms, %s from %s",
            request.method,
            escape_uri_path(request.path),
            response.status_code,
            seconds * 1000,
            getattr(user, "username", "") or "anonymous",
            client_address(request),
        )
        return response

    return middleware


def without_nul(get_response: View) -> View:
    """PostgreSQL cannot compare with NUL. Forms refuse it themselves, but addresses do not."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path:
            raise Http404
        request.META["QUERY_STRING"] = request.META.get("QUERY_STRING", "").replace("%00", "%20")
        return get_response(request)

    return middleware
