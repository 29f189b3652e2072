"""An entry's before and after, in the words of the form that shows the same fields."""

from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db import models
from django.utils.formats import localize
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _

from lvlt.audit.events import field_of
from lvlt.audit.keys import stored_row
from lvlt.audit.models import Entry
from lvlt.audit.remarks import RemarkField, RemarksField
from lvlt.audit.rereading import read_once
from lvlt.office.models import Record, Version

LONGEST = 300


def changes_in_words(
    entry: Entry, in_full: bool = False, *, with_names: bool = True
) -> list[tuple[str, str, str]]:
    """In full, as for an auditor, nothing is left out or cut short, and records have their ids."""
    rows = []
    for name, pair in entry.changes.items() if entry.is_intact else ():
        field = field_of(entry, name)
        if isinstance(field, RemarkField | RemarksField) and not in_full:
            continue  # the trail has the English, and the record's page the reader's language
        if _is_an_id(field, *pair) and not (in_full or (with_names and _is_named(entry, field))):
            continue
        label = capfirst(str(getattr(field, "verbose_name", name)))
        before, after = (_in_words(field, value, in_full) for value in pair)
        rows.append((str(label), before, after))
    return rows


def _is_an_id(field: Any, *values: Any) -> bool:
    """An imported cell's entry has its station's name instead."""
    return isinstance(field, models.ForeignKey) and any(isinstance(value, int) for value in values)


def _is_named(entry: Entry, field: Any) -> bool:
    """A name takes a query, so only what the record itself points to, and people know by name."""
    is_own = entry.about.startswith(f"{field.model._meta.label_lower}:")
    return is_own and issubclass(field.related_model, Record | User | Version)


@read_once
def _name_of(model: type[models.Model], pk: int) -> str:
    return str(stored_row(model, pk) or "")


def _in_words(field: Any, value: Any, in_full: bool) -> str:
    if value in (None, "", [], {}):
        return "–"
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if getattr(field, "choices", None):
        return str(dict(field.flatchoices).get(value, value))
    if type(field) is models.DateField:
        value = date.fromisoformat(value)
    if _is_an_id(field, value):
        other = _name_of(field.related_model, value)
        return f"{other} (#{value})".lstrip() if in_full else other or _("(removed)")
    text = _plain(value)
    return text if in_full or len(text) <= LONGEST else Truncator(text).chars(LONGEST)


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_plain(part)}" for key, part in value.items())
    if isinstance(value, list):
        return "; ".join(map(_plain, value))
    return "–" if value is None else str(localize(value))
