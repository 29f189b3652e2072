"""What an Approver does after a restore: move the reference counters on, and lift the hold."""

from collections.abc import Mapping
from datetime import datetime

from django.apps import apps
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lvlt.arrangement.clock import local_day
from lvlt.audit import restores, trail
from lvlt.audit.events import Event
from lvlt.office.models import Correspondence, Counter

COUNTER_MOVED = Event(
    "counter_moved",
    _(
        "%(actor)s raised the last number given in the series %(prefix)s from "
        "%(before)s to %(last)s."
    ),
)


def counters_since(made_at: datetime) -> list[tuple[type[Correspondence], Counter]]:
    """Each series in which a reference may have been given, even if the backup has none of it."""
    stored = Counter.objects.in_bulk(field_name="prefix")
    models = [model for model in apps.get_models() if issubclass(model, Correspondence)]
    first_year, this_year = local_day(made_at).year, timezone.localdate().year
    return [
        (model, stored.get(prefix) or Counter(prefix=prefix))
        for year in range(min(first_year, this_year), this_year + 1)
        for model in sorted(models, key=lambda model: model.reference_letter)
        for prefix in [Counter.prefix_for(model.reference_letter, year)]
    ]


def move_counters(last_by_prefix: Mapping[str, int]) -> None:
    """Never back: a reference would be given twice."""
    with trail.writing():
        before = dict(Counter.objects.values_list("prefix", "last"))
        for prefix, last in last_by_prefix.items():
            if last > before.get(prefix, 0):
                Counter.objects.update_or_create(prefix=prefix, defaults={"last": last})
                trail.log(COUNTER_MOVED, prefix=prefix, before=before.get(prefix, 0), last=last)


def confirm() -> None:
    with trail.writing():
        if restores.unconfirmed().exists():
            trail.log(restores.CONFIRMED)
