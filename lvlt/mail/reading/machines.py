"""Tells what a machine wrote from what a person did. In doubt, a person did."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from email.message import Message

from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage
from lvlt.mail.reading import mime
from lvlt.mail.reading.text import header_text

Kind = IncomingMessage.Kind

_LARGEST_LOGO_BYTES = 50_000
_AUTOMATIC_SUBJECT = re.compile(
    r"(automatic reply|(out of office )?auto-?\s?reply|automātisk[aā] atbilde"
    r"|automatinis atsakymas|автоматический ответ)\s*:",
    re.IGNORECASE,
)
_AWAY_SUBJECT = re.compile(r"out of (the )?office|ārpus biroja|prombūtn|išvyk", re.IGNORECASE)
_DELAY_SUBJECT = re.compile(r"warning|delay|still being retried", re.IGNORECASE)
_FAILURE_SUBJECT = re.compile(r"fail|undeliver|returned|not be delivered", re.IGNORECASE)
_QUOTED_MESSAGE_ID = re.compile(r"^Message-ID:\s{0,20}(\S+)", re.IGNORECASE | re.MULTILINE)
_SMTP_REFUSAL = re.compile(r"\b5\d\d[ -].*")


@dataclass(frozen=True)
class Bounce:
    message_ids: list[str]  # of the message that came back, the likeliest first
    recipients: list[str]  # empty if the report names none
    reason: str


def kind_of(message: Message, files: Sequence[File]) -> Kind:
    subject = header_text(message["Subject"])
    if blocks := _status_blocks(message):
        actions = {_action(block) for block in blocks}
        if "failed" in actions:
            return Kind.BOUNCE
        return Kind.DELAY if "delayed" in actions else Kind.RECEIPT
    if _report_part(message, "disposition-notification") is not None:
        return Kind.RECEIPT
    if mime.sender_of(message).startswith(("mailer-daemon@", "postmaster@")) or (
        "X-Failed-Recipients" in message
    ):
        # A delay warning may quote our subject, and a failure too: the earlier word decides.
        delay, failure = _DELAY_SUBJECT.search(subject), _FAILURE_SUBJECT.search(subject)
        if delay and (not failure or delay.start() < failure.start()):
            return Kind.DELAY
        if failure or "X-Failed-Recipients" in message:
            return Kind.BOUNCE
    # Registry systems mark real letters as automatic too, but those carry a document.
    if _claims_to_be_automatic(message, subject) and all(map(_is_logo, files)):
        return Kind.AUTOMATIC
    return Kind.LETTER


def bounce_of(message: Message, text: str, returned: Sequence[Message]) -> Bounce:
    failed = [block for block in _status_blocks(message) if _action(block) == "failed"]
    named = [b.get(name, "") for b in failed for name in ("Original-Recipient", "Final-Recipient")]
    named.append(message.get("X-Failed-Recipients", ""))
    ids = [inner.get("Message-ID", "") for inner in returned[:1]]
    ids += [*_QUOTED_MESSAGE_ID.findall(text)[:1], message.get("In-Reply-To", "")]
    reasons = [block["Diagnostic-Code"] or block["Status"] for block in failed]
    reasons += [*_SMTP_REFUSAL.findall(text)[:1], message["Subject"]]
    return Bounce(
        mime.message_ids_in(" ".join(ids)),
        mime.addresses_in(" ".join(named)),
        header_text(next(filter(None, reasons), "")).removeprefix("smtp;").strip()[:500],
    )


def _report_part(message: Message, subtype: str) -> Message | None:
    """Only at the top: a person who forwards a report has written a letter."""
    if message.get_content_maintype() != "multipart":
        return None
    kinds = {f"message/{subtype}", f"message/global-{subtype}"}
    return next((p for p in mime.parts_of(message) if p.get_content_type() in kinds), None)


def _status_blocks(message: Message) -> list[Message]:
    """RFC 3464: one block of fields for each recipient."""
    report = _report_part(message, "delivery-status")
    if report is None:
        return []
    blocks = map(mime.structure_of, re.split(rb"\n\r?\n", mime.content_of(report))[:100])
    return [block for block in blocks if "Action" in block]


def _action(block: Message) -> str:
    return header_text(block["Action"]).lower().partition(" ")[0]


def _claims_to_be_automatic(message: Message, subject: str) -> bool:
    submitted = header_text(message["Auto-Submitted"]).lower()
    return bool(
        submitted.startswith("auto-replied")
        or (submitted.startswith("auto-") and _AWAY_SUBJECT.match(subject))
        or header_text(message["Precedence"]).lower() == "auto_reply"
        or header_text(message["X-Autoreply"]).lower() in {"yes", "true"}
        or "X-Autorespond" in message
        or _AUTOMATIC_SUBJECT.match(subject)
    )


def _is_logo(file: File) -> bool:
    return file.content_type.startswith("image/") and len(file.content) <= _LARGEST_LOGO_BYTES
