"""Form fields that take the same spellings as uploaded files do."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.contrib.admin.widgets import AdminDateWidget
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from lvlt.formats.tables.table import MAX_BYTES
from lvlt.formats.values import parsing
from lvlt.mail.documents import File


def _parsed(parse: Callable[[str], Any], value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return parse(value.strip()) if value.strip() else None
    except ValueError as error:
        raise forms.ValidationError(str(error), code="invalid") from error


class NumberField(forms.FloatField):
    widget = forms.TextInput(attrs={"inputmode": "decimal", "class": "number"})

    def parse(self, text: str) -> float:
        return parsing.parse_number(text)

    def to_python(self, value: Any) -> Any:
        return _parsed(self.parse, value)


class LatitudeField(NumberField):
    widget = forms.TextInput(attrs={"placeholder": "56.40694, 56°24'25\"N"})

    def parse(self, text: str) -> float:
        return parsing.parse_latitude(text)


class LongitudeField(NumberField):
    widget = forms.TextInput(attrs={"placeholder": "24.19167, 24°11'30\"E"})

    def parse(self, text: str) -> float:
        return parsing.parse_longitude(text)


class DayField(forms.DateField):
    widget = AdminDateWidget

    def to_python(self, value: Any) -> date | None:
        return _parsed(parsing.parse_date, value)


class PastDayField(DayField):
    """The day on which something happened."""

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value > timezone.localdate():
            raise forms.ValidationError(_("This day has not come yet."), code="future")


class UploadField(forms.FileField):
    """Cleans to a `File`."""

    def clean(self, data: Any, initial: Any = None) -> File | None:
        upload = super().clean(data, initial)
        if not upload:
            return None
        if upload.size > MAX_BYTES:
            raise forms.ValidationError(_("The file is larger than 25 MB."), code="size")
        return File(upload.name, upload.read())


class SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(forms.FileField):
    """Cleans to a list of `File`s."""

    widget = SeveralFiles

    def __init__(self, *, most_mb: int = MAX_BYTES // 2**20, **kwargs: Any) -> None:
        super().__init__(allow_empty_file=True, **kwargs)
        self.most_mb = most_mb

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        cleaned = [super(UploadsField, self).clean(one, initial) for one in data or [None]]
        uploads = list(filter(None, cleaned))
        if sum(upload.size for upload in uploads) > self.most_mb * 2**20:
            text = _("Together the files are larger than %(mb)s MB.") % {"mb": self.most_mb}
            raise forms.ValidationError(text, code="size")
        return [File(upload.name, upload.read()) for upload in uploads]


FIELD_CLASSES: dict[type[models.Field[Any, Any]], Any] = {
    models.FloatField: {"form_class": NumberField},
    models.DateField: {"form_class": DayField},
    models.TextField: {"widget": forms.Textarea(attrs={"rows": 4})},
}
