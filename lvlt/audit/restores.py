"""A restore, and the hold that follows it. The trail carries both, so every backup does too."""

from datetime import datetime

from django.db.models import QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from lvlt.audit.events import Event
from lvlt.audit.models import Entry
from lvlt.audit.prepared import first, prepared

RESTORED = Event("restored", _("The records were restored from a backup of %(made_on)s."))
CONFIRMED = Event(
    "restore_confirmed",
    _("%(actor)s confirmed that the restored records were compared with the mail."),
)


def unconfirmed() -> QuerySet[Entry]:
    confirmations = Entry.objects.filter(kind=CONFIRMED.kind).reverse().values("number")
    last = Coalesce(Subquery(confirmations[:1]), 0)
    return Entry.objects.filter(kind=RESTORED.kind, number__gt=last)


_first_unconfirmed = prepared(lambda: unconfirmed().order_by("number")[:1])


def lost_since() -> datetime | None:
    """When the backup was made, while the hold lasts. Of several restores, the first counts."""
    entry = first(_first_unconfirmed())
    if entry is None:
        return None
    return datetime.fromisoformat(entry.details["made_at"]) if entry.is_intact else entry.at
