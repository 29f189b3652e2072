"""Access tokens for both mail servers, by client credentials or by a refresh token (RFC 6749)."""

import hashlib
import ssl
import time
from base64 import urlsafe_b64encode
from contextlib import suppress
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from oauthlib.oauth2 import BackendApplicationClient, OAuth2Error

from lvlt.mail.discretion import without_secrets
from lvlt.mail.models import OAuthLogin

RENEW_SECONDS_EARLY = 300
_LONGEST_ANSWER_BYTES = 100_000

# For each set of settings, this process's token and when to renew it.
_tokens: dict[tuple[str, ...], tuple[str, float]] = {}


class TokenError(Exception):
    """Its text is fit for a log or a page: it holds no secret and no token."""


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None


def is_in_use() -> bool:
    return bool(settings.LVLT_OAUTH and (settings.LVLT_SMTP or settings.LVLT_IMAP_URL))


def last_error() -> str:
    errors = OAuthLogin.objects.values_list("error", flat=True)
    return (errors.first() or "") if is_in_use() else ""


def xoauth2(user: str, token: str) -> bytes:
    return f"user={user}\1auth=Bearer {token}\1\1".encode()


def forget_token() -> None:
    _tokens.clear()


def access_token() -> str:
    client = settings.LVLT_OAUTH or {}
    login = OAuthLogin.objects.get_or_create(pk=1)[0]
    token, renew_at = _tokens.get(key := tuple(client.values()), ("", 0.0))
    if time.time() < renew_at and not login.error:  # only a new token shows that an error is over
        return token
    refresh_token = _newest_refresh_token(client["refresh_token"], login)
    try:
        granted = _ask(client, refresh_token)
    except (OAuth2Error, OSError, ValueError, TypeError, HTTPException) as error:
        secrets = (client["client_secret"], client["refresh_token"], refresh_token)
        text = without_secrets(_in_words(error), "", *secrets)
        OAuthLogin.objects.update(error=text)
        raise TokenError(text) from None
    outcome = {"error": ""}
    # Microsoft's refresh tokens run out, and each answer brings the next.
    if refresh_token and (renewed := granted.get("refresh_token")):
        sealed = _seal(client["refresh_token"]).encrypt(str(renewed).encode())
        outcome["sealed_refresh_token"] = sealed.decode()
    OAuthLogin.objects.update(**outcome)
    token = str(granted["access_token"])
    _tokens[key] = token, time.time() + int(granted.get("expires_in") or 0) - RENEW_SECONDS_EARLY
    return token


def _ask(client: dict[str, str], refresh_token: str) -> dict[str, Any]:
    protocol = BackendApplicationClient(client["client_id"])
    fields = {name: client[name] or None for name in ("client_id", "client_secret", "scope")}
    if refresh_token:
        body = protocol.prepare_refresh_body(refresh_token=refresh_token, **fields)
    else:
        body = protocol.prepare_request_body(include_client_id=True, **fields)
    context = ssl.create_default_context(cafile=client["ca_file"] or None)
    opener = build_opener(HTTPSHandler(context=context), _NoRedirects)
    request = Request(client["token_url"], body.encode(), {"Accept": "application/json"})
    try:
        response = opener.open(request, timeout=settings.LVLT_MAIL_TIMEOUT_SECONDS)
    except HTTPError as refusal:
        if refusal.headers.get_content_type() != "application/json":
            raise
        response = refusal
    with response:
        answer = response.read(_LONGEST_ANSWER_BYTES).decode("utf-8", "replace")
    # By a client that knows no scope: providers answer with other scopes than were asked for.
    return dict(BackendApplicationClient(client["client_id"]).parse_request_body_response(answer))


def _in_words(error: Exception) -> str:
    if isinstance(error, OAuth2Error):
        return " ".join(f"{error.error}: {error.description}".split()).rstrip(":")
    setting = " (LVLT_OAUTH_CA_FILE)" if isinstance(error, FileNotFoundError) else ""
    return f"{type(error).__name__}: {error}{setting}"


def _seal(first_refresh_token: str) -> Fernet:
    """A backup alone opens no mailbox, and a new token in the settings overrides the stored one."""
    return Fernet(urlsafe_b64encode(hashlib.sha256(first_refresh_token.encode()).digest()))


def _newest_refresh_token(first: str, login: OAuthLogin) -> str:
    with suppress(InvalidToken):
        return _seal(first).decrypt(login.sealed_refresh_token).decode()
    return first
