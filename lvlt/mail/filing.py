"""Mail is unauthenticated, so it counts for nothing until an officer files it."""

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.mail.models import IncomingMessage

FILED = Event(
    "mail.filed",
    _("%(actor)s filed “%(subject)s” from %(sender)s, received on %(received_on)s."),
    passive=True,
)


def file_under(message: IncomingMessage, record: Model) -> None:
    with trail.writing():
        message.refresh_from_db()
        if (message.state, message.about) == (IncomingMessage.State.FILED, key_of(record)):
            return
        message.state = IncomingMessage.State.FILED
        message.about, message.about_label = key_of(record), str(record)[:200]
        message.save(update_fields=["state", "about", "about_label"])
        details = {
            "subject": str(message),
            "sender": message.sender,
            "received_on": message.received_on,
        }
        documents = [message.raw.fingerprint()]
        trail.append([trail.draft_entry(FILED, record, details=details, documents=documents)])
