"""The OpenID Connect provider: the code flow with PKCE, and the checks of its ID token."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from lvlt.office.refusals import Refused

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 10
CLOCKS_MAY_DIFFER_SECONDS = 60
# Whatever else the provider offers: neither an unsigned token nor a shared secret will do.
ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]


class Unreachable(Refused):
    pass


@dataclass(frozen=True)
class Person:
    issuer: str
    subject: str
    username: str = ""
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    groups: frozenset[str] = frozenset()


def send_away(request: HttpRequest) -> HttpResponse:
    with _explaining():
        back = settings.LVLT_URL + reverse("sso_return")
        response: HttpResponse = _client().authorize_redirect(request, back)
    return response


def person_returning(request: HttpRequest) -> Person:
    config = settings.LVLT_OIDC
    expected = {"iss": config["issuer"], "aud": config["client_id"]}
    with _explaining():
        token = _client().authorize_access_token(
            request,
            claims_options={k: {"essential": True, "value": v} for k, v in expected.items()},
            leeway=CLOCKS_MAY_DIFFER_SECONDS,
        )
        claims = token["userinfo"] if "id_token" in token else {}
        subject = claims.get("sub")
        if not isinstance(subject, str) or not 0 < len(subject) <= 255 or "\0" in subject:
            raise ValueError("no ID token with a subject")
    names = ("preferred_username", "given_name", "family_name", "email")
    username, first_name, last_name, email = (_text(claims.get(name)) for name in names)
    return Person(claims["iss"], subject, username, first_name, last_name, email, _groups(claims))


def _client() -> Any:
    # Imported here, since only a login needs it.
    from authlib.integrations.django_client import OAuth

    config = settings.LVLT_OIDC
    client = OAuth().register(
        "provider",
        client_id=config["client_id"],
        client_secret=config["client_secret"],
        server_metadata_url=f"{config['issuer'].rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid profile email",
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_SECONDS,
            "verify": config["ca_file"] or True,
        },
    )
    metadata = client.load_server_metadata()
    if (issuer := metadata.get("issuer")) != config["issuer"]:
        raise ValueError(f"its issuer is {issuer!r}, which LVLT_OIDC_ISSUER must match exactly")
    metadata["id_token_signing_alg_values_supported"] = ALGORITHMS
    return client


@contextmanager
def _explaining() -> Iterator[None]:
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    try:
        yield
    except OSError as error:  # also all that `requests` raises
        logger.error("The sign-on provider did not answer: %r", error)
        raise Unreachable(
            _("The sign-on provider does not answer. An account with a password still works.")
        ) from error
    except (AuthlibBaseError, JoseError, ValueError, LookupError, RuntimeError) as error:
        logger.warning("A single sign-on was refused: %r", error)
        # Anyone can write these into a link, so they are never shown as lvlt's own words.
        code = getattr(error, "error", "")
        if code == "mismatching_state":
            raise Refused(_("This login was begun elsewhere, or is too old. Try again.")) from error
        if code == "access_denied":
            raise Refused(_("The login was cancelled or denied at the provider.")) from error
        raise Refused(
            _("The provider's answer was not accepted. The server's log names the cause.")
        ) from error


def _groups(claims: Mapping[str, Any]) -> frozenset[str]:
    name = settings.LVLT_OIDC["groups_claim"]
    if settings.LVLT_OIDC["roles"] and (
        name in claims.get("_claim_names", ()) or (name == "groups" and claims.get("hasgroups"))
    ):
        # Entra ID's way of saying that they did not fit. It must not cost the user their role.
        raise Refused(
            _("You are in too many groups for the provider to list. Tell your administrator.")
        )
    found: Any = claims
    for key in [name] if name in claims else name.split("."):
        found = found.get(key) if isinstance(found, Mapping) else None
    return frozenset(map(_text, found if isinstance(found, list) else [found])) - {""}


def _text(claim: object) -> str:
    return "".join(filter(str.isprintable, claim)).strip() if isinstance(claim, str) else ""
