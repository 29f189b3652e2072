"""Puts every creation, change and deletion of a model on the trail, with before and after."""

import json
from collections.abc import Collection, Iterable
from typing import Any, ClassVar

from django.apps import apps
from django.db import connection, models
from django.db.models.signals import pre_delete

from lvlt.audit import trail
from lvlt.audit.events import CHANGED, CREATED, DELETED, Event
from lvlt.audit.keys import stored_row
from lvlt.audit.models import Entry, canonical_json

Changes = dict[str, list[Any]]


def values_of(row: models.Model | None, leave_out: Collection[str] = ()) -> dict[str, Any]:
    if row is None:
        return {}
    values = {
        field.name: field.value_from_object(row)
        for field in row._meta.concrete_fields
        if not field.primary_key and field.name not in leave_out
    }
    return dict(json.loads(canonical_json(values)))


def changes_between(before: dict[str, Any], after: dict[str, Any]) -> Changes:
    pairs = {name: [before.get(name), after.get(name)] for name in before | after}
    return {
        name: [old, new]
        for name, (old, new) in pairs.items()
        if old != new and not (old in (None, "") and new in (None, ""))
    }


class Audited(models.Model):
    unaudited: ClassVar[tuple[str, ...]] = ()  # fields derived from others

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with trail.writing():
            event = CREATED if self._state.adding else CHANGED
            if changes := self.save_and_compare(*args, **kwargs):
                trail.append([self.entry(event, changes)])

    @property
    def audit_subject(self) -> models.Model:
        """The record in whose history this row appears: a transmitter's is its cell."""
        return self

    def audited_values(self) -> dict[str, Any]:
        return values_of(self, self.unaudited)

    def entry(self, event: Event, changes: Changes, **details: Any) -> Entry:
        details |= {"label": str(self), "model": self._meta.label_lower, "id": self.pk}
        return trail.draft_entry(event, self.audit_subject, details=details, changes=changes)

    def save_and_compare(self, *args: Any, **kwargs: Any) -> Changes:
        """Saves without an entry, for a caller that writes a more telling one."""
        stored = None if self._state.adding else stored_row(type(self), self.pk)
        if stored is None and not self._state.adding:
            raise self.DoesNotExist(f"{self._meta.label} {self.pk} was deleted meanwhile.")
        super().save(*args, **kwargs)
        return changes_between(values_of(stored, self.unaudited), self.audited_values())


def row_change(row: Audited, before: dict[str, Any]) -> dict[str, Any]:
    """For the detail `rows` of an entry that tells of several rows written in bulk."""
    changes = changes_between(before, row.audited_values())
    return {"model": row._meta.label_lower, "id": row.pk, "changes": changes}


def _log_deletion(instance: Audited, **kwargs: Any) -> None:
    # As it is stored: a form may have changed the instance before deleting it.
    stored = type(instance)._base_manager.filter(pk=instance.pk).first()
    if stored:
        trail.append([stored.entry(DELETED, changes_between(stored.audited_values(), {}))])


def track_deletions() -> None:
    """By signal, which also sees cascades and deletions of whole querysets."""
    for model in apps.get_models():
        if issubclass(model, Audited):
            pre_delete.connect(_log_deletion, sender=model)


def save_all(changed: Iterable[tuple[Audited, dict[str, Any]]]) -> None:
    """Gives rows of one model new values, each with its entry, and with few queries."""
    entries, rows, names = [], [], set[str]()
    for row, values in changed:
        before = row.audited_values()
        vars(row).update(values)
        if changes := changes_between(before, row.audited_values()):
            entries.append(row.entry(CHANGED, changes))
            rows.append(row)
            names.update(values)
    if rows:
        # Not bulk_update, which builds a CASE for each row and field, and takes far longer.
        options, quote = rows[0]._meta, connection.ops.quote_name
        fields: list[Any] = [field for field in options.concrete_fields if field.attname in names]
        assignments = ", ".join(f"{quote(field.column)} = %s" for field in fields)
        with trail.writing(), connection.cursor() as cursor:
            cursor.executemany(
                f"UPDATE {quote(options.db_table)} SET {assignments} WHERE id = %s",
                [
                    [
                        *(f.get_db_prep_save(getattr(row, f.attname), connection) for f in fields),
                        row.pk,
                    ]
                    for row in rows
                ],
            )
            trail.append(entries)
