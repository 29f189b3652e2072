"""The office's mailbox, over verified TLS. Nothing in it is ever moved or deleted."""

import imaplib
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fnmatch import fnmatchcase
from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings
from imap_tools import AND, BaseMailBox, ImapToolsError, MailBox, MailBoxStartTls

from lvlt.language import gettext
from lvlt.mail import oauth
from lvlt.mail.discretion import without_secrets
from lvlt.mail.reading.mime import moment_of
from lvlt.mail.reading.problems import MAX_HEADER_BYTES, MAX_MESSAGE_MB

_PORTS = {"imaps": 993, "imap+ssl": 993, "imap+tls": 143, "imap": 143}
_NOT_FOLDERS = {"\\noselect", "\\nonexistent"}
_JUNK = re.compile(r"junk|spam|mēstul|nevēlam|šlamšt|nepageidauj", re.IGNORECASE)


class MailboxError(Exception):
    """Its text is fit for a log or a page: it never holds the password."""


class MessageError(MailboxError):
    """The server withheld one message. The others can still be read."""


@dataclass(frozen=True)
class Account:
    host: str
    port: int
    starttls: bool
    user: str
    password: str = field(repr=False)  # empty for a login by OAuth
    folder: str

    @classmethod
    def at(cls, url: str) -> "Account":
        with suppress(ValueError):  # its text may quote part of the password
            parts = urlsplit(url)
            is_whole = not (parts.query or parts.fragment or "@" in parts.path)
            has_login = parts.password or (parts.username and settings.LVLT_OAUTH)
            if is_whole and parts.scheme in _PORTS and parts.hostname and has_login:
                return cls(
                    parts.hostname,
                    parts.port or _PORTS[parts.scheme],
                    _PORTS[parts.scheme] == 143,
                    unquote(parts.username or ""),
                    unquote(parts.password or ""),
                    unquote(parts.path.strip("/")) or "INBOX",
                )
        raise MailboxError(
            gettext(
                "IMAP_URL must look like imaps://user:password@host or "
                "imap+tls://user:password@host,"
                " with any of @ / ? # % [ ] in the user and the password percent-encoded. "
                "The password may be left out only if LVLT_OAUTH_TOKEN_URL is set."
            )
        )


@dataclass(frozen=True)
class Fetched:
    raw: bytes
    received_at: datetime | None
    too_large: bool


class Folder:
    """A connection has one folder open at a time: opening another ends the use of this one."""

    def __init__(self, box: BaseMailBox, account: Account, readonly: bool = False) -> None:
        self._box, self.account = box, account
        try:
            box.folder.set(account.folder, readonly)
        except imaplib.IMAP4.readonly:
            box.folder.set(account.folder, readonly=True)
        validity = box.client.response("UIDVALIDITY")[1][-1] or b""
        # UIDs mean something only as long as this stays the same.
        self.identity = f"{account.user}@{account.host}/{account.folder};{validity.decode()}"
        # The highest that had been given out when it was opened, even if that message has gone.
        self.highest_uid = int(box.client.response("UIDNEXT")[1][-1] or 1) - 1

    def other_names(self) -> dict[str, bool]:
        """The mailbox's other folders, and for each whether it is for junk."""
        skipped = [pattern.strip().lower() for pattern in settings.LVLT_IMAP_SKIP_FOLDERS]
        return {
            folder.name: bool(_JUNK.search(" ".join([folder.name, *folder.flags])))
            for folder in self._box.folder.list()
            if _canonical(folder.name) != _canonical(self.account.folder)
            and _NOT_FOLDERS.isdisjoint(flag.lower() for flag in folder.flags)
            and not any(fnmatchcase(folder.name.lower(), pattern) for pattern in skipped)
        }

    def look_into(self, name: str) -> "Folder":
        try:
            return Folder(self._box, replace(self.account, folder=name), readonly=True)
        except ImapToolsError:
            raise MessageError(
                f"The folder “{name}” cannot be opened. "
                "If no mail can be in it, name it in LVLT_IMAP_SKIP_FOLDERS."
            ) from None

    def uids_after(self, uid: int, since: date | None = None) -> list[int]:
        criteria = f"UID {uid + 1}:*" + (f" {AND(date_gte=since, draft=False)}" if since else "")
        found = map(int, self._box.uids(criteria))
        return sorted(one for one in found if one > uid)  # "n:*" always includes the last

    def fetch(self, uid: int) -> Fetched:
        """imap-tools' own fetch gives neither the exact bytes nor the time of receipt."""
        facts = b" ".join(filter(None, self._fetch(uid, "(RFC822.SIZE INTERNALDATE)")))
        size = re.search(rb"RFC822\.SIZE (\d+)", facts)
        received = re.search(rb'INTERNALDATE "([ -~]+?)"', facts)
        if not size or not received:
            raise MessageError(f"The server did not describe the message with UID {uid}.")
        too_large = int(size[1]) > MAX_MESSAGE_MB * 2**20
        section = f"[HEADER]<0.{MAX_HEADER_BYTES}>" if too_large else "[]"
        answer = self._fetch(uid, f"(BODY.PEEK{section})")
        raw = next((item[1] for item in answer if isinstance(item, tuple)), None)
        if raw is None and int(size[1]):
            raise MessageError(f"The server did not hand over the message with UID {uid}.")
        return Fetched(raw or b"", moment_of(received[1].decode()), too_large)

    def mark_seen(self, uid: int) -> None:
        """A courtesy to people. Not by imap-tools, which would also expunge what they deleted."""
        if not self._box.client.is_readonly:
            self._box.client.uid("STORE", str(uid), "+FLAGS.SILENT", r"(\Seen)")

    def _fetch(self, uid: int, items: str) -> list[Any]:
        status, answer = self._box.client.uid("FETCH", str(uid), items)
        return list(answer) if status == "OK" else []


@contextmanager
def open_folder(url: str) -> Iterator[Folder]:
    account, box, token = Account.at(url), None, ""
    try:
        token = "" if account.password else oauth.access_token()
        context = ssl.create_default_context(cafile=settings.LVLT_IMAP_CA_FILE or None)
        connect: Any = MailBoxStartTls if account.starttls else MailBox
        timeout = settings.LVLT_MAIL_TIMEOUT_SECONDS
        box = connect(account.host, account.port, timeout=timeout, ssl_context=context)
        _log_in(box, account, token)
        yield Folder(box, account)
        with suppress(OSError, imaplib.IMAP4.error, ImapToolsError):
            box.logout()
    except (OSError, ValueError, imaplib.IMAP4.error, ImapToolsError, oauth.TokenError) as error:
        text = without_secrets(error, account.user, account.password, token)
        setting = " (LVLT_IMAP_CA_FILE)" if isinstance(error, FileNotFoundError) else ""
        raise MailboxError(text + setting) from None
    finally:
        if box:
            with suppress(OSError):
                box.client.shutdown()


def _log_in(box: BaseMailBox, account: Account, token: str) -> None:
    if not token:
        is_ascii = f"{account.user}{account.password}".isascii()
        (box.login if is_ascii else box.login_utf8)(account.user, account.password, None)
        return
    # A refusal comes as a second challenge, to which imap-tools would send the token again.
    answers = iter([oauth.xoauth2(account.user, token)])
    try:
        box.client.authenticate("XOAUTH2", lambda challenge: next(answers, b""))
    except imaplib.IMAP4.error:
        oauth.forget_token()
        raise


def _canonical(name: str) -> str:
    return "INBOX" if name.upper() == "INBOX" else name
