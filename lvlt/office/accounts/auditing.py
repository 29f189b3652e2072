"""Puts changes to users on the trail, also those made by Django's own commands and pages."""

from typing import Any

from django.contrib.auth.models import User
from django.db.models.signals import post_save, pre_save
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from lvlt.audit import trail
from lvlt.audit.events import CHANGED, CREATED, Event
from lvlt.audit.tracking import changes_between, values_of

NOT_ON_THE_TRAIL = ("password", "last_login", "date_joined", "is_staff")
PASSWORD_SET = Event(
    "user.password_set", _("%(actor)s set a new password for %(record)s."), passive=True
)


@receiver(pre_save, sender=User)
def _remember_stored_values(instance: Any, **kwargs: Any) -> None:
    instance.stored_values = values_of(
        User.objects.filter(pk=instance.pk).first(), NOT_ON_THE_TRAIL
    )


@receiver(post_save, sender=User)
def _log_changes(instance: Any, created: bool, update_fields: Any, **kwargs: Any) -> None:
    changes = changes_between(instance.stored_values, values_of(instance, NOT_ON_THE_TRAIL))
    changes = {name: pair for name, pair in changes.items() if name in (update_fields or changes)}
    if changes:
        details = {"label": str(instance), "model": User._meta.label_lower}
        event = CREATED if created else CHANGED
        trail.append([trail.draft_entry(event, instance, details=details, changes=changes)])
    # Django leaves `_password` empty when it merely strengthens the hash of the same password.
    if not created and instance._password is not None:
        trail.log(PASSWORD_SET, instance)
