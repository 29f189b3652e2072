from django.apps import AppConfig
from django.contrib.admin.apps import SimpleAdminConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt import language


class DeskAdminConfig(SimpleAdminConfig):
    """No autodiscovery: django-leaflet's admin module needs GDAL. Each app imports its own."""

    default = False
    default_site = "lvlt.office.site.Desk"


class OfficeConfig(AppConfig):
    default = True
    name = "lvlt.office"
    verbose_name = _("Settings")

    def ready(self) -> None:
        from lvlt.office import admin, alerts, digest, roles, sweep, verification  # noqa: F401
        from lvlt.office.accounts import auditing, login, sessions  # noqa: F401
        from lvlt.office.inbox import mailbox, queues  # noqa: F401
        from lvlt.office.versions import desk  # noqa: F401

        language.translate_with(gettext)
        post_migrate.connect(roles.create_groups, sender=self)
        post_migrate.connect(sweep.schedule, sender=self)
