"""Turns the environment into settings."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
INSTALLED = (PACKAGE_DIR / "templates").is_dir()
ASSET_DIR = PACKAGE_DIR if INSTALLED else PACKAGE_DIR.parent
DATA_HOME = Path.home() / ".local/share/lvlt" if INSTALLED else ASSET_DIR / ".data"
COMMAND = "lvlt" if INSTALLED else ".venv/bin/python manage.py"

# What the demo may take from the environment: nothing that leads to the office's data or mail.
DEMO_KEEPS = {"LVLT_TERRAIN_DIR", "LVLT_TILES_URL", "LVLT_TILES_CREDIT", "LVLT_LOG_LEVEL"}
DEMO_KEEPS |= {"LVLT_TERRAIN_URL"}


def isolate_demo() -> None:
    """Points this process, and those it starts, at the demo's own data directory."""
    party = os.environ.get("LVLT_PARTY", "").strip().upper() or "LVA"
    if party not in {"LVA", "LTU"}:
        raise ImproperlyConfigured(f"LVLT_PARTY must be LVA or LTU, not {party!r}.")
    data_dir = Path(os.environ.get("LVLT_DEMO_DIR") or DATA_HOME) / f"demo-{party.lower()}"
    for name in list(os.environ):
        if name.startswith("LVLT_") and name not in DEMO_KEEPS:
            del os.environ[name]
    os.environ.update(
        DJANGO_SETTINGS_MODULE="lvlt.settings",
        LVLT_PARTY=party,
        LVLT_DATA_DIR=str(data_dir),
        DATABASE_URL="",
        EMAIL_URL="",
        IMAP_URL="",
    )


def whole_number(name: str, default: int, *, least: int = 1) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} up, not {text!r}.")
    return int(text)


def one_of(name: str, *choices: str) -> str:
    """The first choice is the default."""
    text = os.environ.get(name, "").strip() or choices[0]
    if text.lower() not in choices:
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(choices)}, not {text!r}.")
    return text.lower()


def switch(name: str) -> bool:
    """A misspelt "true" must not quietly leave a safeguard off."""
    yes = ("true", "yes", "on", "1")
    return one_of(name, "false", "no", "off", "0", *yes) in yes


def stored_secret_key(data_dir: Path) -> str:
    path = data_dir / "secret_key"
    try:
        if not path.exists():
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", dir=data_dir) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.fsync(draft.fileno())
                with suppress(FileExistsError):  # another process was first, and its key stands
                    os.link(draft.name, path)
        return path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data directory {data_dir} cannot be used: {error.strerror}. "
            "Set LVLT_DATA_DIR to a directory that this user may write to."
        ) from error


def database(url: str, data_dir: Path) -> dict[str, Any]:
    config: dict[str, Any] = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": data_dir / "lvlt.sqlite3",
    }
    if url:
        # The messages leave the address out, because it may hold a password.
        if url.partition("://")[0] not in {"postgres", "postgresql", "sqlite"}:
            raise ImproperlyConfigured("DATABASE_URL must begin with postgresql:// or sqlite://")
        try:
            config = environ.Env.db_url_config(url)
        except ValueError:
            config = {}
        if not config.get("NAME"):
            raise ImproperlyConfigured(
                "DATABASE_URL must read postgresql://USER:PASSWORD@HOST:PORT/NAME, "
                "with special characters percent-encoded."
            )
    if config["ENGINE"].endswith("sqlite3"):
        # Web server and worker write at once: a writer waits its turn instead of failing.
        config["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 120,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        }
    else:
        config["OPTIONS"] = {"connect_timeout": 10} | config.get("OPTIONS", {})
    return config | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def oauth_client() -> dict[str, str] | None:
    names = ("token_url", "client_id", "client_secret", "refresh_token", "scope", "ca_file")
    client = {name: os.environ.get(f"LVLT_OAUTH_{name.upper()}", "").strip() for name in names}
    if not any(client.values()):
        return None
    needed = ["token_url", "client_id", *([] if client["refresh_token"] else ["client_secret"])]
    if missing := [f"LVLT_OAUTH_{name.upper()}" for name in needed if not client[name]]:
        raise ImproperlyConfigured(f"OAuth for the mail also needs {' and '.join(missing)}.")
    _require_https("LVLT_OAUTH_TOKEN_URL", client["token_url"])
    return client


def oidc_client() -> dict[str, Any]:
    """Empty unless single sign-on is switched on."""
    names = ("issuer", "client_id", "client_secret", "roles", "groups_claim", "ca_file")
    client = {name: os.environ.get(f"LVLT_OIDC_{name.upper()}", "").strip() for name in names}
    if not any(client.values()):
        return {}
    if missing := [f"LVLT_OIDC_{name.upper()}" for name in names[:3] if not client[name]]:
        raise ImproperlyConfigured(f"Single sign-on also needs {' and '.join(missing)}.")
    _require_https("LVLT_OIDC_ISSUER", client["issuer"])
    pairs = [pair.rpartition("=") for pair in client["roles"].split(",") if pair.strip()]
    roles = {group.strip(): role.strip().capitalize() for group, _, role in pairs}
    if "" in roles or set(roles.values()) - {"Viewer", "Officer", "Approver", "Administrator"}:
        raise ImproperlyConfigured(
            "LVLT_OIDC_ROLES must read GROUP=ROLE,GROUP=ROLE, "
            "where a role is Viewer, Officer, Approver or Administrator."
        )
    return {**client, "roles": roles, "groups_claim": client["groups_claim"] or "groups"}


def _require_https(name: str, address: str) -> None:
    with suppress(ValueError):
        url = urlsplit(address)
        is_local = url.scheme == "http" and url.hostname in {"127.0.0.1", "::1", "localhost"}
        if (url.scheme == "https" and url.hostname) or is_local:
            return
    raise ImproperlyConfigured(f"{name} must begin with https://")


def smtp_server(url: str) -> dict[str, Any] | None:
    """django-environ knows other schemes too, but those only pretend to send."""
    if not url:
        return None
    if url.partition("://")[0] not in {"smtp", "smtp+tls", "smtp+ssl"}:
        raise ImproperlyConfigured("EMAIL_URL must begin with smtp://, smtp+tls:// or smtp+ssl://")
    try:
        config = environ.Env.email_url_config(url)
    except ValueError:
        config = {}
    if not config.get("EMAIL_HOST"):
        raise ImproperlyConfigured(
            "EMAIL_URL must read smtp+tls://USER:PASSWORD@HOST:PORT, "
            "with special characters percent-encoded."
        )
    use_tls, use_ssl = bool(config.get("EMAIL_USE_TLS")), bool(config.get("EMAIL_USE_SSL"))
    return {
        "host": config["EMAIL_HOST"],
        "port": config["EMAIL_PORT"] or (465 if use_ssl else 587 if use_tls else 25),
        "username": config["EMAIL_HOST_USER"] or "",
        "password": config["EMAIL_HOST_PASSWORD"] or "",
        "use_tls": use_tls,
        "use_ssl": use_ssl,
    }
