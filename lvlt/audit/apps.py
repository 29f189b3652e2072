from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _


class AuditConfig(AppConfig):
    name = "lvlt.audit"
    verbose_name = _("Audit")

    def ready(self) -> None:
        from lvlt.audit import freezing, tracking

        pre_migrate.connect(freezing.lift_for_migration, sender=self)
        post_migrate.connect(freezing.restore_after_migration, sender=self)
        tracking.track_deletions()
