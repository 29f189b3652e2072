from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class CoordinationConfig(AppConfig):
    name = "coordination"
    verbose_name = _("Coordination")

    def ready(self) -> None:
        from coordination import admin, vouching  # noqa: F401
        from coordination.cases import checks, following, from_mail, overview  # noqa: F401
        from coordination.register import first_step, missing_notices  # noqa: F401

        post_migrate.connect(checks.after_migration, sender=self)
