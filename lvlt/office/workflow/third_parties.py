"""Mail with an operator or the Bureau, which is no word of the other Party's and holds no clock."""

from functools import cache

from django.apps import apps
from django.db.models import Q

from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.models import Administration, Correspondence


def their_domain() -> str:
    """With its @. A new colleague of theirs is an unknown sender, and may still write for them."""
    return "@" + Administration.theirs().email.lower().rpartition("@")[2]


def is_about_others(message: IncomingMessage | OutgoingMessage) -> bool:
    return message.about.startswith(_key_prefixes())


def about_others() -> Q:
    return Q(*(Q(about__startswith=prefix) for prefix in _key_prefixes()), _connector=Q.OR)


def is_from_others(message: IncomingMessage) -> bool:
    """Not if the other Party may have written it, or any part of it. As `from_others` does."""
    return (
        is_about_others(message)
        and not (message.from_other_party or message.forwarded_from)
        and message.kind != IncomingMessage.Kind.FILE
        and not message.sender.endswith(their_domain())
    )


def from_others() -> Q:
    return (
        about_others()
        & Q(from_other_party=False, forwarded_from="")
        & ~Q(kind=IncomingMessage.Kind.FILE)
        & ~Q(sender__endswith=their_domain())
    )


@cache
def _key_prefixes() -> tuple[str, ...]:
    return tuple(
        f"{model._meta.label_lower}:"
        for model in apps.get_models()
        if issubclass(model, Correspondence) and not model.is_between_the_parties
    )
