"""Terrain on Home: offered to a new office, and waiting while a trial is undecided."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.translation import gettext as _

from coordination.models import TerrainTrial
from coordination.terrain.trials import current_trial
from lvlt.audit.prepared import prepared
from lvlt.office.desk import registry
from lvlt.office.geography import has_terrain
from lvlt.office.roles import PREPARE

_a_trial = prepared(lambda: TerrainTrial.objects.values_list("pk")[:1])


@registry.first_steps.register
def get_terrain() -> Iterator[registry.FirstStep]:
    yield registry.FirstStep(
        _("Get terrain for the border area"),
        25,
        _("Without it, a predicted field can be several decibels too low."),
        "admin:terrain",
        PREPARE,
        done=has_terrain,
        needed=False,
    )


@registry.queues.register
def undecided_terrain(user: User) -> Iterator[registry.Queue]:
    trial = current_trial() if _a_trial() else None
    if trial and not trial.is_working:
        url = reverse("admin:terrain")
        note = _("Failed") if trial.error else _("See what it would change")
        row = registry.Row(trial.terrain.source if trial.terrain else _("Terrain"), url, note)
        yield registry.Queue(_("Terrain not yet adopted"), 72, [row], 1, url)
