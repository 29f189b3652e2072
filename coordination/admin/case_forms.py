"""What the steps of a case ask for."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.desk.mail import files_of, proposed_step, round_answered, their_reference_in
from coordination.models import Act, Case, Cell, Item, Outcome
from coordination.models.states import State
from coordination.register.reading import read_request, request_files
from coordination.steps import acts, incoming, outgoing
from coordination.steps.outgoing import MOST_CELLS, in_a_draft, needing_a_request
from lvlt.arrangement.acts import Answer, Moment
from lvlt.arrangement.clock import Clock, local_day
from lvlt.mail.filing import time_of_receipt
from lvlt.office.models import Version
from lvlt.office.pages.fields import UploadField
from lvlt.office.pages.forms import ReceivedForm, StepForm, long_text
from lvlt.office.pages.presenting import Note, Tone
from lvlt.office.pages.tasks import TaskForm
from lvlt.office.pages.workflows import Sequel

OTHER_CELLS_OFFERED = 50
FAULTS_SHOWN = 20


def their_reference_field() -> forms.CharField:
    return forms.CharField(label=_("Their reference"), max_length=100, required=False)


def time_field() -> forms.TimeField:
    return forms.TimeField(
        label=_("Time of receipt"),
        required=False,
        widget=forms.TimeInput(attrs={"type": "time"}),
        help_text=_("It decides between two answers of one day."),
    )


class RoundForm(ReceivedForm):
    """Records something that they said of one round, and asks which if there are several."""

    round = forms.TypedChoiceField(label=_("Round"), coerce=int, required=False, empty_value=None)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        rounds = self.record.rounds()
        self.asked = {number: one.asked_at.day for number, one in rounds.items() if one.asked_at}
        self.answered_round = round_answered(self.record, self.mail) if self.mail else None
        received = [number for number in self.asked if rounds[number].clock]
        self.proposed_round = self.answered_round or max(received or self.asked, default=1)
        field: Any = self.fields["round"]
        field.choices = [
            (n, gettext("Round %(round)s, of %(day)s") % {"round": n, "day": date_format(day)})
            for n, day in reversed(self.asked.items())
        ]
        self.initial["round"] = self.proposed_round
        if len(self.asked) < 2:
            del self.fields["round"]

    @property
    def chosen_round(self) -> int:
        return self.cleaned_data.get("round") or self.proposed_round

    def mail_notes(self) -> Iterator[Note]:
        words = {"round": self.proposed_round, "present": self.record.round}
        if len(self.asked) > 1 and self.answered_round is None:
            yield Note(gettext("Nothing in the message says which round it answers. Check that."))
        elif self.proposed_round != self.record.round:
            text = gettext("The message answers round %(round)s, and we are in round %(present)s.")
            yield Note(text % words)


class OrderedForm(StepForm):
    """Asks which came last, where two different things were said of a cell on one day."""

    day_name, time_name = "received_on", "received_at"
    came_last = forms.TypedChoiceField(
        label=_("Which came last?"),
        choices=[("this", _("This one")), ("other", _("The one that is already recorded"))],
        coerce=lambda which: which == "this",
        required=False,
        empty_value=None,
        widget=forms.HiddenInput,
    )
    itself: Act | None = None
    said: Callable[[], Mapping[int, Answer | None]]  # by item; None is a withdrawal

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors or not data[self.day_name]:
            return
        at = time_of_receipt(self.mail) if self.mail else data.get(self.time_name)
        rival = acts.rival_of(
            self.record, Moment(data[self.day_name], at), self.said(), self.itself
        )
        if rival:
            field: Any = self.fields["came_last"]
            field.widget = forms.RadioSelect(choices=field.choices)
        if rival and data["came_last"] is None:
            text = gettext(
                "Round %(round)s of %(case)s has another act of the same day for these cells "
                "(%(act)s), and the times do not show which came last. The last one stands."
            )
            self.add_error(
                "came_last", text % {"act": rival, "case": rival.case, "round": rival.round}
            )
        elif not rival:
            del data["came_last"]


class WithdrawalForm(OrderedForm, RoundForm):
    items = forms.ModelMultipleChoiceField(
        Item.objects.none(),
        label=_("Only these cells"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Empty: the whole round. Cells that we had agreed by then stay agreed."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_items(self.fields["items"], self.record.items.all(), self.record)
        if self.record.items.count() <= len(self.asked):
            del self.fields["items"]

    def said(self) -> Mapping[int, Answer | None]:
        items = self.cleaned_data.get("items") or self.record.items.filter(round=self.chosen_round)
        return dict.fromkeys(item.pk for item in items)


def offer_items(field: Any, items: QuerySet[Item], case: Case) -> None:
    def label(item: Item) -> str:
        its_round = [gettext("Round %(round)s") % {"round": item.round}] * (case.round > 1)
        return f"{item} ({', '.join([*its_round, item.get_outcome_display()])})"

    field.queryset, field.label_from_instance = items.select_related("assessment"), label


class DraftForm(StepForm):
    button = _("Save the draft")
    cells = forms.ModelMultipleChoiceField(
        Cell.objects.none(), label=_("Cells"), widget=forms.CheckboxSelectMultiple
    )
    note = long_text(_("Note in the letter"), required=False, help_text=_("In English."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        case, items = self.record, self.record.current_items()
        others = needing_a_request().order_by("-pk")[:OTHER_CELLS_OFFERED]
        offered = Q(pk__in=items.values("cell")) | Q(pk__in=[cell.pk for cell in others])
        elsewhere = in_a_draft().exclude(case=case).values("cell")
        cells = Cell.objects.filter(offered).exclude(pk__in=elsewhere).select_related("station")
        field: Any = self.fields["cells"]
        field.queryset = cells.order_by("station__name", "name")
        field.label_from_instance = lambda cell: f"{cell} ({cell.get_standing_display()})"
        if case.state == State.DRAFT:
            self.initial["note"] = case.note
        else:
            self.explanation = gettext(
                "A new round sends the cells as they are now, and has its own clock."
            )
            items = items.exclude(outcome__in=[Outcome.AGREED, Outcome.DEEMED])
        self.initial["cells"] = [item.cell_id for item in items]

    def clean_cells(self) -> Any:
        if len(cells := self.cleaned_data["cells"]) > MOST_CELLS:
            text = gettext("A case holds up to %(most)s cells, and you chose %(count)s.")
            raise forms.ValidationError(text % {"most": MOST_CELLS, "count": len(cells)})
        return cells


class ReceiptForm(RoundForm):
    explanation = _(
        "Give the day on which they say that our request reached them. It becomes day 0. "
        "An acknowledgement is not a reply, so the clock runs on."
    )
    their_reference = their_reference_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["received_on"].label = _("They received the request on")
        stated = self.mail.data_of("case.acknowledgement").get("received_on") if self.mail else None
        try:
            self.initial["received_on"] = date.fromisoformat(str(stated))
        except ValueError:
            clock = self.record.rounds()[self.proposed_round].clock
            self.initial["received_on"] = clock and clock.received_on
        self.initial["their_reference"] = their_reference_in(self.mail, self.record)

    def mail_notes(self) -> Iterator[Note]:
        yield from super().mail_notes()
        if self.mail and proposed_step(self.record, self.mail) is not outgoing.record_receipt:
            yield Note(
                gettext(
                    "If this message also answers the request, record the reply too. Otherwise "
                    "the cells are deemed coordinated as if there were none."
                )
            )


class RequestForm(ReceivedForm):
    """The cells come from the message's attachments, or from an uploaded file."""

    their_reference = their_reference_field()
    without_cells = forms.BooleanField(
        label=_("Go on without the cells"),
        required=False,
        help_text=_(
            "If they cannot be read. The clock runs all the same, and you can ask for data."
        ),
    )
    file = UploadField(label=_("T12 file or cell list"), required=False)
    field_order = ["received_on", "their_reference", "file", "attachment"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["their_reference"] = their_reference_in(self.mail, self.record)
        self.attached = files_of(self.mail) if self.mail else []
        self.offered = request_files(self.attached)
        self.keep_the_day_of_the_mail()
        if not self.mail:  # "today", left standing for an older letter, would put the last day late
            self.initial["received_on"] = None
        if names := ", ".join(file.name for file in self.offered):
            self.fields["file"].help_text = _("Empty: the cells are read from %(names)s.") % {
                "names": names
            }

    def mail_notes(self) -> Iterator[Note]:
        """What confirming would take from the message."""
        if self.is_bound or not self.offered:
            return
        found = read_request(self.offered)
        yield from (Note(str(fault), Tone.BAD) for fault in found.faults[:FAULTS_SHOWN])
        if found.cells and not found.faults:
            names = ", ".join(f"{cell.station} / {cell.cell}" for cell in found.cells)
            words = {"count": len(found.cells), "cells": Truncator(names).chars(400)}
            yield Note(gettext("Cells in the request (%(count)s): %(cells)s") % words, Tone.QUIET)
        if references := ", ".join(notice.target_reference for notice in found.withdrawals):
            text = gettext("Their cells with these references leave the register: %(references)s")
            yield Note(text % {"references": Truncator(references).chars(400)})

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        file, letter = data.pop("file"), data.pop("attachment", None)
        sources = [file] if file else self.offered
        kept = [*self.offered, *filter(None, [file, letter])]
        if data.pop("without_cells", False):
            data["request"] = incoming.Request(None, kept)
            return
        cell_list = read_request(sources, self.attached)
        for fault in cell_list.faults[:FAULTS_SHOWN]:
            self.add_error("file", str(fault))
        if not (cell_list.faults or cell_list.cells or cell_list.withdrawals):
            self.add_error("file", gettext("Choose the file that has the cells of the request."))
        if not self.errors:
            data["request"] = incoming.Request(cell_list, kept)


class CellsForm(RequestForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("received_on", "their_reference", "without_cells"):
            del self.fields[name]


class NewRequestForm(RequestForm, TaskForm):
    title, button = _("Record a request from the other Party"), _("Open the case")
    page_template = TaskForm.page_template

    def __init__(
        self,
        *args: Any,
        sequel: Sequel | None = None,
        onward: Callable[[Case], str] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.sequel, self.onward = sequel, onward

    def perform(self) -> Case | Cell | str:
        request = self.cleaned_data["request"]
        if request.withdrawn and not request.assessments:
            cells = incoming.receive_suppressions(
                request, self.mail, self.cleaned_data["received_on"]
            )
            return cells[0] if cells else Act.objects.filter(kind="suppression").latest("pk").case
        day = self.cleaned_data["received_on"]
        seen_on = local_day(self.mail.raw.stored_at) if self.mail else timezone.localdate()
        # Its time ran out before lvlt heard of it, so it may well have been answered.
        is_past = Clock(day, Version.on(day).terms).has_run_out(seen_on)
        case = incoming.receive_request(**self.cleaned_data, mail=self.mail, afterwards=is_past)
        return self.onward(case) if self.onward else case
