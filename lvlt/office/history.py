"""An entry's before and after, in the words of the form that shows the same fields."""

from datetime import date
from typing import Any

from django.db import models
from django.utils.formats import localize
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _

from lvlt.audit.events import field_of
from lvlt.audit.models import Entry


def changes_in_words(entry: Entry, longest: int | None = 300) -> list[tuple[str, str, str]]:
    rows = []
    for name, pair in entry.changes.items() if entry.is_intact else ():
        field = field_of(entry, name)
        label = capfirst(str(getattr(field, "verbose_name", name)))
        before, after = (_in_words(field, value) for value in pair)
        if longest:
            before, after = Truncator(before).chars(longest), Truncator(after).chars(longest)
        rows.append((str(label), before, after))
    return rows


def _in_words(field: Any, value: Any) -> str:
    if value in (None, "", []):
        return "–"
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if getattr(field, "choices", None):
        return str(dict(field.flatchoices).get(value, value))
    if type(field) is models.DateField:
        value = date.fromisoformat(value)
    return str(localize(value))
