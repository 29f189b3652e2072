from collections.abc import Iterator

from django.utils.translation import gettext as _

from coordination.models import Cell
from lvlt.office.desk import registry
from lvlt.office.roles import PREPARE


@registry.first_steps.register
def upload_the_first_cells() -> Iterator[registry.FirstStep]:
    yield registry.FirstStep(
        _("Upload the first cell list"),
        30,
        _("Each cell is assessed at the border, and you see which need coordination."),
        "admin:coordination_upload_add",
        PREPARE,
        done=Cell.objects.exists(),
    )
