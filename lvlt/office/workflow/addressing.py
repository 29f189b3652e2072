"""Whom a letter is for. While it is unsent, it follows their addresses as they are corrected."""

from collections.abc import Iterable

from lvlt.audit.keys import key_of, record_for
from lvlt.mail import editions
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Administration, Correspondence
from lvlt.office.models.records import Addressee
from lvlt.office.workflow.third_parties import about_others


def addressee_of(letter: OutgoingMessage) -> Addressee:
    record = record_for(letter.about)
    return record.addressee if isinstance(record, Correspondence) else Administration.theirs()


def is_misaddressed(letter: OutgoingMessage) -> bool:
    if letter.internal or not letter.about or letter.state not in editions.UNSENT:
        return False
    ours, theirs = Administration.ours(), addressee_of(letter)
    return bool(ours.email and theirs.email) and not letter.is_addressed(
        ours.email, theirs.addresses
    )


def misaddressed(records: Iterable[Correspondence]) -> list[OutgoingMessage]:
    unsent = OutgoingMessage.objects.filter(state__in=editions.UNSENT).order_by("pk")
    return list(filter(is_misaddressed, unsent.filter(about__in=list(map(key_of, records)))))


def readdress(letter: OutgoingMessage) -> bool:
    return is_misaddressed(letter) and editions.readdress(
        letter, Administration.ours().email, addressee_of(letter).addresses
    )


def readdress_unsent() -> int:
    """After Settings have changed. Returns how many letters it changed."""
    unsent = OutgoingMessage.objects.filter(state__in=editions.UNSENT, internal=False)
    return sum(map(readdress, unsent.exclude(about_others()).order_by("pk")))
