"""Log lines, with nothing in them that would let a reader in."""

import logging
import os
import re
from urllib.parse import unquote

from django.conf import settings

HIDDEN = "[hidden]"
SERVER_URLS = ("DATABASE_URL", "EMAIL_URL", "IMAP_URL")
OAUTH_SECRETS = ("LVLT_OAUTH_CLIENT_SECRET", "LVLT_OAUTH_REFRESH_TOKEN", "LVLT_OIDC_CLIENT_SECRET")
PASSWORD_IN_URL = re.compile(r"(://[^/\s:]*:)(\S+)(?=@)")
# A calendar program cannot log in, so the feed's address is itself the secret.
CALENDAR_TOKEN = re.compile(r"(token=)[\w%-]+")
SHORTEST_SECRET = 6  # hiding anything shorter would shred ordinary words


def known_secrets() -> list[str]:
    found = [PASSWORD_IN_URL.search(os.environ.get(name, "")) for name in SERVER_URLS]
    passwords = [match[2] for match in found if match]
    oauth = [os.environ.get(name, "").strip() for name in OAUTH_SECRETS]
    secrets = {settings.SECRET_KEY, *passwords, *map(unquote, passwords), *oauth}
    return sorted((s for s in secrets if len(s) >= SHORTEST_SECRET), key=len, reverse=True)


class DiscreetFormatter(logging.Formatter):
    """Works on the finished text, so it also covers tracebacks and what libraries log."""

    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name}[{process}]: {message}", style="{")

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for secret in known_secrets():
            text = text.replace(secret, HIDDEN)
        for pattern in (PASSWORD_IN_URL, CALENDAR_TOKEN):
            text = pattern.sub(rf"\1{HIDDEN}", text)
        return text
