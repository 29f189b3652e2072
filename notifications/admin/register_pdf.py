"""The register of notices for a period, as a PDF."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from lvlt.arrangement.notices import Kind
from lvlt.arrangement.parties import Party
from lvlt.audit.keys import key_of
from lvlt.mail.documents import File
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.models.parties import Country
from lvlt.office.workflow.pdf import render_pdf
from notifications.admin.followed import what_followed
from notifications.models import Notice, Use
from notifications.steps import release
from notifications.use.in_force import replay
from notifications.use.ledger import Ledger


def register_pdf(first_day: date, last_day: date) -> File:
    """It lists the notices that went, came or took effect in the period, both days included."""
    ledger = Ledger.read()
    listed = [
        notice
        for notice in ledger.given
        if any(
            day and first_day <= day <= last_day for day in (notice.told_on, notice.effective_on)
        )
    ]
    by_pk, flagged, hashes = {n.pk: n for n in ledger.given}, ledger.flagged(), _message_hashes()
    followed = what_followed(listed)
    context = {
        "title": _("Register of notices"),
        "first_day": first_day,
        "last_day": last_day,
        "made_on": timezone.localdate(),
        "lanes": list(_lanes(ledger.given, first_day - timedelta(1), last_day)),
        "rows": [
            {
                "notice": notice,
                "corrects": by_pk.get(notice.corrects_id or 0),
                "followed": followed[notice.pk],
                "flags": list(ledger.faults(notice)) if notice.pk in flagged else [],
                "sha256": hashes.get(key_of(notice)),
            }
            for notice in sorted(listed, key=lambda n: (n.told_on or date.max, n.pk))
        ],
    }
    content = render_pdf("notifications/register_pdf.html", context)
    return File(f"notices-{first_day}-to-{last_day}.pdf", content)


def _lanes(given: list[Notice], *days: date) -> Iterator[list[object]]:
    states = [replay(day, given) for day in days]
    for kind in Kind:
        for party in Party:
            yield [Use(kind).label, Country(party).label, *(s.bands(party, kind) for s in states)]
        if kind is Kind.SYNCHRONISED:
            yield [Use(kind).label, _("Both Parties"), *(s.synchronised() for s in states)]


def _message_hashes() -> dict[str, str]:
    """Of the message that carried each notice: ours, or else the first one filed under it."""
    filed = IncomingMessage.objects.filter(
        about__startswith=f"{Notice._meta.label_lower}:", state=IncomingMessage.State.FILED
    )
    sent = OutgoingMessage.objects.filter(purpose=release.event.kind)
    columns = "about", "raw__sha256"
    return dict(filed.order_by("-pk").values_list(*columns)) | dict(sent.values_list(*columns))
