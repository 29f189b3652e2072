"""What officers may add to any record, issued or not."""

from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of
from lvlt.office.models import Comment, Record

COMMENTED = Event("commented", _("%(actor)s wrote a comment."), passive=True)
HANDED_OVER = Event("handed_over", _("%(actor)s set the owner to %(owner)s."), passive=True)


def comment_on(record: Record, author: User, text: str) -> None:
    with trail.writing(), trail.acting_as(author):
        Comment.objects.create(about=key_of(record), author=author.get_username(), text=text)
        trail.log(COMMENTED, record, text=text)


def hand_over(record: Record, owner: User | None) -> None:
    with trail.writing():
        record.refresh_from_db()
        if record.owner != owner:
            before, record.owner = record.owner, owner
            changes = record.save_and_compare(update_fields=["owner"])
            details = {"owner": str(owner or ""), "before": str(before or "")}
            trail.append([trail.draft_entry(HANDED_OVER, record, details=details, changes=changes)])
