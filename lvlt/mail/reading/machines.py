"""Tells what a machine wrote from what a person did.

Only what is positively a receipt or an absence notice is called one, as nobody will read it.
"""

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
_LONGEST_ABSENCE_NOTICE = 3000
_ARRIVED, _LOST = {"delivered", "relayed", "expanded"}, {"failed", "failure", "expired"}


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


_AUTOMATIC_SUBJECT = _any_of(
    r"(automatic reply|(out of office )?auto-?\s?reply|automātisk[aā] atbilde"
    r"|automatinis atsakymas|автоматический ответ)\s*:"
)
_ABSENT = _any_of(
    r"out of (the )?office|away (from|until|till)|\b(am|be|I.m) (currently )?(away|absent)",
    r"on (\w+ )?(leave|holiday|vacation|a business trip)",
    r"ārpus biroja|prombūtn|atvaļinājum|komandējum|neesmu (birojā|darbā)",
    r"išvyk[ęuo]|atostog|komandiruot|nesu (biure|darbe)|nebūsiu",
    r"в отпуске|в командировке|вне офиса|отсутствую",
)
_ANSWERING = _any_of(
    r"\bobject(s|ed|ions?)?\b|\b(dis)?agree[ds]?\b|\bconsent|acknowledg|registered",
    r"iebil[sd]|piekrīt|reģistrēt|prieštar|sutink|registruot|возража|согласн",
)
_DAEMON = _any_of(r"\bm(ail(er)?[-_. ]?)?daemon", r"mail delivery (sub)?system", r"^\s*<>\s*$")
_POSTMASTER = _any_of(r"post_?master", r"microsoftexchange[0-9a-f]{32}")
_DELAYED = _any_of(
    r"warning: (could not|message)|warning message|delivery warning|only a warning",
    r"delay|still being retried|not yet been delivered|will (be )?retr|(keep|continue) try",
    r"aizkav|atidėt|vėluoja",
)
_FAILED = _any_of(
    r"fail|undeliver|non-?deliver|returned|(not|n't) be delivered|unable to deliver|delivery error",
    r"nepiegād|nevar piegādāt|nepristat|neįteik|не удается доставить|недостав",
)
_TROUBLE = _any_of(r"mailbox|quota|unknown user|user unknown|deliver|\b[45]\d\d[ -]")
_BOUNCE_SUBJECT = _any_of(
    r"(permanent |mail )?delivery (fail|error|status)|non-?delivery|undeliver(able:|ed mail)",
    r"returned mail|mail (error|could not be delivered)|failure notice",
)
_NOT_SEEN = _any_of(r"deleted|denied|fail|error")
_RETURNED_TEXT = re.compile(
    r"^(—— |[> ]{0,4}(Received|Return-Path|From|Message-ID):)", re.IGNORECASE | re.MULTILINE
)
_QUOTED_MESSAGE_ID = re.compile(r"^Message-ID:\s{0,20}(\S+)", re.IGNORECASE | re.MULTILINE)
_SMTP_REFUSAL = re.compile(r"\b5\d\d[ -].*")


@dataclass(frozen=True)
class Bounce:
    """A report that a message was lost, or is delayed."""

    message_ids: list[str]  # of the message that came back, the likeliest first
    recipients: list[str]  # for whom it failed, after any alias; empty if the report names none
    reason: str
    is_final: bool = True  # it says for certain that the server has given up


def kind_of(message: Message, files: Sequence[File], text: str = "") -> Kind:
    subject, own_text = header_text(message["Subject"]), _own(text)
    if blocks := _status_blocks(message):
        actions = set(map(_action, blocks)) - _ARRIVED
        if not actions:
            return Kind.RECEIPT
        return Kind.DELAY if actions == {"delayed"} else Kind.BOUNCE
    if (receipt := _report_part(message, "disposition-notification")) is not None:
        disposition = header_text(mime.structure_of(mime.content_of(receipt))["Disposition"])
        if not _NOT_SEEN.search(disposition):
            return Kind.RECEIPT
        # Sieve refuses mail in this form too.
        return Kind.BOUNCE if _TROUBLE.search(own_text) else Kind.LETTER
    reads_like_a_bounce = _BOUNCE_SUBJECT.match(subject) and _TROUBLE.search(own_text)
    if reads_like_a_bounce or _is_from_a_mail_server(message, subject, own_text):
        return Kind.DELAY if _tells_of_delay(subject, own_text) else Kind.BOUNCE
    # Registry systems mark real letters as automatic too.
    is_absence_notice = (
        claims_to_be_automatic(message)
        and _ABSENT.search(f"{subject} {' '.join(own_text.split())}")
        and not _ANSWERING.search(own_text)
        and len(own_text) <= _LONGEST_ABSENCE_NOTICE
        and all(map(_is_logo, files))
    )
    return Kind.AUTOMATIC if is_absence_notice else Kind.LETTER


def bounce_of(message: Message, text: str, returned: Sequence[Message]) -> Bounce:
    blocks = [block for block in _status_blocks(message) if _action(block) not in _ARRIVED]
    subject, own_text = header_text(message["Subject"]), _own(text)
    if blocks:
        is_final = all(_action(block) in _LOST for block in blocks)
        # Some servers name the alias as the recipient, and its member only in the refusal.
        named = [b.get(name, "") for b in blocks for name in ("Final-Recipient", "Diagnostic-Code")]
    else:
        says_so = "X-Failed-Recipients" in message or _FAILED.search(subject)
        is_report = _is_from_a_mail_server(message, subject, own_text)
        is_final = bool(says_so) and is_report and not _DELAYED.search(own_text)
        named = [message.get("X-Failed-Recipients", ""), own_text]
    ids = [inner.get("Message-ID", "") for inner in returned[:1]]
    ids += [*_QUOTED_MESSAGE_ID.findall(text)[:1], message.get("In-Reply-To", "")]
    reasons = [block["Diagnostic-Code"] or block["Status"] for block in blocks]
    reasons += [*_SMTP_REFUSAL.findall(text)[:1], subject]
    addresses = dict.fromkeys(mime.addresses_in(" ".join(named)))
    return Bounce(
        mime.message_ids_in(" ".join(ids)),
        [a for a in addresses if not (_DAEMON.match(a) or _POSTMASTER.match(a))],
        header_text(next(filter(None, reasons), "")).removeprefix("smtp;").strip()[:500],
        is_final,
    )


def claims_to_be_automatic(message: Message) -> bool:
    return bool(
        header_text(message["Auto-Submitted"]).lower().startswith("auto-")
        or header_text(message["Precedence"]).lower() == "auto_reply"
        or header_text(message["X-Autoreply"]).lower() in {"yes", "true"}
        or "X-Autorespond" in message
        or _AUTOMATIC_SUBJECT.match(header_text(message["Subject"]))
    )


def _own(text: str) -> str:
    """Without the message that it returns or quotes."""
    return _RETURNED_TEXT.split(text, maxsplit=1)[0][:20_000]


def _is_from_a_mail_server(message: Message, subject: str, own_text: str) -> bool:
    sender = header_text(message["From"])
    if _DAEMON.search(sender) or "X-Failed-Recipients" in message:
        return True
    if str(message.get_param("report-type")).lower() == "delivery-status":
        return True
    says_so = _FAILED.search(subject) or _DELAYED.search(subject)
    if _POSTMASTER.search(sender):  # who may be a person
        return bool(says_so or claims_to_be_automatic(message) or _TROUBLE.search(own_text))
    has_no_way_back = header_text(message["Return-Path"]) == "<>"
    return bool(has_no_way_back and says_so and _TROUBLE.search(own_text))


def _tells_of_delay(subject: str, own_text: str) -> bool:
    """A delay warning may quote our subject, and a failure too: the earlier word decides."""
    words = f"{subject} {own_text}"
    delay, failure = _DELAYED.search(words), _FAILED.search(words)
    return bool(delay and (not failure or delay.start() < failure.start()))


def _report_part(part: Message, subtype: str) -> Message | None:
    """A gateway may wrap a report in more parts. A person who forwards one has written a letter."""
    if part.get_content_type() in {f"message/{subtype}", f"message/global-{subtype}"}:
        return part
    parts = mime.parts_of(part) if part.get_content_maintype() == "multipart" else []
    reports = (_report_part(inner, subtype) for inner in parts)
    return next((report for report in reports if report is not None), None)


def _status_blocks(message: Message) -> list[Message]:
    """RFC 3464: one block of fields for each recipient."""
    report = _report_part(message, "delivery-status")
    if report is None:
        return []
    blocks = map(mime.structure_of, re.split(rb"\n\r?\n", mime.content_of(report))[:100])
    return [block for block in blocks if "Action" in block or "Final-Recipient" in block]


def _action(block: Message) -> str:
    return header_text(block["Action"]).lower().partition(" ")[0]


def _is_logo(file: File) -> bool:
    return file.content_type.startswith("image/") and len(file.content) <= _LARGEST_LOGO_BYTES
