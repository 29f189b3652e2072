"""Any list, as it is filtered, as a spreadsheet."""

from __future__ import annotations

import html
from contextlib import suppress
from datetime import date
from functools import cache
from typing import Any

from django.contrib.admin import ModelAdmin
from django.contrib.admin.utils import get_fields_from_path, label_for_field, lookup_field
from django.core.exceptions import FieldDoesNotExist
from django.db.models import FloatField, Model, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.text import capfirst

from lvlt.formats.tables.spreadsheet import write_csv, write_xlsx
from lvlt.formats.values.numerals import parse_number
from lvlt.mail.documents import File

EXPORT_FORMATS = {"csv": write_csv, "xlsx": write_xlsx}


def export_name(model: type[Model], kind: str) -> str:
    return f"{model._meta.model_name}-list-{timezone.localdate()}.{kind}"


def list_as_file(
    model_admin: ModelAdmin[Any], request: HttpRequest, rows: QuerySet[Any], kind: str
) -> File:
    columns: Any = model_admin.get_list_display(request)
    header = [capfirst(str(label_for_field(column, rows.model, model_admin))) for column in columns]
    table = (
        [_plain(column, row, model_admin) for column in columns] for row in rows.iterator(2000)
    )
    write: Any = EXPORT_FORMATS[kind]
    return File(export_name(rows.model, kind), write(header, table))


def _plain(column: str, row: Model, model_admin: ModelAdmin[Any]) -> object:
    field, method, value = lookup_field(column, row, model_admin)
    if _shows_a_measure(type(row), getattr(method, "admin_order_field", None)):
        with suppress(ValueError):
            return parse_number(str(value))
    if choices := getattr(field, "flatchoices", None):
        value = dict(choices).get(value, value)
    if hasattr(value, "__html__"):
        return html.unescape(strip_tags(str(value)))
    return value if value is None or isinstance(value, int | float | date) else str(value)


@cache
def _shows_a_measure(model: type[Model], ordering: object) -> bool:
    """A column that sorts by a float is a number, though the page rounds it into text."""
    with suppress(FieldDoesNotExist):
        path = get_fields_from_path(model, ordering) if isinstance(ordering, str) else [None]
        return isinstance(path[-1], FloatField)
    return False
