"""Builds the exact bytes of a message."""

from collections.abc import Sequence
from email import policy
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid

from django.utils import timezone

from lvlt.mail.documents import File, safe_name

# Seven-bit, so that no server on the way has a reason to recode it. A header that is set raw
# stays as it is: Python would fold a long Message-ID into encoded words, and break the thread.
POLICY = policy.SMTP.clone(cte_type="7bit", refold_source="none")


def compose(
    sender: str,
    recipient: str,
    subject: str,
    body: str,
    attachments: Sequence[File] = (),
    *,
    replying_to: str = "",
    automatic: bool = False,
    copies: Sequence[str] = (),
) -> bytes:
    message = EmailMessage(POLICY)
    message["From"] = sender
    message["To"] = recipient
    if copies:
        message["Cc"] = ", ".join(copies)
    message["Subject"] = _one_line(subject)
    message["Date"] = format_datetime(timezone.localtime())
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2].encode("idna").decode())
    if replying_to.isascii() and (replying_to := _one_line(replying_to)):
        message.set_raw("In-Reply-To", replying_to)
        message.set_raw("References", replying_to)
    if automatic:
        message["Auto-Submitted"] = "auto-generated"
    message.set_content(body)
    for file in attachments:
        main_type, _, subtype = file.content_type.partition("/")
        if main_type == "message":  # may not be base64, which alone keeps the bytes exact
            main_type, subtype = "application", "octet-stream"
        message.add_attachment(file.content, main_type, subtype, filename=safe_name(file.name))
    return message.as_bytes()


def _one_line(text: str) -> str:
    # "=?" would open an encoded word, and so smuggle a line break into the header.
    return " ".join(text.split()).replace("=?", "= ?")
