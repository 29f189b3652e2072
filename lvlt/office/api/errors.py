"""Whatever goes wrong is answered in one shape. These words are for programmers, so in English."""

from collections.abc import Mapping, Sequence

from django.http import HttpRequest, HttpResponse, JsonResponse

from lvlt.formats.faults import Fault

MOST_FAULTS = 200


class ApiError(Exception):
    def __init__(
        self,
        status: int,
        detail: str,
        faults: Sequence[Fault] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.status, self.faults, self.headers = status, faults or [Fault(detail)], headers

    def response(self) -> HttpResponse:
        errors = [
            {"row": f.row, "field": f.column or None, "cause": f.cause, "choices": f.answers}
            for f in self.faults[:MOST_FAULTS]
        ]
        body = {"detail": str(self), "errors": errors, "error_count": len(self.faults)}
        return JsonResponse(body, status=self.status, headers=self.headers)


def invalid(*faults: Fault, status: int = 422) -> ApiError:
    first = faults[0]
    detail = f"{first.column}: {first.cause}" if first.column and not first.row else str(first)
    return ApiError(status, detail, faults)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's own refusals: a host that is not ours, broken multipart, too many parts."""
    return ApiError(400, f"The request cannot be read. {exception}").response()


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "There is nothing at this address. /api/v1/openapi.json describes the API."
    return ApiError(404, detail).response()


def server_error(request: HttpRequest) -> HttpResponse:
    return ApiError(500, "lvlt failed. Its log has the cause.").response()
