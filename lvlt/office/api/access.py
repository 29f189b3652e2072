"""Who is calling, and whether they may."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from ninja.security import HttpBearer

from lvlt.addresses import client_address
from lvlt.office.api import limits
from lvlt.office.api.errors import ApiError
from lvlt.office.desk import api_tokens
from lvlt.office.models import ApiToken
from lvlt.office.roles import READ


class Token(HttpBearer):
    """Lets in a token whose user has `permission`. Only one that was made to write may write."""

    openapi_description = "Made under Preferences, or by `lvlt api_token USER`."

    def __init__(self, permission: str = READ, *, writes: bool = False) -> None:
        super().__init__()
        self.permission, self.writes = permission, writes

    def __call__(self, request: HttpRequest) -> Any:
        if token := super().__call__(request):
            return token
        raise _unauthorised(request, "Send a token in the header “Authorization: Bearer TOKEN”.")

    def authenticate(self, request: HttpRequest, token: str) -> ApiToken:
        found = api_tokens.token_for(token.strip())
        if found is None:
            raise _unauthorised(request, "This is no token of this installation.")
        if found.revoked_on or api_tokens.is_orphaned(found):
            cause = "The token was revoked, or ended with its user's account or role."
            raise _unauthorised(request, cause)
        if found.has_expired:
            raise _unauthorised(request, f"The token was valid until {found.valid_until}.")
        vars(request).update(user=found.user, _cached_user=found.user)  # as the log expects
        limits.count_request(f"token:{found.sha256}", settings.LVLT_API_REQUESTS_PER_MINUTE)
        if not found.user.has_perm(self.permission):
            raise ApiError(403, f"The role {found.role} may not do this.")
        if self.writes and not found.may_write:
            raise ApiError(403, "The token is read-only. Make one that may import cell lists.")
        return found


def token_of(request: Any) -> ApiToken:
    return request.auth


def _unauthorised(request: HttpRequest, cause: str) -> ApiError:
    limits.count_request(f"address:{client_address(request)}", limits.REFUSALS_PER_MINUTE)
    return ApiError(401, cause, headers={"WWW-Authenticate": "Bearer"})
