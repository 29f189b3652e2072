from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from lvlt.formats.records import Column


class ColumnsForm(forms.Form):
    """Shows how each column of a file was understood, and lets the officer say otherwise."""

    def __init__(
        self, *args: Any, columns: Sequence[Column], meanings: Sequence[str], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.columns = columns
        choices = [("", _("(ignored)")), *((meaning, meaning) for meaning in meanings)]
        for index, column in enumerate(columns):
            self.fields[f"column_{index}"] = forms.ChoiceField(
                label=column.header,
                choices=choices,
                initial=column.meaning or "",
                help_text=column.note,
                required=False,
            )

    @property
    def ignores_some(self) -> bool:
        return any(column.meaning is None for column in self.columns)

    def mapping(self) -> dict[str, str]:
        """Only what the officer changed, so that the rest is still checked by its header.

        A column whose header was unclear counts too: leaving it ignored is a choice.
        """
        chosen = {c: self.cleaned_data[f"column_{i}"] for i, c in enumerate(self.columns)}
        return {
            column.header: meaning
            for column, meaning in chosen.items()
            if meaning != (column.meaning or "") or (column.note and not column.meaning)
        }
