"""Tries the mail servers as the worker uses them, and names what is wrong. Nothing is sent."""

import imaplib
import smtplib
import socket
import ssl
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from django.conf import settings
from django.utils.translation import gettext as _
from imap_tools import MailboxFolderSelectError, MailboxLoginError

from lvlt.mail import imap, oauth, smtp
from lvlt.office.models import Administration


@dataclass(frozen=True)
class Finding:
    part: str
    ok: bool | None  # None if it is not set up
    words: str
    detail: str = ""  # as the server or the library put it


def try_the_mail() -> list[Finding]:
    oauth.forget_token()
    findings = [_tried("OAuth", _token)] if oauth.is_in_use() else []
    by_hand = Finding("SMTP", None, _("EMAIL_URL is not set, so letters are sent by hand."))
    findings.append(_tried("SMTP", _sending) if settings.LVLT_SMTP else by_hand)
    uploaded = Finding("IMAP", None, _("IMAP_URL is not set, so mail is uploaded by hand."))
    findings.append(_tried("IMAP", _reading) if settings.LVLT_IMAP_URL else uploaded)
    return findings


def _token() -> str:
    oauth.access_token()
    return _("The provider gave a token.")


def _sending() -> str:
    addresses = {"sender": Administration.ours().email, "recipient": Administration.theirs().email}
    if not all(addresses.values()):
        raise smtp.SendingError(_("Enter both Parties' e-mail addresses under Settings first."))
    smtp.rehearse(**addresses)
    return _("The server would take a letter from %(sender)s to %(recipient)s.") % addresses


def _reading() -> str:
    with imap.open_folder(settings.LVLT_IMAP_URL) as folder:
        others = list(folder.other_names())
        for name in others:
            folder.look_into(name)
    text = _("%(folder)s can be read. Other folders that are searched: %(others)s.")
    return text % {"folder": folder.account.folder, "others": ", ".join(others) or "–"}


def _tried(part: str, attempt: Callable[[], str]) -> Finding:
    try:
        return Finding(part, True, attempt())
    except (oauth.TokenError, smtp.SendingError, imap.MailboxError) as error:
        cause = error.__context__
        named = (words for kinds, words in _diagnoses(part) if isinstance(cause, kinds))
        words = next(named, None)
        return (
            Finding(part, False, words, str(error)) if words else Finding(part, False, str(error))
        )


def _diagnoses(part: str) -> Iterator[tuple[type | tuple[type, ...], str]]:
    """The narrower kinds first."""
    setting = {"setting": f"LVLT_{part}_CA_FILE"}
    yield oauth.TokenError, _("There is no OAuth token to log in with.")
    yield socket.gaierror, _("The name of the server is not known. Check the address.")
    yield ConnectionRefusedError, _("Nothing listens at that address and port.")
    yield FileNotFoundError, _("The file that %(setting)s names is missing.") % setting
    untrusted = _(
        "The server's certificate is not trusted. Check the host name, or give a private "
        "authority in %(setting)s."
    )
    yield ssl.SSLCertVerificationError, untrusted % setting
    no_tls = _("The port and the kind of encryption do not fit, or the server does not answer.")
    yield (ssl.SSLError, TimeoutError, smtplib.SMTPServerDisconnected), no_tls
    yield smtplib.SMTPNotSupportedError, _("The server does not offer that encryption or login.")
    yield (
        smtplib.SMTPSenderRefused,
        _("The server does not let this account send from our address."),
    )
    yield smtplib.SMTPRecipientsRefused, _("The server does not take mail for the other Party.")
    yield MailboxFolderSelectError, _("The folder cannot be opened.")
    yield imaplib.IMAP4.abort, _("The server broke off the connection.")
    refused = (smtplib.SMTPAuthenticationError, MailboxLoginError, imaplib.IMAP4.error)
    yield refused, _("The login was refused. Check the user, and the password or the OAuth rights.")
    if part == "OAuth":
        yield Exception, _("The provider gave no token. The secret may have expired.")
