"""What officers may add to any record, issued or not."""

from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.keys import key_of, record_for
from lvlt.audit.models import Entry
from lvlt.audit.prepared import prepared
from lvlt.office.models import Comment, Record
from lvlt.office.refusals import Refused

BATCH = 1000

COMMENTED = Event("commented", _("%(actor)s wrote a comment."), passive=True)
RETRACTED = Event("comment_retracted", _("%(actor)s retracted a comment."), passive=True)
HANDED_OVER = Event("handed_over", _("%(actor)s set the owner to %(owner)s."), passive=True)


def comment_on(record: Record, author: User, text: str) -> None:
    with trail.writing(), trail.acting_as(author):
        Comment.objects.create(about=key_of(record), author=author.get_username(), text=text)
        trail.log(COMMENTED, record, text=text)


def retract(comment: Comment, user: User) -> None:
    """The comment's row is frozen, so the entry is all."""
    with trail.writing(), trail.acting_as(user):
        if comment.author != user.get_username():
            raise Refused(gettext("Only its author can retract a comment."))
        if comment.pk not in _retractions(comment.about):
            trail.log(RETRACTED, record_for(comment.about), comment=comment.pk)


_comments = prepared(lambda about: Comment.objects.filter(about=about))
_retracting = prepared(lambda about: Entry.objects.filter(about=about, kind=RETRACTED.kind))


def comments_on(about: str) -> list[tuple[Comment, Entry | None]]:
    """Each with the entry that retracted it, if one did."""
    comments = _comments(about=about)
    retractions = _retractions(about) if comments else {}
    return [(comment, retractions.get(comment.pk)) for comment in comments]


def _retractions(about: str) -> dict[int, Entry]:
    entries = _retracting(about=about)
    return {entry.details["comment"]: entry for entry in entries if entry.is_intact}


def hand_over(record: Record, owner: User | None) -> None:
    hand_over_all(type(record)._default_manager.filter(pk=record.pk), owner)
    record.refresh_from_db()


def hand_over_all(records: QuerySet[Any], owner: User | None) -> None:
    """With an entry for each record that changes hands, and a few queries for each thousand."""
    with trail.writing():
        names = dict(User.objects.values_list("pk", "username"))
        pks, stored = list(records.values_list("pk", flat=True)), records.model._default_manager
        for start in range(0, len(pks), BATCH):
            moving = stored.filter(pk__in=pks[start : start + BATCH]).exclude(owner=owner)
            entries = [
                trail.draft_entry(
                    HANDED_OVER,
                    record,
                    details={"owner": str(owner or ""), "before": names.get(record.owner_id, "")},
                    changes={"owner": [record.owner_id, owner and owner.pk]},
                )
                for record in moving.select_related()
            ]
            moving.update(owner=owner)
            trail.append(entries)
