"""Striking out and correcting. Each form first shows which cells would change standing."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from coordination.admin.answer_forms import TheirAnswersForm
from coordination.admin.case_forms import (
    OrderedForm,
    offer_items,
    their_reference_field,
    time_field,
)
from coordination.admin.rounds import act_shown
from coordination.models import Act, Item
from coordination.register.consequences import standings_moved_by
from coordination.steps.corrections import last_answers
from lvlt.arrangement.acts import Answer, Kind
from lvlt.audit import trail
from lvlt.office.pages.fields import PastDayField
from lvlt.office.pages.forms import ReasonForm


class ForeseeingForm(ReasonForm):
    page_template = "coordination/correction.html"

    def must_be_seen_first(self, take_step: Callable[[], object]) -> bool:
        """The step is taken and undone, so that what is shown is just what would happen."""
        if "foreseen" not in self.data:  # posted by a program, and not from the page
            return False
        with trail.writing():
            self.moved = standings_moved_by(take_step)
            transaction.set_rollback(True)
        self.foreseen = hashlib.sha256(repr(self.moved).encode()).hexdigest()
        return bool(self.moved) and self.data["foreseen"] != self.foreseen


class StrikingForm(ForeseeingForm):
    button = _("Strike it out")
    explanation = _(
        "For an answer that they never gave. What they had said of the cell before stands again. "
        "If that is nothing, the cell is unanswered, and is deemed coordinated after the last day."
    )
    items = forms.ModelMultipleChoiceField(
        Item.objects.none(), label=_("Cells"), widget=forms.CheckboxSelectMultiple
    )
    field_order = ["items"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        answered = self.record.items.filter(pk__in=last_answers(self.record))
        offer_items(self.fields["items"], answered, self.record)


class CorrectionForm(ForeseeingForm):
    received_on = PastDayField(label=_("Received on"))
    field_order = ["received_on"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["received_on"] = self.record.received_on


class ActForm(ForeseeingForm):
    """For the act that `?act=` names, or else the latest."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        acts, pk = self.record.acts.all(), self.query.get("act", "")
        act: Act | None = (acts.filter(pk=pk[:18]) if pk.isdecimal() else acts).last()
        if act is None:
            raise Http404
        self.act, self.shown = act, act_shown(act, self.record.items.in_bulk())


class ActStrikingForm(ActForm):
    button = _("Strike it out")
    explanation = _(
        "For something that never happened. It stays on file as struck out, and the "
        "outcome is worked out again from the rest."
    )

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | {"act": self.act}


class ActCorrectionForm(TheirAnswersForm, OrderedForm, ActForm):
    button = _("Save the correction")
    explanation = _(
        "What was recorded before stays on file. An act that was struck out is restored."
    )
    page_template = ForeseeingForm.page_template
    day_name, time_name = "effective_on", "effective_at"

    effective_on = PastDayField(label=_("Took effect on"))
    effective_at = time_field()
    reference = their_reference_field()
    field_order = ["came_last", "effective_on", "effective_at", "reference"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        act = self.itself = self.act
        self.initial.update({n: getattr(act, n) for n in self.field_order[1:]})
        self.fields["effective_on"].required = not act.letter_id
        if act.letter_id or act.kind in (Kind.DEEMING, Kind.RECEIPT):
            del self.fields["effective_at"]

    def offered_items(self) -> list[Item]:
        is_theirs = self.act.kind == Kind.ANSWER and not self.act.letter_id
        items = self.record.items.filter(round=self.act.round).select_related("assessment")
        return list(items) if is_theirs else []

    def suggested(self) -> list[Answer]:
        return [self.act.plain.cells.get(item.pk) or Answer("") for item in self.items]

    def said(self) -> Mapping[int, Answer | None]:
        """Nothing if neither the day nor the words change: its place was settled before."""
        if self.items:
            is_same = self.answers == self.act.plain.cells
            return {} if is_same and "effective_on" not in self.changed_data else self.answers
        is_moved = self.act.kind in (Kind.ANSWER, Kind.WITHDRAWAL) and self.has_changed()
        return self.act.plain.cells if is_moved else {}

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        if not self.items:
            del given["answers"]
        if "effective_at" not in self.changed_data:  # the form shows no fractions of a second
            given.pop("effective_at", None)
        return given | {"act": self.act}
