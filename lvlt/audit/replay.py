"""Replays the entries of one record, and compares the result with its rows.

A record's entries also tell of its parts, such as a cell's transmitters. Release 0.1.0 gave those
no id, so there a part is known by the order of creation and by its values.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from django.apps import apps
from django.db.models import Model

from lvlt.audit.events import DELETED
from lvlt.audit.faults import INSERTED, REMOVED, Fault, differing
from lvlt.audit.models import Entry
from lvlt.audit.told import UNKNOWN, Told, make_twins
from lvlt.audit.tracking import Audited, Changes

Values = dict[str, Any]
Stored = Mapping[type[Model], Mapping[int, Values]]

# By model or base class, for entries that are not a plain before and after. A reader returns
# True if it has dealt with the whole entry.
readers: dict[type[Model], Callable[["Replay", Entry], bool]] = {}
# What a migration put in a row without an entry, if the row is one of those.
seeds: dict[type[Model], Callable[[Values], Values | None]] = {}


@cache
def audited_fields(model: Any) -> tuple[str, ...]:
    fields = model._meta.concrete_fields
    return tuple(f.name for f in fields if not f.primary_key and f.name not in model.unaudited)


@cache
def families() -> dict[type[Model], dict[type[Model], str]]:
    """Each model with a history of its own: its parts, and the field by which they belong to it."""
    found: dict[type[Model], dict[type[Model], str]] = defaultdict(dict)
    for model in apps.get_models():
        if issubclass(model, Audited) and not model._meta.proxy:
            keys: list[Any] = [f for f in model._meta.concrete_fields if f.is_relation]
            others = {key.name: key.related_model() for key in keys}
            subject = model(**others).audit_subject
            parts = found[type(subject)]
            if subject._meta.model is not model:
                parts[model] = next(name for name, other in others.items() if other is subject)
    return dict(found)


class Replay:
    def __init__(self, model: type[Model], pk: int, stored: Stored) -> None:
        self.model, self.pk, self.stored = model, pk, stored
        self.label = ""
        self.links = families()[model]
        self.faults: list[Fault] = []
        self.rows: dict[type[Model], dict[int, Told]] = defaultdict(dict)
        self.unnamed: dict[type[Model], list[Told]] = defaultdict(list)  # parts without an id
        self.notes: dict[Any, Any] = {}  # for the readers
        row = stored[model].get(pk)
        if row and model in seeds and (values := seeds[model](row)):
            self.rows[model][pk] = Told(model, "", pk, values=values)

    @property
    def subject(self) -> Told | None:
        return self.rows[self.model].get(self.pk)

    def parts(self, model: type[Model]) -> list[Told]:
        return [*self.unnamed[model], *self.rows[model].values()]

    def compare(self, entries: Sequence[Entry]) -> list[Fault]:
        own = [read for base, read in readers.items() if issubclass(self.model, base)]
        for entry in entries:
            self.label = entry.about_label
            if any(read(self, entry) for read in own):
                continue
            for model, pk, changes in self._said_in(entry):
                if pk is None:
                    self.apply_without_id(model, changes, entry, self.unnamed[model])
                else:
                    self._name_parts(model, entries)
                    self._apply_to(model, pk, changes, entry)
        for model in (self.model, *self.links):
            self._name_parts(model, entries)
            self._compare_rows(model)
        return self.faults

    def apply(self, row: Told, changes: Changes, entry: Entry) -> None:
        """A before that is not the last after shows a change between the two entries."""
        for name in audited_fields(row.model):
            if name in changes:
                before, after = changes[name]
                if not row.claim(name, before):
                    told, record = row.values.get(name), self._name(row)
                    self.faults.append(
                        differing(record, name, before, told, entry.number, earlier=True)
                    )
                row.values[name] = after
        row.entry = entry.number

    def apply_without_id(
        self, model: type[Model], changes: Changes, entry: Entry, among: Sequence[Told]
    ) -> Told:
        """`among` are the parts that the entry may mean. Returns the one that it was taken for."""
        was_in, is_in = changes.get(self.links[model], (self.pk, self.pk))
        if was_in is None or not among:
            row = Told(model, entry.details.get("label", ""))
            self.unnamed[model].append(row)
            self.apply(row, changes, entry)
            return row
        names = [name for name in audited_fields(model) if name in changes]
        fitting = [r for r in among if all(r.holder_of(n, changes[n][0]) for n in names)]
        row = (fitting or among)[0]
        if is_in is None:
            self._drop(row, among, changes)
            return row
        for name in names if len(fitting) > 1 else ():
            make_twins(fitting, name)
        self.apply(row, changes, entry)
        return row

    def _drop(self, row: Told, among: Sequence[Told], changes: Changes) -> None:
        """Such an entry has the values on the form, which need not be those that were stored."""
        names = audited_fields(row.model)
        said = {name: changes.get(name, [None])[0] for name in names}
        same = [r for r in among if all(r.holder_of(name, said[name]) for name in names)]
        if len(same) == 1 and not same[0].twins:
            row = same[0]
        else:  # which one went is not known, and so neither is what set the others apart
            for name in names:
                if any(other.values.get(name) != row.values.get(name) for other in among):
                    for other in among:
                        other.values[name] = UNKNOWN
        row.leave_twins()
        self.unnamed[row.model].remove(row)

    def _said_in(self, entry: Entry) -> Iterator[tuple[type[Model], int | None, Changes]]:
        details = entry.details
        for said in details.get("rows") or [details | {"changes": entry.changes}]:
            label = said.get("model", self.model._meta.label_lower)
            for model in (self.model, *self.links) if said["changes"] else ():
                if model._meta.label_lower == label:
                    yield model, self.pk if model is self.model else said.get("id"), said["changes"]

    def _apply_to(self, model: type[Model], pk: int, changes: Changes, entry: Entry) -> None:
        row = self.rows[model].get(pk)
        if row is None:
            row = self.rows[model][pk] = Told(model, entry.details.get("label", ""), pk)
            if any(before is not None for before, _after in changes.values()):
                self.faults.append(Fault(INSERTED, entry.number, {"record": self._name(row)}))
                row.values = dict.fromkeys(audited_fields(model), UNKNOWN)
        if model is self.model:
            is_gone = entry.kind == DELETED.kind
        elif is_gone := changes.get(self.links[model], (self.pk, self.pk))[1] is None:
            changes = {name: [None, None] for name in audited_fields(model)} | changes  # the blanks
        self.apply(row, changes, entry)
        if is_gone:
            self.rows[model].pop(pk).leave_twins()

    def _name_parts(self, model: type[Model], entries: Sequence[Entry]) -> None:
        """Parts without an id get, in order, the ids of whose creation no entry tells."""
        if not (rows := self.unnamed.pop(model, None)):
            return
        stored, link = self.stored[model], self.links[model]
        said = [(pk, c) for e in entries for m, pk, c in self._said_in(e) if pk and m is model]
        created = {pk for pk, changes in said if changes.get(link, [self.pk])[0] is None}
        pks = sorted({*stored, *(pk for pk, _changes in said)} - created, reverse=True)
        rows.reverse()
        while rows:
            row, values = rows[-1], stored.get(pks[-1], {}) if pks else {}
            is_odd = len(rows) != len(pks) and not (
                pks and all(row.holder_of(name, value) for name, value in values.items())
            )
            if is_odd and len(rows) > len(pks):
                self.faults.append(Fault(REMOVED, row.entry, {"record": self._name(rows.pop())}))
            elif is_odd:
                pks.pop()
            else:
                row.pk = pks.pop()
                self.rows[model][row.pk] = rows.pop()

    def _compare_rows(self, model: type[Model]) -> None:
        rows = self.rows[model]
        for pk, values in self.stored[model].items():
            if (row := rows.pop(pk, None)) is None:
                self.faults.append(
                    Fault(INSERTED, words={"record": self._name(Told(model, "", pk))})
                )
                continue
            for name, value in values.items():
                if not row.claim(name, value):
                    told = row.values.get(name)
                    self.faults.append(differing(self._name(row), name, value, told, row.entry))
            row.leave_twins()
        self.faults += [Fault(REMOVED, r.entry, {"record": self._name(r)}) for r in rows.values()]

    def _name(self, row: Told) -> str:
        labels = [self.label] if row.model is self.model else [self.label, row.label]
        label = ", ".join(dict.fromkeys(filter(None, labels)))
        key = row.model._meta.label_lower + (f":{row.pk}" if row.pk else "")
        return f"{label} ({key})" if label else key
