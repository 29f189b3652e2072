"""Compares every audited row with its entries, a batch of records at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.db import DataError
from django.db.models import Model, QuerySet

from lvlt.audit import trail
from lvlt.audit.faults import UNREADABLE, Fault
from lvlt.audit.models import Entry
from lvlt.audit.prepared import prepared
from lvlt.audit.replay import Replay, audited_fields, families

BATCH = 200
RECHECKED_AT_ONCE = 20


def record_faults() -> Iterator[Fault]:
    for model in families():
        pks = _all_ever(model)
        for start in range(0, len(pks), BATCH):
            suspects = list(_faults_of(model, pks[start : start + BATCH]))
            # Someone may have saved between our reading of the row and of its entries.
            for first in range(0, len(suspects), RECHECKED_AT_ONCE):
                with trail.writing():
                    found = _faults_of(model, suspects[first : first + RECHECKED_AT_ONCE])
                for faults in found.values():
                    yield from faults


_column = prepared(lambda model, name: model._base_manager.values_list(name, flat=True))


@prepared
def _keys_spoken_of(model: type[Model]) -> QuerySet[Entry, str]:
    entries = Entry.objects.filter(about__startswith=f"{model._meta.label_lower}:").order_by()
    return entries.values_list("about", flat=True).distinct()


def _all_ever(model: type[Model]) -> list[int]:
    """The records that exist, that a part points to, or that the trail speaks of."""
    pks = set(_column(model, "pk"))
    for part, link in families()[model].items():
        pks.update(_column(part, link))
    keys = (key.partition(":")[2] for key in _keys_spoken_of(model))
    pks.update(int(key) for key in keys if key.isdecimal())
    return sorted(pks, key=lambda pk: pk if isinstance(pk, int) else 0)  # SQLite takes any type


def _faults_of(model: type[Model], pks: Sequence[int]) -> dict[int, list[Fault]]:
    keys = {f"{model._meta.label_lower}:{pk}": pk for pk in pks}
    entries = defaultdict(list)
    for entry in Entry.objects.filter(about__in=keys).only("kind", "about", "about_label", "data"):
        entries[keys[entry.about]].append(entry)
    try:
        stored = _stored(model, pks)
        found = {pk: Replay(model, pk, stored[pk]).compare(entries[pk]) for pk in pks}
    except (ValueError, TypeError, LookupError, DataError):  # month 13, or a forged entry
        if len(pks) == 1:
            return {pks[0]: [Fault(UNREADABLE, words={"record": next(iter(keys))})]}
        return {pk: faults for one in pks for pk, faults in _faults_of(model, [one]).items()}
    return {pk: faults for pk, faults in found.items() if faults}


def _stored(model: type[Model], pks: Sequence[int]) -> dict[int, Any]:
    """By record, by model and by id, the values of each row."""
    stored: dict[int, Any] = {pk: defaultdict(dict) for pk in pks}
    for table, link in {model: "pk", **families()[model]}.items():
        rows = table._base_manager.filter(**{f"{link}__in": pks}).order_by("pk")
        for values in rows.values("pk", *audited_fields(table)):
            record, pk = values[link], values.pop("pk")
            stored[record][table][pk] = values
    return stored
