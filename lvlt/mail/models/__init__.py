"""Documents, and messages in both directions."""

from lvlt.mail.models.documents import Document
from lvlt.mail.models.incoming import IncomingMessage, Mailbox
from lvlt.mail.models.outgoing import OutgoingMessage

__all__ = ["Document", "IncomingMessage", "Mailbox", "OutgoingMessage"]
