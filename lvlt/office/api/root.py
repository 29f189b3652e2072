"""Puts the apps' routers together as one API."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, get_origin

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, UnreadablePostError
from django.views.decorators.http import require_safe
from ninja import NinjaAPI, Router, Schema
from ninja.errors import ValidationError

from lvlt.formats.faults import Fault, shown
from lvlt.office.api import changes, errors, records
from lvlt.office.api.access import Token
from lvlt.office.api.errors import ApiError, invalid
from lvlt.office.refusals import Refused
from lvlt.radio.terrain import TerrainError

DESCRIPTION = (
    "The register and the records of one Party to the Latvia–Lithuania Arrangement on "
    "2300–2390 MHz. Nothing is released to the other Party through this API. Within version 1, "
    "fields and values may be added, and none is renamed or removed."
)


class Api(NinjaAPI):
    def __init__(self, *routers: Router) -> None:
        super().__init__(
            title="lvlt",
            version="1",
            description=DESCRIPTION,
            urls_namespace="api",
            auth=Token(),
            docs_url=None,  # that page needs a CDN and inline script
            docs_decorator=require_safe,
        )
        self.add_decorator(_with_known_parameters)
        for router in (*routers, records.router, changes.router):
            self.add_router("", router)

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)

    def get_openapi_schema(self, **options: Any) -> Any:
        return self._description

    @cached_property
    def _description(self) -> Any:
        """Made once, because anyone may ask for it."""
        return super().get_openapi_schema()

    def on_exception(self, request: HttpRequest, exc: Any) -> HttpResponse:
        match exc:
            case ApiError():
                return exc.response()
            case ValidationError():
                return invalid(*map(_fault, exc.errors)).response()
            case Refused() | TerrainError():
                return ApiError(409, str(exc)).response()
            case PermissionDenied():  # the role changed during the request
                return ApiError(403, "The user may no longer do this.").response()
            case Http404():
                return errors.not_found(request, exc)
            case UnreadablePostError():
                return errors.bad_request(request, exc)
        raise exc


def _fault(error: dict[str, Any]) -> Fault:
    name = next(part for part in reversed(error["loc"]) if isinstance(part, str))
    return Fault(error["msg"].removeprefix("Value error, "), column=name)


def _with_known_parameters(operation: Callable[..., Any]) -> Callable[..., Any]:
    """To pass over `?day=` in silence would give today's standing for that of another day."""

    @wraps(operation)
    def checked(request: HttpRequest, **arguments: Any) -> Any:
        schemas = [type(given) for given in arguments.values() if isinstance(given, Schema)]
        known = {name: field for schema in schemas for name, field in schema.model_fields.items()}
        for name, values in request.GET.lists():
            if name not in known:
                cause = f"There is no such parameter. Known here: {', '.join(known) or 'none'}."
                raise invalid(Fault(cause, column=shown(name)))
            if len(values) > 1 and get_origin(known[name].annotation) is not list:
                raise invalid(Fault("This parameter takes one value.", column=name))
        return operation(request, **arguments)

    return checked
