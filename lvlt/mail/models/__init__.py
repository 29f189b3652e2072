"""Documents, and messages in both directions."""

from lvlt.mail.models.documents import Document
from lvlt.mail.models.incoming import IncomingMessage, Mailbox, OtherFolder
from lvlt.mail.models.login import OAuthLogin
from lvlt.mail.models.outgoing import OutgoingMessage

__all__ = ["Document", "IncomingMessage", "Mailbox", "OAuthLogin", "OtherFolder", "OutgoingMessage"]
