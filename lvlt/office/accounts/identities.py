"""The account of a person whom the provider vouches for. It is never found by name or address."""

import itertools
import re

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.office.accounts import access, two_step
from lvlt.office.accounts.provider import Person
from lvlt.office.models import Identity
from lvlt.office.refusals import Refused
from lvlt.office.roles import may_read

TIED = Event("user.tied", _("%(record)s was tied to %(subject)s at %(issuer)s."))
UNTIED = Event("user.untied", _("%(record)s was untied from %(subject)s at %(issuer)s."))


def provider_gives_role_of(user: User) -> bool:
    return bool(settings.LVLT_OIDC.get("roles")) and hasattr(user, "identity")


def admit(person: Person) -> User:
    """A lost role is stored although the login is refused, so that it ends all other access."""
    role = _role_by_groups(person)
    with trail.acting_as(None), trail.writing():
        user = _account_of(person)
        if user is None and role != "":
            user = User.objects.create_user(_free_name(person), **_particulars(person))
            _tie(user, person)
        if user and user.is_active:
            vars(user).update(_particulars(person))
            user.save()
            if role is not None:
                access.give_role(user, role)
    if user and not user.is_active:
        raise Refused(_("Your account has been made inactive. Ask an administrator."))
    if user is None or (role == "" and not may_read(user)):
        raise Refused(_("None of your groups at the provider has a role here."))
    if not may_read(user):
        text = _("The account %(name)s has no role here yet. Ask an administrator for one.")
        raise Refused(text % {"name": user.username})
    return user


def tie(user: User, person: Person) -> None:
    """The password goes, so that whoever is shut out at the provider is shut out here."""
    with trail.writing():
        check_may_tie(user)
        if _role_by_groups(person) == "":
            raise Refused(_("None of your groups at the provider has a role here."))
        if other := _account_of(person):
            if other.last_login:
                text = _("That login belongs to the account %(name)s. Ask an administrator.")
                raise Refused(text % {"name": other.username})
            untie(other)  # made by an attempt to log in before tying, and never used
            other.is_active = False
            other.save()
        _tie(user, person)
        two_step.turn_off(user)
        user.set_unusable_password()
        user.save(update_fields=["password"])


def check_may_tie(user: User) -> None:
    if Identity.objects.filter(user=user).exists():
        raise Refused(_("Your account already uses single sign-on."))
    check_may_go(user)


def check_may_go(user: User) -> None:
    """Refuses if that is the last administrator who can log in while the provider is down."""
    local = User.objects.filter(is_superuser=True, is_active=True, identity=None)
    if settings.LVLT_OIDC and list(
        local.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX)
    ) == [user]:
        raise Refused(_("One administrator must keep a password, for when the provider is down."))


def untie(user: User) -> None:
    """This also ends the sessions that began at the provider."""
    with trail.writing():
        for identity in Identity.objects.filter(user=user):
            trail.log(UNTIED, user, issuer=identity.issuer, subject=identity.subject)
            identity.delete()


def _tie(user: User, person: Person) -> None:
    Identity.objects.create(user=user, issuer=person.issuer, subject=person.subject)
    trail.log(TIED, user, issuer=person.issuer, subject=person.subject)


def _account_of(person: Person) -> User | None:
    users = User.objects.filter(identity__issuer=person.issuer, identity__subject=person.subject)
    return users.first()


def _role_by_groups(person: Person) -> str | None:
    """The highest, or empty for none. `None` where an administrator gives the roles."""
    if not (by_group := settings.LVLT_OIDC.get("roles")):
        return None
    given = {by_group.get(group) for group in person.groups}
    return next((role for role in reversed(access.ROLES) if role in given), "")


def _particulars(person: Person) -> dict[str, str]:
    names = {"first_name": person.first_name[:150], "last_name": person.last_name[:150]}
    return {k: v for k, v in (names | {"email": person.email[:254]}).items() if v}


def _free_name(person: Person) -> str:
    wish = User.normalize_username(person.username or person.email or person.subject)
    name = re.sub(r"[^\w.@+-]+", "-", wish)[:140]
    numbered = (f"{name}-{number}" for number in itertools.count(2))
    return next(
        free
        for free in itertools.chain([name], numbered)
        if not User.objects.filter(username__iexact=free).exists()
    )
