"""The address at which officers reach the installation, and those from which they come."""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import SplitResult, urlsplit

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpRequest

DEFAULT_PORTS = {"http": 80, "https": 443}


def _web_address(url: str) -> SplitResult | None:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in DEFAULT_PORTS and parts.hostname and parts.port != 0:
            return parts
    return None


def host_of(url: str) -> str:
    host = urlsplit(url).hostname or ""
    return f"[{host}]" if ":" in host else host


def _origin(parts: SplitResult) -> str:
    """As a browser writes it, which leaves a default port out."""
    port = "" if parts.port in (None, DEFAULT_PORTS[parts.scheme]) else f":{parts.port}"
    return f"{parts.scheme}://{host_of(parts.geturl())}{port}"


def public_url(url: str) -> str:
    parts = _web_address(url.strip())
    if parts is None or parts.path.strip("/") or parts.query or parts.username:
        raise ImproperlyConfigured(
            "LVLT_URL must be an address without a path, such as https://lvlt.example.org"
        )
    return _origin(parts)


def tile_sources(template: str) -> list[str]:
    """What the content security policy must allow for a Leaflet tile address."""
    if not template or (template.startswith("/") and not template.startswith("//")):
        return []
    parts = _web_address(template.replace("://{s}.", "://*."))
    if parts is None or "{" in parts.netloc:
        raise ImproperlyConfigured(
            "LVLT_TILES_URL must be an address such as https://tiles.example.org/{z}/{x}/{y}.png"
        )
    return [_origin(parts)]


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends one address. What stands before those, the client made up."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = [*filter(None, map(str.strip, forwarded)), request.META.get("REMOTE_ADDR", "")]
    for candidate in (hops[-1 - settings.LVLT_PROXIES :][0], hops[-1]):
        with suppress(ValueError):
            return str(ip_address(_without_port(candidate)))
    return None


def _without_port(hop: str) -> str:
    """Azure's gateway writes `192.0.2.1:4711` and `[2001:db8::1]:4711`."""
    if hop.startswith("["):
        return hop[1:].partition("]")[0]
    return hop.partition(":")[0] if hop.count(":") == 1 else hop
