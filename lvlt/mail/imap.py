"""The office's mailbox, over verified TLS. Nothing in it is ever moved or deleted."""

import imaplib
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings
from imap_tools import BaseMailBox, ImapToolsError, MailBox, MailBoxStartTls

from lvlt.mail.reading.mime import moment_of
from lvlt.mail.reading.problems import MAX_HEADER_BYTES, MAX_MESSAGE_MB

_PORTS = {"imaps": 993, "imap+ssl": 993, "imap+tls": 143, "imap": 143}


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
    password: str = field(repr=False)
    folder: str

    @classmethod
    def at(cls, url: str) -> "Account":
        with suppress(ValueError):  # its text may quote part of the password
            parts = urlsplit(url)
            is_whole = not (parts.query or parts.fragment or "@" in parts.path)
            if is_whole and parts.scheme in _PORTS and parts.hostname and parts.password:
                return cls(
                    parts.hostname,
                    parts.port or _PORTS[parts.scheme],
                    _PORTS[parts.scheme] == 143,
                    unquote(parts.username or ""),
                    unquote(parts.password),
                    unquote(parts.path.strip("/")) or "INBOX",
                )
        raise MailboxError(
            "IMAP_URL must look like imaps://user:password@host or imap+tls://user:password@host, "
            "with any of @ / ? # % [ ] in the user and the password percent-encoded."
        )


@dataclass(frozen=True)
class Fetched:
    raw: bytes
    received_at: datetime | None
    too_large: bool


class Folder:
    def __init__(self, box: BaseMailBox, account: Account) -> None:
        self._box = box
        try:
            box.folder.set(account.folder)
        except imaplib.IMAP4.readonly:
            box.folder.set(account.folder, readonly=True)
        validity = box.client.response("UIDVALIDITY")[1][-1] or b""
        # UIDs mean something only as long as this stays the same.
        self.identity = f"{account.user}@{account.host}/{account.folder};{validity.decode()}"

    def uids_after(self, uid: int) -> list[int]:
        found = map(int, self._box.uids(f"UID {uid + 1}:*"))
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
    account, box = Account.at(url), None
    try:
        context = ssl.create_default_context(cafile=settings.LVLT_IMAP_CA_FILE or None)
        connect: Any = MailBoxStartTls if account.starttls else MailBox
        timeout = settings.LVLT_MAIL_TIMEOUT_SECONDS
        box = connect(account.host, account.port, timeout=timeout, ssl_context=context)
        is_ascii = f"{account.user}{account.password}".isascii()
        (box.login if is_ascii else box.login_utf8)(account.user, account.password, None)
        yield Folder(box, account)
        with suppress(OSError, imaplib.IMAP4.error, ImapToolsError):
            box.logout()
    except (OSError, ValueError, imaplib.IMAP4.error, ImapToolsError) as error:
        raise MailboxError(_without_password(error, account.password)) from None
    finally:
        if box:
            with suppress(OSError):
                box.client.shutdown()


def _without_password(error: Exception, password: str) -> str:
    """A server may repeat the command that it refuses, and Python may then escape it."""
    text = f"{type(error).__name__}: {error}"
    quoted = password.replace("\\", "\\\\").replace('"', '\\"')
    for form in (quoted, password):
        text = text.replace(repr(form.encode())[2:-1], "…").replace(form, "…")
    if isinstance(error, FileNotFoundError):
        text += " (LVLT_IMAP_CA_FILE)"
    return text[:500]
