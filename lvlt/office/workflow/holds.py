"""Silence counts only when we know that it is silence."""

from datetime import date

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from lvlt.arrangement.clock import local_day
from lvlt.audit import restores
from lvlt.audit.keys import key_of
from lvlt.mail import vanished
from lvlt.mail.models import IncomingMessage, Mailbox
from lvlt.office.models import Correspondence
from lvlt.office.workflow.third_parties import from_others, their_domain


def restore_hold() -> str:
    """Why nothing may be sent or deemed, if so: an answer may have been lost with the records."""
    if (made_at := restores.lost_since()) is None:
        return ""
    return _(
        "The records were restored from a backup of %(day)s. Nothing is sent or deemed "
        "until an Approver confirms that they were compared with the mail."
    ) % {"day": date_format(local_day(made_at))}


def reasons_to_wait(record: Correspondence, last_day: date) -> list[str]:
    """Why a reply that came by `last_day` may still be unseen."""
    reasons = [hold] if (hold := restore_hold()) else []
    if waiting := _unfiled(record).last():
        text = _("Mail that may be the reply is waiting unfiled in the inbox: “%(subject)s”.")
        reasons.append(text % {"subject": short_subject(waiting)})
    if elsewhere := _filed_elsewhere(record, last_day).last():
        text = _(
            "“%(subject)s” quotes this record, but is filed only under %(other)s. "
            "Record the reply from it, or file it here too."
        )
        reasons.append(text % {"subject": short_subject(elsewhere), "other": elsewhere.about_label})
    if _may_have_vanished(record, last_day):
        reasons.append(
            _(
                "Mail left the mailbox unread before the deadline, and was not found. "
                "An officer must clear that doubt in the inbox."
            )
        )
    if settings.LVLT_IMAP_URL:
        read_at = Mailbox.objects.values_list("read_at", flat=True).first()
        if read_at is None or local_day(read_at) <= last_day:
            reasons.append(_("The mailbox has not been read since the deadline."))
    return reasons


def unfiled_in_time(record: Correspondence, last_day: date) -> IncomingMessage | None:
    return _unfiled(record).filter(received_at__date__lte=last_day).last()


def _may_have_vanished(record: Correspondence, last_day: date) -> bool:
    spans = ((doubt.details["first_on"], doubt.details["last_on"]) for doubt in vanished.doubts())
    return any(
        date.fromisoformat(first) <= last_day and date.fromisoformat(last) >= record.opened_on
        for first, last in spans
    )


def _unfiled(record: Correspondence) -> QuerySet[IncomingMessage]:
    may_be_the_reply = (
        Q(from_other_party=True)
        | Q(sender__endswith=their_domain())
        | ~Q(forwarded_from="")
        | Q(kind=IncomingMessage.Kind.FILE)  # it has no sender, and an officer thought it mattered
        | Q(about=key_of(record))
        | Q(references__contains=f" {record.reference} ")
    )
    for reference in filter(None, [record.reference, record.their_reference]):
        may_be_the_reply |= Q(subject__icontains=reference) | Q(body__icontains=reference)
    unfiled = IncomingMessage.objects.filter(state=IncomingMessage.State.UNFILED)
    return unfiled.filter(may_be_the_reply).exclude(from_others())


def _filed_elsewhere(record: Correspondence, last_day: date) -> QuerySet[IncomingMessage]:
    """One letter may answer several requests, and be recorded for only the first."""
    quoting = IncomingMessage.objects.filter(
        state=IncomingMessage.State.FILED,
        kind__in=[IncomingMessage.Kind.LETTER, IncomingMessage.Kind.FILE],
        references__contains=f" {record.reference} ",
        received_at__date__lte=last_day,
    )
    quoting = quoting.exclude(from_others())
    return quoting.exclude(pk__in=IncomingMessage.objects.filed_under(key_of(record)))


def short_subject(message: IncomingMessage) -> str:
    return Truncator(str(message)).chars(80)
