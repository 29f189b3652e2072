"""An unsent letter follows the Parties' addresses when they are corrected."""

from lvlt.mail import editions
from lvlt.mail.models import OutgoingMessage
from lvlt.office.models import Administration


def is_misaddressed(letter: OutgoingMessage) -> bool:
    if letter.internal or not letter.about or letter.state not in editions.UNSENT:
        return False
    ours, theirs = Administration.ours(), Administration.theirs()
    return bool(ours.email and theirs.email) and not letter.is_addressed(
        ours.email, theirs.addresses
    )


def readdress(letter: OutgoingMessage) -> bool:
    return is_misaddressed(letter) and editions.readdress(
        letter, Administration.ours().email, Administration.theirs().addresses
    )


def readdress_unsent() -> int:
    """Returns how many letters it changed."""
    unsent = OutgoingMessage.objects.filter(state__in=editions.UNSENT, internal=False)
    return sum(map(readdress, unsent.order_by("pk")))
