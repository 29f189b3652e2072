"""Two-step login: a code from an authenticator app (TOTP), or else a recovery code."""

import re

from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from lvlt.audit import trail
from lvlt.audit.events import Event
from lvlt.audit.prepared import first, prepared
from lvlt.office.refusals import OutOfTurn

RECOVERY_CODES = 10

TURNED_ON = Event("user.totp_on", _("%(actor)s turned on two-step login."), passive=True)
TURNED_OFF = Event(
    "user.totp_off", _("%(actor)s turned off two-step login for %(record)s."), passive=True
)
CODES_MADE = Event("user.codes_made", _("%(actor)s got new recovery codes."), passive=True)
CODE_USED = Event("user.code_used", _("%(record)s used a recovery code."), passive=True)

_devices = prepared(
    lambda user: TOTPDevice.objects.filter(user=user, confirmed=True).order_by("pk")
)


def device_of(user: User) -> TOTPDevice | None:
    return first(_devices(user=user.pk))


def codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


def _as_stored(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def turn_on(user: User, key: str, code: str) -> list[str]:
    """Returns the recovery codes, or none if `code` does not show that the app has the key."""
    with trail.writing():
        if device_of(user):
            raise OutOfTurn(_("Two-step login is already on."))
        device = TOTPDevice.objects.create(user=user, name="app", key=key)
        if not device.verify_token(_as_stored(code)):
            device.delete()
            return []
        trail.log(TURNED_ON, user)
        return renew_recovery_codes(user)


def renew_recovery_codes(user: User) -> list[str]:
    codes = [StaticToken.random_token() for _code in range(RECOVERY_CODES)]
    with trail.writing():
        StaticDevice.objects.filter(user=user).delete()
        device = StaticDevice.objects.create(user=user, name="recovery codes")
        StaticToken.objects.bulk_create(StaticToken(device=device, token=code) for code in codes)
        trail.log(CODES_MADE, user)
    return [f"{code[:4]}-{code[4:]}" for code in codes]


def turn_off(user: User) -> None:
    with trail.writing():
        StaticDevice.objects.filter(user=user).delete()
        if TOTPDevice.objects.filter(user=user).delete()[0]:
            trail.log(TURNED_OFF, user)


def use_code(user: User, code: str) -> bool:
    """Each code works once, even when it is tried twice at the same moment."""
    code = _as_stored(code)
    is_from_app = len(code) == 6
    with trail.writing():
        device = device_of(user) if is_from_app else StaticDevice.objects.filter(user=user).first()
        if device is None or not device.verify_token(code):
            return False
        if not is_from_app:
            trail.log(CODE_USED, user)
    return True
