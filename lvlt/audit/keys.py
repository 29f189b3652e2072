"""Entries, documents and messages name their record by a key such as `coordination.case:12`.

Unlike a foreign key it outlives the record, and means the same in any database.
"""

from typing import Any, TypeVar

from django.apps import apps
from django.db.models import Model, QuerySet

from lvlt.audit.prepared import first, prepared

M = TypeVar("M", bound=Model)


def key_of(record: Model | None) -> str:
    return "" if record is None else f"{record._meta.label_lower}:{record.pk}"


def model_for(key: str) -> type[Model] | None:
    try:
        return apps.get_model(key.partition(":")[0])
    except (LookupError, ValueError):
        return None


def record_for(key: str) -> Model | None:
    model = model_for(key)
    return model._default_manager.filter(pk=key.partition(":")[2]).first() if model else None


def stored_row(model: type[M], pk: int, *related: str) -> M | None:
    """As the database has it now, with these related records."""
    return first(_by_id(model, related, pk=pk)) if abs(pk) < 2**63 else None


@prepared
def _by_id(model: type[Model], related: tuple[str, ...], pk: int) -> QuerySet[Any]:
    rows = model._base_manager.filter(pk=pk)
    return rows.select_related(*related) if related else rows
