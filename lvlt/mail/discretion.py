"""A server may repeat the login that it refuses, and its words go to logs and pages."""

import re
from base64 import b64encode
from urllib.parse import quote_plus

_LONG_BASE64 = re.compile(r"[A-Za-z0-9+/]{60,}=*")


def without_secrets(error: Exception | str, user: str, *secrets: str) -> str:
    text = error if isinstance(error, str) else f"{type(error).__name__}: {error}"
    for secret in filter(None, secrets):
        quoted = secret.replace("\\", "\\\\").replace('"', '\\"')
        logins = (secret, f"\0{user}\0{secret}", f"user={user}\1auth=Bearer {secret}\1\1")
        encoded = [b64encode(login.encode()).decode() for login in logins]
        for form in (*encoded[::-1], quoted, secret, quote_plus(secret)):
            text = text.replace(repr(form.encode())[2:-1], "…").replace(form, "…")
    return _LONG_BASE64.sub("…", text)[:500]  # a part of one, where the server cut the line
