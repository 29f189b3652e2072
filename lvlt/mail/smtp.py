"""The office's outgoing mail server."""

import smtplib
import ssl
from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any

from django.conf import settings
from django.core.mail.utils import DNS_NAME

from lvlt.language import gettext
from lvlt.mail import oauth
from lvlt.mail.discretion import without_secrets

_LOGGED_IN, _DONE, _WILL_FORWARD, _GO_ON, _TOO_LARGE = 235, 250, 251, 334, 552


class SendingError(Exception):
    """Its text is fit for a log or a page: it holds no password and no token."""

    def __init__(self, text: str, *, is_final: bool = False) -> None:
        super().__init__(text)
        self.is_final = is_final


def send(sender: str, recipients: Sequence[str], raw: bytes) -> None:
    """The first recipient is the addressee. The others get copies, but only if that one does."""
    with _connected() as server:
        _address(server, sender, recipients[0], len(raw))
        for copy in recipients[1:]:
            server.rcpt(copy)
        code, words = server.data(raw)
        if code != _DONE:
            raise smtplib.SMTPDataError(code, words)


def rehearse(sender: str, recipient: str) -> None:
    """Goes through all of a sending but the message itself."""
    with _connected() as server:
        _address(server, sender, recipient, 0)


def _address(server: smtplib.SMTP, sender: str, recipient: str, size: int) -> None:
    code, words = server.mail(sender, [f"SIZE={size}"] if size and server.has_extn("size") else [])
    if code != _DONE:
        raise smtplib.SMTPSenderRefused(code, words, sender)
    code, words = server.rcpt(recipient)
    if code not in {_DONE, _WILL_FORWARD}:
        raise smtplib.SMTPRecipientsRefused({recipient: (code, words)})


@contextmanager
def _connected() -> Iterator[smtplib.SMTP]:
    account, token = settings.LVLT_SMTP or {}, ""
    user, password = account["username"], account["password"]
    try:
        if user and not password and settings.LVLT_OAUTH:
            if not (account["use_tls"] or account["use_ssl"]):
                raise SendingError(
                    gettext("With OAuth, EMAIL_URL must begin with smtp+tls:// or smtp+ssl://")
                )
            token = oauth.access_token()
        with closing(_open(account)) as server:
            if account["use_tls"]:
                server.starttls(context=_trust())
            server.ehlo_or_helo_if_needed()
            if user and (password or token):
                _log_in(server, user, password, token)
            yield server
            with suppress(OSError):  # a failed goodbye does not undo an accepted message
                server.quit()
    except (OSError, ValueError, oauth.TokenError) as error:  # smtplib's errors are OSErrors
        text = without_secrets(error, user, password, token)
        setting = " (LVLT_SMTP_CA_FILE)" if isinstance(error, FileNotFoundError) else ""
        raise SendingError(text + setting, is_final=_is_final(error)) from None


def _trust() -> ssl.SSLContext:
    return ssl.create_default_context(cafile=settings.LVLT_SMTP_CA_FILE or None)


def _open(account: dict[str, Any]) -> smtplib.SMTP:
    place = account["host"], account["port"], DNS_NAME.get_fqdn()
    timeout = settings.LVLT_MAIL_TIMEOUT_SECONDS
    if account["use_ssl"]:
        return smtplib.SMTP_SSL(*place, timeout=timeout, context=_trust())
    return smtplib.SMTP(*place, timeout=timeout)


def _log_in(server: smtplib.SMTP, user: str, password: str, token: str) -> None:
    if token:
        try:
            _authenticate(server, "XOAUTH2", oauth.xoauth2(user, token))
        except smtplib.SMTPAuthenticationError:
            oauth.forget_token()
            raise
    elif f"{user}{password}".isascii():  # smtplib knows no other letters
        server.login(user, password)
    elif "PLAIN" in server.esmtp_features.get("auth", "").upper().split():
        _authenticate(server, "PLAIN", f"\0{user}\0{password}".encode())
    else:
        _authenticate(server, "LOGIN", user.encode(), password.encode())


def _authenticate(server: smtplib.SMTP, mechanism: str, first: bytes, second: bytes = b"") -> None:
    """XOAUTH2 refuses by a second challenge, which takes an empty answer."""
    code, words = server.docmd("AUTH", f"{mechanism} {b64encode(first).decode()}")
    if code == _GO_ON:
        code, words = server.docmd(b64encode(second).decode())
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, words)


def _is_final(refusal: Exception) -> bool:
    """A 5xx reply to the message itself, which RFC 5321 says not to repeat.

    A refused login or sender is our own set-up, which may be mended before the next attempt.
    But the size is declared with the sender, and refused there (RFC 1870).
    """
    if isinstance(refusal, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _text in refusal.recipients.values())
    if isinstance(refusal, smtplib.SMTPSenderRefused):
        return refusal.smtp_code == _TOO_LARGE
    return isinstance(refusal, smtplib.SMTPDataError) and refusal.smtp_code >= 500
