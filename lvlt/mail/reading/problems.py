"""Why a message was not read in full. The codes are stored, and the sentences are not."""

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

MAX_MESSAGE_MB = 25
MAX_HEADER_BYTES = 256_000
MAX_UNPACKED_MB = 50
MAX_FILES = 500
MAX_DEPTH = 4  # of messages and archives inside one another
MAX_TEXT_CHARACTERS = 200_000


class Problem(TextChoices):
    TOO_LARGE = (
        "too_large",
        _(
            "The message is larger than %(message_mb)s MB, so only its headers were stored. "
            "Read it in the mailbox, and upload the files that matter."
        ),
    )
    DAMAGED = "damaged", _("“%(name)s” could not be read in full. Download it to see the rest.")
    LOCKED = "locked", _("“%(name)s” is encrypted, or in a format that cannot be opened here.")
    UNPACKING = (
        "unpacking",
        _(
            "“%(name)s” was not unpacked: the limit for one message is %(unpacked_mb)s MB and "
            "%(files)s files, nested at most %(depth)s deep."
        ),
    )
    LONG_TEXT = "long_text", _("The text is cut short here. Download the message to read it all.")


def explain(code: str, name: str) -> str:
    limits = {"message_mb": MAX_MESSAGE_MB, "unpacked_mb": MAX_UNPACKED_MB}
    return str(Problem(code).label) % {
        "name": name,
        "files": MAX_FILES,
        "depth": MAX_DEPTH,
        **limits,
    }
