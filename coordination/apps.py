from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CoordinationConfig(AppConfig):
    name = "coordination"
    verbose_name = _("Coordination")

    def ready(self) -> None:
        from coordination import admin, vouching  # noqa: F401
        from coordination.cases import following, from_mail, overview  # noqa: F401
        from coordination.register import first_step, missing_notices  # noqa: F401
