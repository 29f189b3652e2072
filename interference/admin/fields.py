"""The groups of fields that several of a complaint's forms share."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from coordination.models import Cell
from coordination.models.register import CellQuerySet
from interference import payloads
from interference.appendix10.items import GROUPS, LABELS, NATURE
from interference.evidence import leads
from interference.evidence.findings import Measurement
from interference.models import Complaint
from lvlt.arrangement.bands import format_mhz
from lvlt.formats.values.ranges import RANGES, range_fault
from lvlt.mail.models import IncomingMessage
from lvlt.office.pages.drafts import desk_field
from lvlt.office.pages.fields import NumberField
from lvlt.office.pages.forms import long_text
from lvlt.office.text import Text

CELLS_OFFERED = 300
PARTICULARS = ["place", "frequency_mhz", "bandwidth_mhz", "nature", "safety"]


class Quantity(NumberField):
    """Held to the same range as the column of that name in a file."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(**options)
        self.quantity = name

    def validate(self, value: Any) -> None:
        super().validate(value)
        low, high = RANGES[self.quantity]
        if value is not None and not low <= value <= high:
            raise ValidationError(range_fault(self.quantity, value).cause, code="range")


class CellField(forms.ModelChoiceField):
    """Offers the first of `cells` and the one already chosen, since a register is too long."""

    def __init__(self, cells: CellQuerySet, chosen: int | None, label: Text) -> None:
        offered = [*cells.values_list("pk", flat=True)[:CELLS_OFFERED], *filter(None, [chosen])]
        super().__init__(
            Cell.objects.filter(pk__in=offered)
            .select_related("station")
            .order_by("station__name", "name"),
            label=label,
            required=False,
            initial=chosen,
            empty_label="–",
            help_text=_("The cells of the register that are nearest to the readings."),
        )

    def label_from_instance(self, cell: Any) -> str:
        return f"{cell} · {format_mhz(cell.frequency_mhz)} MHz"


def particulars() -> dict[str, Any]:
    fields = forms.fields_for_model(Complaint, PARTICULARS, formfield_callback=desk_field)
    for name in ("frequency_mhz", "bandwidth_mhz"):
        plain = fields[name]
        fields[name] = Quantity(name, label=plain.label, help_text=plain.help_text, required=False)
    return fields


def station_interfered_with(measurement: Measurement | None = None) -> dict[str, Any]:
    """A cell of the register fills in most of the report. Any other station can be named."""
    chosen = measurement.complaint.victim_id if measurement else None
    cell = CellField(
        leads.nearest(Cell.objects.ours(), measurement), chosen, _("Cell interfered with")
    )
    if not (measurement and measurement.middle):
        cell.help_text = _("Our cells nearest to the border. It fills in much of the report.")
    name = forms.CharField(
        label=_("Or another station interfered with"),
        max_length=200,
        required=False,
        help_text=_("Its name or call sign, if it is not in that list."),
    )
    return {"victim": cell, "victim_name": name}


class ItemFields(forms.Form):
    """A field for each item of Appendix 10 but u, which is the complaint's `nature`."""

    def add_item_fields(self, texts: dict[str, str]) -> None:
        for letter, label in LABELS.items():
            if letter != NATURE:
                field = long_text(f"{letter}. {capfirst(label)}", required=False)
                field.initial = texts.get(letter, "")
                field.widget.attrs["rows"] = 1 if len(field.initial) < 90 else 3
                self.fields[f"item_{letter}"] = field

    def item_groups(self) -> list[tuple[Text, list[forms.BoundField]]]:
        return [
            (heading, [self[f"item_{letter}"] for letter in items if letter != NATURE])
            for heading, items in GROUPS
        ]

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith("item_")]

    def has_items(self) -> bool:
        return any(field.value() for field in self if field.name.startswith("item_"))

    def cleaned_with_items(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        typed = {letter: data.pop(f"item_{letter}", "") for letter in LABELS}
        items = {letter: text.replace("\r\n", "\n") for letter, text in typed.items() if text}
        return data | {"items": items}


def their_reference(mail: IncomingMessage | None) -> forms.CharField:
    initial = payloads.text(mail.payload, "reference") if mail else ""
    return forms.CharField(
        label=_("Their reference"), max_length=100, required=False, initial=initial
    )
