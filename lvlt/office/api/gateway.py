"""Gives requests under /api/ a URLconf of their own, which is loaded when the first one comes.

Every command's system checks load the root URLconf, and none should wait for ninja and pydantic.
"""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import set_urlconf
from django.utils.cache import add_never_cache_headers

from lvlt.office.api.errors import ApiError
from lvlt.office.pages.middleware import View


def to_the_api(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith("/api/"):
            return get_response(request)
        request.urlconf = settings.API_URLCONF
        set_urlconf(settings.API_URLCONF)  # for the errors that middleware raises
        request.COOKIES = {}  # a browser's session counts for nothing here
        vars(request)["csrf_processing_done"] = True  # and so there is none to forge
        response = get_response(request)
        if response.status_code == 405:  # ninja and Django answer this one in plain text
            allowed = response["Allow"]
            refusal = ApiError(405, f"This address takes {allowed}.", headers={"Allow": allowed})
            response = refusal.response()
        add_never_cache_headers(response)
        return response

    return middleware
