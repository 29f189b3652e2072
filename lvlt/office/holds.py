"""Silence counts only when we know that it is silence."""

from datetime import date

from django.conf import settings
from django.db.models import Q
from django.utils.translation import gettext as _

from lvlt.arrangement.clock import local_day
from lvlt.audit.keys import key_of
from lvlt.mail.models import IncomingMessage, Mailbox
from lvlt.office.models import Correspondence


def reasons_to_wait(record: Correspondence, last_day: date) -> list[str]:
    """Why a reply that came by `last_day` may still be unseen."""
    reasons = []
    may_be_the_reply = (
        Q(from_other_party=True)
        | ~Q(forwarded_from="")
        | Q(kind=IncomingMessage.Kind.FILE)  # it has no sender, and an officer thought it mattered
        | Q(about=key_of(record))
        | Q(references__contains=f" {record.reference} ")
    )
    for reference in filter(None, [record.reference, record.their_reference]):
        may_be_the_reply |= Q(subject__icontains=reference) | Q(body__icontains=reference)
    if IncomingMessage.objects.filter(may_be_the_reply, state="unfiled").exists():
        reasons.append(_("Mail that may be the reply is waiting unfiled in the inbox."))
    if settings.LVLT_IMAP_URL:
        read_at = Mailbox.objects.values_list("read_at", flat=True).first()
        if read_at is None or local_day(read_at) <= last_day:
            reasons.append(_("The mailbox has not been read since the deadline."))
    return reasons
