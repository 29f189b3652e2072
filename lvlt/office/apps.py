from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin.apps import SimpleAdminConfig
from django.db.models.signals import post_migrate
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lvlt import language

# Importing these adds their pages, duties and receivers.
REGISTERING = [
    *("pages.downloads", "pages.maps"),
    *("desk.admin", "desk.alerts", "desk.digest"),
    *("inbox.admin", "inbox.mailbox", "inbox.queues"),
    "inbox.issuing",
    *("versions.admin", "versions.desk"),
    *("accounts.admin", "accounts.auditing", "accounts.login", "accounts.sessions"),
    *("operations.admin", "operations.database"),
    *("trail.admin", "trail.verification"),
]


class DeskAdminConfig(SimpleAdminConfig):
    """No autodiscovery: django-leaflet's admin module needs GDAL. Each app imports its own."""

    default = False
    default_site = "lvlt.office.pages.site.Desk"


class OfficeConfig(AppConfig):
    default = True
    name = "lvlt.office"
    verbose_name = _("Settings")

    def ready(self) -> None:
        from lvlt.office import roles
        from lvlt.office.workflow import sweep

        for name in REGISTERING:
            import_module(f"{self.name}.{name}")

        language.translate_with(gettext, date_format)
        post_migrate.connect(roles.create_groups, sender=self)
        post_migrate.connect(sweep.schedule, sender=self)
