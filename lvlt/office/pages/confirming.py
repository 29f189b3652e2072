"""What a page says once a step is taken: its result, and not the name of its button."""

from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from lvlt.audit.keys import key_of
from lvlt.mail.models import OutgoingMessage


def saved(record: Any, state_before: str) -> str:
    if record.state == state_before:
        return _("Saved.")
    if hasattr(record, "subject"):
        text = _("Saved. The message is now marked “%(state)s”.")
    else:
        text = _("Saved. %(record)s is now marked “%(state)s”.")
    return text % {"record": record, "state": record.get_state_display()}


def released(record: Any) -> str:
    letter = OutgoingMessage.objects.filter(about=key_of(record)).latest("pk")
    if letter.state == letter.State.UNSIGNED:
        return _("The letter is released. It goes once the signed letter is uploaded.")
    if not settings.LVLT_SMTP:
        return _("The letter is released. Now send it by hand, and record that here.")
    return _("The letter is released, and is in the outbox.")
