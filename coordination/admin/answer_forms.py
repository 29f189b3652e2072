"""Replies and answers, cell by cell."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from coordination.admin.case_forms import their_reference_field
from coordination.cases.clock import Answer, clock_of
from coordination.cases.from_mail import their_reference_in
from coordination.cases.proposals import propose
from coordination.models import Item, Outcome
from coordination.models.states import REPLIES
from coordination.register.power import total_erp_dbw
from coordination.register.rules import Rules
from lvlt.office.admin.forms import ReceivedForm, StepForm, long_text
from lvlt.office.fields import NumberField
from lvlt.office.presenting import Note, Tone

ERP_RANGE_DBW = (-60, 70)


class CellByCellForm(StepForm):
    page_template = "coordination/answers.html"
    outcomes: list[tuple[str, Any]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.shared_names = list(self.fields)
        self.items = list(self.record.current_items())
        for item, answer in zip(self.items, self.suggested(), strict=True):
            self.fields |= {
                f"outcome_{item.pk}": forms.ChoiceField(
                    label=_("Answer"), choices=self.outcomes, required=False, initial=answer.outcome
                ),
                f"max_erp_dbw_{item.pk}": NumberField(
                    label=_("Highest e.r.p. (dBW)"),
                    required=False,
                    initial=answer.max_erp_dbw,
                    min_value=ERP_RANGE_DBW[0],
                    max_value=ERP_RANGE_DBW[1],
                ),
                f"remark_{item.pk}": long_text(_("Conditions or reasons"), required=False),
            }
            self.initial[f"remark_{item.pk}"] = answer.remark

    def suggested(self) -> list[Answer]:
        return [Answer("") for _item in self.items]

    def shared_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.shared_names]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "item": item,
                "erp_dbw": total_erp_dbw(item.shown.record),
                "fields": [
                    self[f"{name}_{item.pk}"] for name in ("outcome", "max_erp_dbw", "remark")
                ],
            }
            for item in self.items
        ]

    def clean(self) -> None:
        self.answers: dict[int, Answer] = {}
        if self.errors:
            return
        for item in self.items:
            answer = self.answer_given(item)
            if answer.outcome:
                self.answers[item.pk] = answer
            self.check_answer(item, answer)

    def answer_given(self, item: Item) -> Answer:
        names = ("outcome", "remark", "max_erp_dbw")
        return Answer(*(self.cleaned_data[f"{name}_{item.pk}"] for name in names))

    def check_answer(self, item: Item, answer: Answer) -> None:
        if (
            answer.outcome == Outcome.CONDITIONS
            and not answer.remark
            and answer.max_erp_dbw is None
        ):
            self.add_error(
                f"remark_{item.pk}", gettext("State the conditions, or the highest e.r.p.")
            )

    def arguments(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.shared_names} | {
            "answers": self.answers
        }


class ReplyForm(CellByCellForm, ReceivedForm):
    explanation = _("For a cell that their reply passes over, the clock runs on.")
    outcomes = [
        ("", _("Not in this reply")),
        *((outcome.value, outcome.label) for outcome in REPLIES),
    ]

    their_reference = their_reference_field()
    others = forms.ChoiceField(
        label=_("One answer for all the cells still open"),
        choices=[choice for choice in outcomes if choice[0] != Outcome.CONDITIONS],
        required=False,
        help_text=_("For each cell that has no answer yet, and is given none below."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["their_reference"] = their_reference_in(self.mail, self.record)
        self.keep_the_day_of_the_mail()
        if not self.mail and clock_of(self.record).has_run_out(timezone.localdate()):
            self.initial["received_on"] = None  # "today" would make a timely reply a late one
        if len(self.items) == 1:
            del self.fields["others"]
            self.shared_names.remove("others")

    def answer_given(self, item: Item) -> Answer:
        answer = super().answer_given(item)
        if answer.outcome or item.outcome in REPLIES:
            return answer
        return replace(answer, outcome=self.cleaned_data.get("others", ""))

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in super().arguments().items() if name != "others"}

    def mail_notes(self) -> Iterator[Note]:
        theirs = self.mail.data_of("case.reply").get("round") if self.mail else None
        if isinstance(theirs, int) and theirs != self.record.round:
            text = gettext(
                "They answer round %(theirs)s by their count, and we are in round %(ours)s. "
                "Make sure that they mean the cells as we last sent them."
            )
            yield Note(text % {"theirs": theirs, "ours": self.record.round}, Tone.BAD)

    def suggested(self) -> list[Answer]:
        given = self.mail.data_of("case.reply").get("answers") if self.mail else None
        rows = [row for row in given if isinstance(row, dict)] if isinstance(given, list) else []
        by_cell = {f"{row.get('station')} / {row.get('cell')}": row for row in rows}
        by_reference = {str(row.get("notice_reference")): row for row in rows}
        return [
            _answer_in(by_reference.get(item.notice_reference) or by_cell.get(str(item), {}))
            for item in self.items
        ]

    def check_answer(self, item: Item, answer: Answer) -> None:
        super().check_answer(item, answer)
        if answer.max_erp_dbw is not None and answer.outcome != Outcome.CONDITIONS:
            text = gettext("A limit on power is a condition: choose “Agreed with conditions”.")
            self.add_error(f"outcome_{item.pk}", text)
        elif answer.remark and not answer.outcome:
            self.add_error(f"outcome_{item.pk}", gettext("Choose the answer that this goes with."))


def _answer_in(row: dict[str, Any]) -> Answer:
    """From another installation's attachment, which nothing vouches for."""
    outcome, remark, erp = row.get("outcome"), row.get("remark"), row.get("max_erp_dbw")
    return Answer(
        str(outcome) if outcome in REPLIES else "",
        remark if isinstance(remark, str) else "",
        erp if isinstance(erp, int | float) and abs(erp) < 1000 else None,
    )


class AnswerForm(CellByCellForm):
    explanation = _(
        "The answers are proposed from our own prediction. Write in English: an Approver will "
        "release them as a letter. The highest e.r.p. counts only when you agree on conditions."
    )
    outcomes = [
        (Outcome.AGREED, _("Agree")),
        (Outcome.CONDITIONS, _("Agree on conditions")),
        (Outcome.OBJECTED, _("Object")),
        (Outcome.MORE_DATA, _("Ask for data")),
    ]

    note = long_text(_("Note in the letter"), required=False)

    def suggested(self) -> list[Answer]:
        self.initial["note"], rules = self.record.note, Rules.on()
        return [
            Answer(item.drafted_outcome, item.remark, item.max_erp_dbw)
            if item.drafted_outcome
            else propose(item.shown, rules)
            for item in self.items
        ]

    def check_answer(self, item: Item, answer: Answer) -> None:
        super().check_answer(item, answer)
        if answer.outcome in (Outcome.OBJECTED, Outcome.MORE_DATA) and not answer.remark:
            self.add_error(
                f"remark_{item.pk}", gettext("Give the reasons, or the data that we need.")
            )
