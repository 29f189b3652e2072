from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class CoordinationConfig(AppConfig):
    name = "coordination"
    verbose_name = _("Coordination")

    def ready(self) -> None:
        from coordination import admin  # noqa: F401
        from coordination.desk import (  # noqa: F401
            first_day,
            home,
            mail,
            missing_notices,
            operators,
            terrain,
        )
        from coordination.steps import checks, following, vouching  # noqa: F401

        post_migrate.connect(checks.after_migration, sender=self)
