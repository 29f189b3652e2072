"""What makes a letter the office's own: its number, its signer, and the letter that it answers."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date
from email.parser import BytesHeaderParser
from email.utils import parsedate_to_datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from lvlt.audit import trail
from lvlt.audit.trail import Actor
from lvlt.mail.models import IncomingMessage, OutgoingMessage
from lvlt.office.models import Correspondence, Office, Profile
from lvlt.office.models.parties import SERIAL
from lvlt.office.refusals import Refused

WITHIN_THE_RECORD = "{reference}/{n}"
NUMBER_LENGTH = 80


@dataclass(frozen=True)
class Particulars:
    """What is left out is filled in: the next number, the actor's name and post, their letter.

    `their_number=""` with no day says that the letter answers none.
    """

    number: str = ""
    signer: str = ""
    post: str | None = None
    their_number: str | None = None
    their_day: date | None = None

    def completed(self, record: Correspondence, replying_to: str) -> "Particulars":
        signer, post = signer_of(trail.current_actor())
        whole = replace(
            self,
            number=self.number or next_number(record),
            signer=self.signer or signer,
            post=post if self.post is None else self.post,
        )
        if self.their_number is not None:
            return whole
        their_number, their_day = _as_cited(replying_to)
        return replace(whole, their_number=their_number, their_day=self.their_day or their_day)

    def as_stored(self) -> dict[str, Any]:
        return asdict(self) | {"their_day": self.their_day and self.their_day.isoformat()}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Particulars":
        day = stored.get("their_day")
        return replace(cls(**stored), their_day=date.fromisoformat(day) if day else None)


def signer_of(actor: Actor) -> tuple[str, str]:
    """The name and the post that stand under this user's letters."""
    if actor is None:
        return "", ""
    profile = Profile.objects.filter(user=actor).first() or Profile()
    return profile.signs_as or actor.get_full_name() or actor.get_username(), profile.post


def remember_signer(actor: Actor, particulars: Particulars) -> None:
    signer = particulars.signer, particulars.post or ""
    if actor and signer != signer_of(actor):
        is_own = signer[0] in (actor.get_full_name(), actor.get_username())  # follows a renaming
        values = {"signs_as": "" if is_own else signer[0], "post": signer[1]}
        Profile.objects.update_or_create(user=actor, defaults=values)


def lacks_signer(actor: Actor, particulars: Particulars) -> bool:
    """A login name is no name."""
    is_login = actor is not None and particulars.signer == actor.get_username()
    return is_login or not (particulars.signer and particulars.post)


def next_number(record: Correspondence) -> str:
    """One past the highest of its shape, so a number that was typed moves the count on too."""
    pattern = Office.current().number_pattern or WITHIN_THE_RECORD
    pattern = pattern.replace("{year}", str(timezone.localdate().year))
    before, digits, after = SERIAL.split(pattern.replace("{reference}", record.reference))
    shape = re.compile(f"{re.escape(before)}([0-9]{{1,12}}){re.escape(after)}")
    alike = OutgoingMessage.objects.filter(number__startswith=before, number__endswith=after)
    matches = map(shape.fullmatch, alike.exclude(number="").values_list("number", flat=True))
    highest = max((int(match[1]) for match in matches if match), default=0)
    return f"{before}{highest + 1:0{len(digits)}d}{after}"


def refuse_if_taken(number: str) -> None:
    if holder := OutgoingMessage.objects.filter(number=number).first():
        raise Refused(
            _("The number %(number)s already belongs to “%(subject)s”.")
            % {"number": number, "subject": holder.subject}
        )


def _as_cited(message_id: str) -> tuple[str, date | None]:
    """Another installation states its letter's number and date. Other mail has only its date."""
    theirs = IncomingMessage.objects.filter(message_id=message_id, from_other_party=True)
    if not message_id or not (mail := theirs.first()):
        return "", None
    number, day = mail.payload.get("number"), None
    if not (isinstance(number, str) and number.isprintable() and len(number) <= NUMBER_LENGTH):
        number = ""
    with suppress(TypeError, ValueError, OverflowError):
        day = parsedate_to_datetime(BytesHeaderParser().parsebytes(mail.raw.read())["Date"]).date()
    with suppress(TypeError, ValueError):
        day = date.fromisoformat(mail.payload.get("dated_on"))
    return number, day if day and day <= timezone.localdate() else None
