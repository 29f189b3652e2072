"""What an administrator does to a user's access."""

from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.crypto import get_random_string
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.office.accounts import two_step
from lvlt.office.refusals import Refused
from lvlt.office.roles import ADMINISTRATOR, Role, role_of

ROLES = {**dict(Role.choices), ADMINISTRATOR: _("Administrator")}
UNMISTAKABLE = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789"

ROLE_GIVEN = {
    Role.VIEWER: Event("user.made_viewer", _("%(actor)s made %(record)s a Viewer.")),
    Role.OFFICER: Event("user.made_officer", _("%(actor)s made %(record)s an Officer.")),
    Role.APPROVER: Event("user.made_approver", _("%(actor)s made %(record)s an Approver.")),
    ADMINISTRATOR: Event(
        "user.made_administrator", _("%(actor)s made %(record)s an administrator.")
    ),
    "": Event("user.role_lost", _("%(record)s has no role any more.")),
}
UNLOCKED = Event("user.unlocked", _("%(actor)s unlocked the login of %(record)s."), passive=True)


def new_password() -> str:
    return get_random_string(16, UNMISTAKABLE)


def give_role(user: User, role: str) -> None:
    with trail.writing():
        before = role_of(user)
        if role == before:
            return
        if user == trail.current_actor():
            raise Refused(_("Only another administrator can change your role."))
        user.is_staff, user.is_superuser = bool(role), role == ADMINISTRATOR
        user.save(update_fields=["is_staff", "is_superuser"])
        user.groups.set(Group.objects.filter(name=role))
        user.user_permissions.clear()
        trail.append([trail.draft_entry(ROLE_GIVEN[role], user, changes={"role": [before, role]})])


def lockouts() -> QuerySet[Any]:
    """Each `username` and `ip_address` from which it cannot log in at present."""
    return (
        AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
        .values("username", "ip_address")
        .annotate(failures=Sum("failures_since_start"))
        .filter(failures__gte=settings.AXES_FAILURE_LIMIT)
    )


def unlock(user: User) -> None:
    with trail.writing():
        if AccessAttempt.objects.filter(username=user.username).delete()[0]:
            trail.log(UNLOCKED, user)


def set_password(user: User, password: str) -> None:
    """This also ends the user's sessions."""
    user.set_password(password)
    with trail.writing():
        user.save(update_fields=["password"])
        unlock(user)


def let_back_in(user: User, password: str) -> None:
    set_password(user, password)
    two_step.turn_off(user)
    with trail.writing():
        user.is_active = True
        user.save(update_fields=["is_active"])
