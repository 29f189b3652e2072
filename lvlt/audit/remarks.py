"""Columns for what lvlt itself remarks: stored as codes, and read in the reader's language.

Make the text with `lvlt.language.gettext`. Any other text is stored and shown as it is.
The trail holds the English, and verification compares that.
"""

from __future__ import annotations

import json
from typing import Any

from django.db import models

from lvlt.language import Phrase, as_code, from_code, in_english

_CODED = '{"code": '


class RemarkField(models.TextField):
    def deconstruct(self) -> Any:
        """To migrations and backups it is a plain column, so they carry the codes unread."""
        name, _path, args, options = super().deconstruct()
        return name, "django.db.models.TextField", args, options

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, Phrase):
            return json.dumps(as_code(value))
        if isinstance(value, str) and value.startswith(_CODED):  # another's text is never a code
            return json.dumps({"code": "%(text)s", "words": {"text": value}})
        return super().get_prep_value(value)

    def from_db_value(self, value: Any, *args: Any) -> Any:
        try:
            return from_code(json.loads(value)) if value and value.startswith(_CODED) else value
        except (ValueError, LookupError, TypeError, AttributeError):
            return value

    def to_python(self, value: Any) -> Any:
        return super().to_python(in_english(value))

    def value_from_object(self, obj: models.Model) -> Any:
        return self.to_python(super().value_from_object(obj))


class RemarksField(models.JSONField):
    """A list of them."""

    def deconstruct(self) -> Any:
        name, _path, args, options = super().deconstruct()
        return name, "django.db.models.JSONField", args, options

    def get_prep_value(self, value: Any) -> Any:
        return super().get_prep_value(_each(as_code, value))

    def from_db_value(self, value: Any, *args: Any) -> Any:
        return _each(from_code, super().from_db_value(value, *args))

    def to_python(self, value: Any) -> Any:
        return _each(in_english, value)

    def value_from_object(self, obj: models.Model) -> Any:
        return self.to_python(super().value_from_object(obj))


def _each(convert: Any, remarks: Any) -> Any:
    return list(map(convert, remarks)) if isinstance(remarks, list) else remarks
