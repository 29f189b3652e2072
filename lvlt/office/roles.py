"""Who may do what. Three permissions are given to three groups; a superuser administers users."""

from typing import Any

from django.apps import AppConfig
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission, User
from django.db.models import Q, QuerySet, TextChoices
from django.utils.translation import gettext_lazy as _

from lvlt.audit.prepared import prepared

READ = "office.read"
PREPARE = "office.prepare"  # prepare drafts, and record what has happened
RELEASE = "office.release"  # release what goes to the other Party, and change the settings
ADMINISTER = "office.administer"  # in no group, so that only a superuser has it


class Role(TextChoices):
    VIEWER = "Viewer", _("Viewer")
    OFFICER = "Officer", _("Officer")
    APPROVER = "Approver", _("Approver")


ADMINISTRATOR = "Administrator"  # the role of a superuser
PERMISSIONS = {
    Role.VIEWER: [READ],
    Role.OFFICER: [READ, PREPARE],
    Role.APPROVER: [READ, PREPARE, RELEASE],
}


def nobody(record: object, user: object) -> bool:
    """The permission of a step that only the product itself takes."""
    return False


def role_of(user: User) -> str:
    """The highest, should a user have been put in several groups by other means."""
    if user.is_superuser:
        return ADMINISTRATOR
    groups = {group.name for group in user.groups.all()}
    return next((role for role in reversed(Role.values) if role in groups), "")


def officers() -> QuerySet[User]:
    """Everyone who can act on a record."""
    acts = Q(groups__name__in=[Role.OFFICER, Role.APPROVER]) | Q(is_superuser=True)
    return User.objects.filter(acts, is_active=True).distinct().order_by("username")


def names_of_officers() -> dict[int | None, str]:
    """By id. What anybody else owns is as good as unowned."""
    return {pk: f"{first} {last}".strip() or login for pk, first, last, login in _names()}


_names = prepared(lambda: officers().values_list("pk", "first_name", "last_name", "username"))


def may_read(user: User) -> bool:
    """For what reaches a user without a login: the digest, the calendar feed and the API."""
    return user.is_active and user.is_staff and user.has_perm(READ)


def create_groups(app_config: AppConfig, **kwargs: Any) -> None:
    create_permissions(app_config, verbosity=0)
    for role, names in PERMISSIONS.items():
        codenames = [name.partition(".")[2] for name in names]
        Group.objects.get_or_create(name=role)[0].permissions.set(
            Permission.objects.filter(content_type__app_label="office", codename__in=codenames)
        )
