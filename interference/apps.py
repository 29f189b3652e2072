from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class InterferenceConfig(AppConfig):
    name = "interference"
    verbose_name = _("Interference")

    def ready(self) -> None:
        from interference import admin, desk  # noqa: F401
        from interference.steps import vouching  # noqa: F401
