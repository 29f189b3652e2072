"""Mail that left the mailbox unread and was not found. The trail alone holds that doubt."""

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.models import Entry
from lvlt.mail.models import Mailbox

VANISHED = Event(
    "alert.mail_vanished",
    _(
        "Mail that came between %(first_on)s and %(last_on)s left the mailbox unread, and was "
        "not found in another folder. Messages: %(count)s."
    ),
    passive=True,
)
CLEARED = Event(
    "mailbox.doubt_cleared", _("%(actor)s cleared the doubt about vanished mail: %(reason)s")
)


def doubts() -> QuerySet[Entry]:
    cleared = Entry.objects.filter(kind=CLEARED.kind).values_list("number", flat=True).last()
    return Entry.objects.filter(kind=VANISHED.kind, number__gt=cleared or 0)


def clear(reason: str) -> None:
    with trail.writing():
        trail.log(CLEARED, Mailbox(pk=1), reason=reason)
