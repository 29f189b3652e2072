"""An API token's life: made, recognised, revoked, and ended with its user's account or role."""

import hashlib
import secrets
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models.signals import m2m_changed, post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.office.models import ApiToken
from lvlt.office.refusals import Refused
from lvlt.office.roles import PREPARE, may_read, role_of
from lvlt.office.workflow import sweep

PREFIX = "lvlt_"  # by which a scanner for leaked secrets knows one
USUAL_DAYS = 90
MOST_DAYS = 365
NAME_CHARACTERS = 100

MADE = Event("apitoken.made", _("%(actor)s made the API token “%(record)s” for %(username)s."))
REVOKED = Event(
    "apitoken.revoked", _("%(actor)s revoked the API token “%(record)s” of %(username)s.")
)
ENDED = Event(
    "apitoken.ended",
    _("The API token “%(record)s” ended with the account or role of %(username)s."),
)
SENT_WITH = Event(
    "apitoken.used", _("%(actor)s sent this through the API, with “%(token)s”."), passive=True
)


def issue(user: User, name: str, days: int = USUAL_DAYS, may_write: bool = False) -> str:
    """Returns the secret, of which only a hash is kept."""
    secret = PREFIX + secrets.token_urlsafe(32)
    with trail.writing():
        user = User.objects.get(pk=user.pk)  # the role may have changed before we had the lock
        if not may_read(user):
            raise Refused(gettext("Only an active user with a role can have a token."))
        if may_write and not user.has_perm(PREPARE):
            raise Refused(gettext("A Viewer's token can only read."))
        token = ApiToken(
            user=user,
            name=name,
            sha256=_sha256(secret),
            role=role_of(user),
            may_write=may_write,
            valid_until=timezone.localdate() + timedelta(days),
        )
        _save(token, MADE)
    return secret


def revoke(token: ApiToken, event: Event = REVOKED) -> None:
    with trail.writing():
        if standing := ApiToken.objects.filter(pk=token.pk, revoked_on=None).first():
            standing.revoked_on = timezone.localdate()
            _save(standing, event)


def token_for(secret: str) -> ApiToken | None:
    """Whether or not it still works."""
    return ApiToken.objects.select_related("user").filter(sha256=_sha256(secret)).first()


def is_orphaned(token: ApiToken) -> bool:
    return not may_read(token.user) or role_of(token.user) != token.role


def end_orphans(**of: Any) -> None:
    """For good: a token does not come back with the account or the role."""
    for token in ApiToken.objects.in_force().filter(**of).select_related("user"):
        if is_orphaned(token):
            revoke(token, ENDED)


@receiver(post_save, sender=User)
def _follow_the_account(instance: User, created: bool, **kwargs: Any) -> None:
    if not created:
        end_orphans(user=instance)


@receiver(m2m_changed, sender=User.groups.through)
def _follow_the_role(instance: Any, action: str, reverse: bool, **kwargs: Any) -> None:
    if action.startswith("post_"):
        end_orphans(**{} if reverse else {"user": instance})


@sweep.duty(sweep.Stage.SLOW)
def end_orphans_of_changes_in_sql() -> Iterator[sweep.Job]:
    yield end_orphans


def _save(token: ApiToken, event: Event) -> None:
    trail.append([token.entry(event, token.save_and_compare(), username=token.user.username)])


def _sha256(secret: str) -> str:
    """No salt and no stretching: 256 random bits cannot be guessed."""
    return hashlib.sha256(secret.encode()).hexdigest()
