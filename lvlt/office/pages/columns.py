from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from lvlt.formats.records import Column

UNDECIDED = "?"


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
                choices=[(UNDECIDED, _("(choose)")), *choices] if column.asked else choices,
                initial=UNDECIDED if column.asked else column.meaning or "",
                help_text=column.note,
                required=False,
            )

    @property
    def ignores_some(self) -> bool:
        return any(column.meaning is None for column in self.columns)

    def mapping(self) -> dict[str, str]:
        """Only what the officer changed, so that the rest is still checked by its header.

        Of a column that was asked about, any answer counts, and no answer settles nothing.
        """
        chosen = {c: self.cleaned_data[f"column_{i}"] for i, c in enumerate(self.columns)}
        return {
            column.header: meaning
            for column, meaning in chosen.items()
            if meaning != UNDECIDED and (column.asked or meaning != (column.meaning or ""))
        }
